# nvcc makes only the device code, so the CUDA language is not enabled, and no runtime is linked.
find_package(CUDAToolkit QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE OR NOT TARGET CUDA::cuda_driver)
  message(STATUS "lpscale: building without the CUDA plugin, since the toolkit is not found")
  return()
endif()

# As CMake reads the list: 80 is machine code and PTX, 80-real and 80-virtual are one of them.
if(NOT CMAKE_CUDA_ARCHITECTURES)
  set(targets -arch=all-major) # code for each generation, and PTX for those to come
elseif(CMAKE_CUDA_ARCHITECTURES MATCHES "^(all|all-major|native)$")
  set(targets -arch=${CMAKE_CUDA_ARCHITECTURES})
else()
  set(targets "")
  foreach(architecture IN LISTS CMAKE_CUDA_ARCHITECTURES)
    string(REGEX REPLACE "-(real|virtual)$" "" number ${architecture})
    if(NOT architecture MATCHES "-virtual$")
      list(APPEND targets -gencode=arch=compute_${number},code=sm_${number})
    endif()
    if(NOT architecture MATCHES "-real$")
      list(APPEND targets -gencode=arch=compute_${number},code=compute_${number})
    endif()
  endforeach()
endif()

set(LPSCALE_NVCC ${CUDAToolkit_NVCC_EXECUTABLE} --fmad=false -std=c++17
    -I${PROJECT_SOURCE_DIR}/include ${gpu_kernel_main} CACHE INTERNAL "")
set(LPSCALE_FATBIN ${CMAKE_CURRENT_BINARY_DIR}/kernels.fatbin CACHE INTERNAL "")
# The tests read what ptxas says of registers and shared memory.
add_custom_command(OUTPUT ${LPSCALE_FATBIN}
  COMMAND ${LPSCALE_NVCC} ${targets} -fatbin -Xptxas -v -o ${LPSCALE_FATBIN} 2> ${LPSCALE_FATBIN}.log
          || (cat ${LPSCALE_FATBIN}.log && false)
  DEPENDS ${gpu_kernel_files} COMMENT "Compiling the CUDA kernels")

embed(kernel_image ${LPSCALE_FATBIN})
lpscale_add_plugin(cuda ${gpu_plan} device.c kernel_image.c)
target_link_libraries(lpscale-cuda PRIVATE CUDA::cuda_driver)
set_target_properties(lpscale-cuda PROPERTIES SKIP_BUILD_RPATH ON) # never find the toolkit's stub
