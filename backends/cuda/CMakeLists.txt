# nvcc makes only the device code, so the CUDA language is not enabled, and no runtime is linked.
find_package(CUDAToolkit QUIET)
if(NOT CUDAToolkit_FOUND OR NOT CUDAToolkit_NVCC_EXECUTABLE OR NOT TARGET CUDA::cuda_driver)
  lpscale_leave_out(CUDA "the CUDA plugin" "the toolkit is not found")
  return()
endif()

set(nvcc ${CUDAToolkit_NVCC_EXECUTABLE} --fmad=false -std=c++17)
if(CMAKE_CUDA_HOST_COMPILER)
  list(APPEND nvcc -ccbin ${CMAKE_CUDA_HOST_COMPILER})
elseif(NOT "$ENV{CUDAHOSTCXX}" STREQUAL "")
  list(APPEND nvcc -ccbin $ENV{CUDAHOSTCXX})
endif()

# A toolkit may refuse the host's compiler or its headers.
set(probe ${CMAKE_CURRENT_BINARY_DIR}/probe.cu)
file(WRITE ${probe} "#include <math.h>\n__global__ void probe(double *x) { *x = sqrt(*x); }\n")
execute_process(COMMAND ${nvcc} -ptx -o ${probe}.ptx ${probe} RESULT_VARIABLE failed ERROR_VARIABLE said OUTPUT_QUIET)
if(failed)
  string(REGEX MATCH "[^\n]*(error|fatal)[^\n]*" said "${said}")
  lpscale_leave_out(CUDA "the CUDA plugin"
    "nvcc cannot compile here (CMAKE_CUDA_HOST_COMPILER can name another compiler): ${said}")
  return()
endif()

include(Architectures.cmake)
set(LPSCALE_HAS_PTX "${virtual}" CACHE INTERNAL "") # which the tests interpret
set(LPSCALE_NVCC ${nvcc} --threads 0 ${targets} -fatbin CACHE INTERNAL "") # also for the benchmark
set(fatbin ${CMAKE_CURRENT_BINARY_DIR}/kernels.fatbin)
# The tests read what ptxas says of registers and shared memory.
add_custom_command(OUTPUT ${fatbin}
  COMMAND ${LPSCALE_NVCC} -I${PROJECT_SOURCE_DIR}/include ${gpu_kernel_main} -Xptxas -v -o ${fatbin}
          2> ${fatbin}.log || (cat ${fatbin}.log && false)
  DEPENDS ${gpu_kernel_files} COMMENT "Compiling the CUDA kernels")

lpscale_embed(kernel_image ${fatbin})
lpscale_add_plugin(cuda ${gpu_plan} device.c discover.c driver.c kernel_image.c)
# discover.c gets the three lists of generations, each ended by 0.
foreach(generations real virtual known)
  string(TOUPPER ${generations} name)
  string(JOIN , numbers ${${generations}} 0)
  target_compile_definitions(lpscale-cuda PRIVATE LPS_CUDA_${name}=${numbers})
endforeach()
target_link_libraries(lpscale-cuda PRIVATE CUDA::cuda_driver)
set_target_properties(lpscale-cuda PROPERTIES SKIP_BUILD_RPATH ON) # never find the toolkit's stub
