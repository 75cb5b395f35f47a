find_package(MPI REQUIRED COMPONENTS C QUIET)

function(add_ranks_run name ranks)
  cmake_parse_arguments(PARSE_ARGV 2 run "" "" "COMMAND;ENVIRONMENT")
  add_run(mpi-${ranks}.${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} ${run_COMMAND}
          ENVIRONMENT ${run_ENVIRONMENT} OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
          OMPI_MCA_rmaps_base_oversubscribe=1 CMOCKA_TEST_ABORT=1)
  set_tests_properties(mpi-${ranks}.${name} PROPERTIES PROCESSORS 2 TIMEOUT 600)
endfunction()

foreach(name results failures)
  add_test_program(${name} lpscale-mpi)
  target_sources(test_${name} PRIVATE blocks.c ${PROJECT_SOURCE_DIR}/bench/yield.c)
  set_target_properties(test_${name} PROPERTIES ENABLE_EXPORTS ON)
endforeach()

if(LPSCALE_SANITIZE)
  foreach(name results failures)
    target_compile_definitions(test_${name} PRIVATE UNDER_SANITIZER)
    add_ranks_run(${name} 2 COMMAND $<TARGET_FILE:test_${name}>)
  endforeach()
  return()
endif()

target_compile_definitions(test_failures PRIVATE FAILS_ALLOCATIONS)
foreach(ranks RANGE 1 5)
  add_ranks_run(results ${ranks} COMMAND $<TARGET_FILE:test_results>)
endforeach()
add_ranks_run(failures 3 COMMAND $<TARGET_FILE:test_failures>)
if(TARGET lpscale-opencl)
  add_ranks_run(results-with-opencl 2 COMMAND $<TARGET_FILE:test_results> opencl)
endif()

set(abi mpich) # which of its builds mpi4py is to load
execute_process(COMMAND ${MPIEXEC_EXECUTABLE} --version OUTPUT_VARIABLE about ERROR_QUIET)
if(about MATCHES "OpenRTE|Open MPI")
  set(abi openmpi)
endif()
find_package(Python3 COMPONENTS Interpreter QUIET)
add_ranks_run(python 2 COMMAND ${Python3_EXECUTABLE} -m pytest -qx ${CMAKE_CURRENT_SOURCE_DIR}/test_mpi4py.py
              ENVIRONMENT LPSCALE_BUILD=${PROJECT_BINARY_DIR} MPI4PY_MPIABI=${abi})
