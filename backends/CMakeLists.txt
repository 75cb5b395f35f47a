add_subdirectory(cpu)

# Both GPU plugins are built from the host code in gpu/ and the files that kernels.cu includes.
set(gpu ${CMAKE_CURRENT_SOURCE_DIR}/gpu)
file(GLOB gpu_plan CONFIGURE_DEPENDS ${gpu}/*.c)
set(gpu_kernel_main ${gpu}/kernels/kernels.cu)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${gpu_kernel_main})
file(STRINGS ${gpu_kernel_main} gpu_kernel_files REGEX "^#include")
list(TRANSFORM gpu_kernel_files REPLACE "#include \"(.*)\"" "${gpu}/kernels/\\1")

if(LPSCALE_OPENCL)
  add_subdirectory(opencl)
endif()
if(LPSCALE_CUDA)
  add_subdirectory(cuda)
endif()
