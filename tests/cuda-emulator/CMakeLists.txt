find_package(CUDAToolkit REQUIRED QUIET)

set(ptx ${CMAKE_CURRENT_BINARY_DIR}/kernels.ptx)
add_custom_command(OUTPUT ${ptx} COMMAND ${LPSCALE_NVCC} -ptx -o ${ptx} DEPENDS ${LPSCALE_KERNEL_FILES})

add_library(cuda-emulator SHARED driver.cpp fibers.cpp kernels.cpp memory.cpp work.cpp ${ptx})
lpscale_configure(cuda-emulator)
target_include_directories(cuda-emulator PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/backends)
target_include_directories(cuda-emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_compile_definitions(cuda-emulator PRIVATE PTX_PATH="${ptx}")
target_compile_options(cuda-emulator PRIVATE -fno-strict-aliasing)
set_target_properties(cuda-emulator PROPERTIES
  OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
