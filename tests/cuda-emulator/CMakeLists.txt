find_package(CUDAToolkit REQUIRED QUIET)
find_library(LPSCALE_LZ4_LIBRARY lz4)
find_library(LPSCALE_ZSTD_LIBRARY zstd)
if(NOT LPSCALE_LZ4_LIBRARY OR NOT LPSCALE_ZSTD_LIBRARY OR NOT LPSCALE_HAS_PTX)
  message(STATUS "lpscale: building without the CUDA emulator, which needs lz4, zstd and a plugin with PTX")
  return()
endif()

add_library(cuda-emulator SHARED driver.cpp memory.cpp work.cpp ptx/fatbin.cpp ptx/machine.cpp ptx/program.cpp)
lpscale_configure(cuda-emulator)
target_include_directories(cuda-emulator SYSTEM PUBLIC ${CUDAToolkit_INCLUDE_DIRS})
target_link_libraries(cuda-emulator PRIVATE ${LPSCALE_LZ4_LIBRARY} ${LPSCALE_ZSTD_LIBRARY})
# PTX's integers wrap, and its memory has no types. The interpreter checks each access by itself.
target_compile_options(cuda-emulator PRIVATE
  -O2 -ftree-vectorize -march=native -fwrapv -fno-strict-aliasing -fno-trapping-math -fno-sanitize=all)
set_target_properties(cuda-emulator PROPERTIES
  OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
