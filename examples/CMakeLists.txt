# A project of its own, built against an installed lpscale:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.21)
project(lpscale-examples C)

if(NOT TARGET lpscale::lpscale)
  find_package(lpscale 1.2 REQUIRED OPTIONAL_COMPONENTS mpi)
endif()

add_executable(smallest smallest.c)
target_link_libraries(smallest PRIVATE lpscale::core-static)

add_executable(standard_form standard_form.c)
target_link_libraries(standard_form PRIVATE lpscale::lpscale)

include(CheckLanguage)
check_language(Fortran)
if(CMAKE_Fortran_COMPILER)
  enable_language(Fortran)
  add_executable(from_fortran from_fortran.f90)
  target_link_libraries(from_fortran PRIVATE lpscale::core)
endif()

find_library(GLPK_LIBRARY glpk)
if(GLPK_LIBRARY)
  add_executable(solve_with_glpk solve_with_glpk.c)
  target_link_libraries(solve_with_glpk PRIVATE lpscale::lpscale ${GLPK_LIBRARY})
endif()

if(TARGET lpscale::mpi)
  add_executable(over_mpi over_mpi.c)
  target_link_libraries(over_mpi PRIVATE lpscale::mpi)
endif()

find_package(OpenCL QUIET)
if(OpenCL_FOUND)
  add_executable(on_opencl on_opencl.c)
  target_link_libraries(on_opencl PRIVATE lpscale::core OpenCL::OpenCL)
endif()

find_package(CUDAToolkit QUIET)
if(TARGET CUDA::cuda_driver)
  add_executable(on_cuda on_cuda.c)
  target_link_libraries(on_cuda PRIVATE lpscale::core CUDA::cuda_driver)
endif()

# A plugin takes the library's headers, and does not link it.
add_library(lpscale-plain MODULE plugin/plain.c)
set_target_properties(lpscale-plain PROPERTIES PREFIX "")
target_include_directories(lpscale-plain PRIVATE $<TARGET_PROPERTY:lpscale::lpscale,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(lpscale-plain PRIVATE m)
