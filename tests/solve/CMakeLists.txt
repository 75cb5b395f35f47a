# The parts of solve/ that the library does not export. The program links the library's own objects,
# but for one, which is compiled again so that test_planted_slips.c can stand in for the simplex.

find_package(Threads REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.c)
get_property(cpu_parts GLOBAL PROPERTY LPSCALE_CPU_PARTS)
add_library(slipping OBJECT ${PROJECT_SOURCE_DIR}/solve/basis/linear.c)
lpscale_configure_part(slipping)
target_compile_definitions(slipping PRIVATE lps_run_simplex=run_simplex_with_slip)

add_executable(test_solve_parts ${sources} $<TARGET_OBJECTS:slipping>
  "$<FILTER:$<TARGET_OBJECTS:lpscale>,EXCLUDE,basis/linear>"
  ${cpu_parts} $<TARGET_OBJECTS:lpscale-methods> $<TARGET_OBJECTS:lpscale-platform>)
lpscale_configure_part(test_solve_parts)
target_compile_options(test_solve_parts PRIVATE -Wno-shadow) # the tests' `context` is a global
get_target_property(libraries lpscale LINK_LIBRARIES)
get_target_property(has_lto lpscale INTERPROCEDURAL_OPTIMIZATION_RELEASE)
target_link_libraries(test_solve_parts PRIVATE test-support ${libraries})
set_target_properties(test_solve_parts PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin
  LINKER_LANGUAGE CXX INTERPROCEDURAL_OPTIMIZATION_RELEASE ${has_lto})

foreach(part sums lu simplex checker verdict planted_slips)
  add_run(solve.${part} COMMAND test_solve_parts ${part} ENVIRONMENT LPSCALE_BACKEND=cpu)
endforeach()
