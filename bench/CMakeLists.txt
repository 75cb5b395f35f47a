add_executable(lpscale-bench baseline.c floor.c highs.c libraries.c main.c measure.c peers.c tables.c workload.c)
lpscale_configure(lpscale-bench)
target_link_libraries(lpscale-bench PRIVATE lpscale m ${CMAKE_DL_LIBS})

# It is loaded at run time, since conda-forge's build comes with a C++ library of its own.
find_library(LPSCALE_HIGHS_LIBRARY highs HINTS ${PROJECT_SOURCE_DIR}/build-tools/solvers/lib)
target_compile_definitions(lpscale-bench PRIVATE
  HIGHS_LIBRARY="$<IF:$<BOOL:${LPSCALE_HIGHS_LIBRARY}>,${LPSCALE_HIGHS_LIBRARY},libhighs.so>")

# The yardsticks get every advantage. They are never installed, and nothing else is built so.
include(CheckCCompilerFlag)
check_c_compiler_flag(-march=native LPSCALE_HAS_NATIVE)
set(yardstick -O3 -fno-trapping-math -ffp-contract=fast $<$<BOOL:${LPSCALE_HAS_NATIVE}>:-march=native>)
set_source_files_properties(baseline.c floor.c PROPERTIES COMPILE_OPTIONS "${yardstick}")

add_library(lpscale-baseline MODULE baseline.c workload.c) # for python_matrices.py
lpscale_configure(lpscale-baseline)
set_target_properties(lpscale-baseline PROPERTIES C_VISIBILITY_PRESET default)
target_link_libraries(lpscale-baseline PRIVATE lpscale m)

if(OpenMP_C_FOUND)
  target_link_libraries(lpscale-bench PRIVATE OpenMP::OpenMP_C)
else()
  target_compile_options(lpscale-bench PRIVATE -Wno-unknown-pragmas)
endif()

function(add_peer name header library)
  find_path(LPSCALE_${name}_INCLUDE_DIR ${header} PATH_SUFFIXES ${library})
  find_library(LPSCALE_${name}_LIBRARY ${library})
  if(LPSCALE_${name}_INCLUDE_DIR AND LPSCALE_${name}_LIBRARY)
    target_compile_definitions(lpscale-bench PRIVATE HAVE_${name})
    target_include_directories(lpscale-bench SYSTEM PRIVATE ${LPSCALE_${name}_INCLUDE_DIR})
    target_link_libraries(lpscale-bench PRIVATE ${LPSCALE_${name}_LIBRARY})
  else()
    message(STATUS "lpscale: the benchmark leaves out ${name}, which is not found")
  endif()
endfunction()

add_peer(SUPERLU slu_ddefs.h superlu)
add_peer(GLPK glpk.h glpk)
add_peer(GRAPHBLAS GraphBLAS.h graphblas)
add_peer(MKL mkl_spblas.h mkl_rt)

add_subdirectory(device)

if(TARGET lpscale-mpi)
  find_package(MPI REQUIRED COMPONENTS C QUIET)
  add_executable(lpscale-bench-mpi ranks.c workload.c yield.c)
  lpscale_configure(lpscale-bench-mpi)
  target_link_libraries(lpscale-bench-mpi PRIVATE lpscale lpscale-mpi m ${CMAKE_DL_LIBS})
  set_target_properties(lpscale-bench-mpi PROPERTIES ENABLE_EXPORTS ON)
endif()
