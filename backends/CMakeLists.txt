add_subdirectory(cpu)

set(gpu ${CMAKE_CURRENT_SOURCE_DIR}/gpu)
file(GLOB gpu_plan CONFIGURE_DEPENDS ${gpu}/*.c)
set(gpu_kernel_main ${gpu}/kernels/kernels.cu)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${gpu_kernel_main})
file(STRINGS ${gpu_kernel_main} gpu_kernel_files REGEX "^#include")
list(TRANSFORM gpu_kernel_files REPLACE "#include \"(.*)\"" "${gpu}/kernels/\\1")

# Makes NAME.c, with the files' bytes and a NUL in the array NAME.
function(embed name)
  add_custom_command(OUTPUT ${name}.c
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} "-DFILES=${ARGN}" -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    DEPENDS ${ARGN} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake VERBATIM)
endfunction()

if(LPSCALE_OPENCL)
  add_subdirectory(opencl)
endif()
if(LPSCALE_CUDA)
  add_subdirectory(cuda)
endif()
