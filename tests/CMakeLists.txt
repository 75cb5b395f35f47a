find_path(LPSCALE_CMOCKA_INCLUDE_DIR cmocka.h)
find_library(LPSCALE_CMOCKA_LIBRARY cmocka)
if(NOT LPSCALE_CMOCKA_INCLUDE_DIR OR NOT LPSCALE_CMOCKA_LIBRARY)
  message(STATUS "lpscale: building without the tests, since cmocka is not found")
  return()
endif()

set(data_folder ${CMAKE_CURRENT_SOURCE_DIR}/data)

add_library(test-support STATIC support/check.c support/models.c support/reference.c support/samples.c)
lpscale_configure(test-support)
target_include_directories(test-support PUBLIC . SYSTEM PUBLIC ${LPSCALE_CMOCKA_INCLUDE_DIR})
target_link_libraries(test-support PUBLIC lpscale ${LPSCALE_CMOCKA_LIBRARY} m ${CMAKE_DL_LIBS})
target_compile_definitions(test-support PUBLIC
  PLUGIN_FOLDER="${PROJECT_BINARY_DIR}/lib/${LPSCALE_PLUGIN_FOLDER}"
  DATA_FOLDER="${data_folder}")

# Builds test_NAME from test_NAME.c.
function(add_test_program name)
  add_executable(test_${name} test_${name}.c)
  lpscale_configure(test_${name})
  target_link_libraries(test_${name} PRIVATE test-support ${ARGN})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endfunction()

# add_run(NAME COMMAND words... [ENVIRONMENT NAME=VALUE...]); exit status 77 means skipped.
function(add_run name)
  cmake_parse_arguments(PARSE_ARGV 1 run "" "" "COMMAND;ENVIRONMENT")
  add_test(NAME ${name} COMMAND ${run_COMMAND})
  set(leaks LSAN_OPTIONS=suppressions=${PROJECT_SOURCE_DIR}/tests/support/driver-leaks.txt:print_suppressions=0)
  # LeakSanitizer crashes on the thread-local data of a library that a plugin brought in.
  list(APPEND leaks ASAN_OPTIONS=intercept_tls_get_addr=0)
  list(APPEND leaks HWLOC_PLUGINS_PATH=/nonexistent) # they leak, and are then unloaded
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT "${leaks};LPSCALE_CACHE=${PROJECT_BINARY_DIR}/cache;${run_ENVIRONMENT}")
endfunction()

if(TARGET lpscale-cuda)
  add_subdirectory(cuda-emulator)
endif()
add_subdirectory(backend)
add_subdirectory(library)
add_subdirectory(solve)
if(TARGET lpscale-mpi)
  add_subdirectory(mpi)
endif()
if(LPSCALE_SANITIZE MATCHES fuzzer)
  add_subdirectory(fuzz)
endif()
if(NOT LPSCALE_SANITIZE)
  include(Python.cmake)
endif()
