# The programs that scripts/gpu-report times with.
add_library(lpscale-race OBJECT main.c race.c ../workload.c)
lpscale_configure(lpscale-race)

function(add_race name)
  cmake_parse_arguments(PARSE_ARGV 1 race "" "" "SOURCES;LIBRARIES")
  add_executable(lpscale-bench-${name} ${race_SOURCES})
  lpscale_configure(lpscale-bench-${name})
  target_link_libraries(lpscale-bench-${name} PRIVATE lpscale-race lpscale m ${race_LIBRARIES})
  add_dependencies(gpu-report lpscale-bench-${name})
endfunction()

add_race(threads SOURCES on_threads.c)

if(TARGET lpscale-opencl)
  find_package(OpenCL REQUIRED QUIET)
  add_race(opencl SOURCES on_card.c placed.c ../card_opencl.c LIBRARIES OpenCL::OpenCL)
endif()

if(TARGET lpscale-cuda)
  find_package(CUDAToolkit REQUIRED QUIET)
  set(on_cuda placed.c ../card_cuda.c)
  add_race(cuda SOURCES on_card.c ${on_cuda} LIBRARIES CUDA::cuda_driver)

  set(fatbin ${CMAKE_CURRENT_BINARY_DIR}/designs.fatbin)
  add_custom_command(OUTPUT ${fatbin} COMMAND ${LPSCALE_NVCC} ${CMAKE_CURRENT_SOURCE_DIR}/designs.cu -o ${fatbin}
    DEPENDS designs.cu COMMENT "Compiling the kernels of other solvers' designs")
  lpscale_embed(design_image ${fatbin})
  add_race(designs SOURCES designs.c design_image.c ${on_cuda} LIBRARIES CUDA::cuda_driver)

  find_path(LPSCALE_CUSPARSE_INCLUDE_DIR cusparse.h HINTS ${CUDAToolkit_INCLUDE_DIRS})
  if(TARGET CUDA::cusparse AND LPSCALE_CUSPARSE_INCLUDE_DIR)
    add_race(cusparse SOURCES products.c ${on_cuda} LIBRARIES CUDA::cusparse CUDA::cuda_driver)
    target_include_directories(lpscale-bench-cusparse SYSTEM PRIVATE ${LPSCALE_CUSPARSE_INCLUDE_DIR})
  else()
    message(STATUS "lpscale: the benchmark leaves out cuSPARSE, which is not found")
  endif()
endif()
