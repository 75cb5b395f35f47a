# A project of its own, built against an installed lpscale:
#   cmake -S examples -B build-examples -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build-examples
cmake_minimum_required(VERSION 3.21)
project(lpscale-examples C)

if(NOT TARGET lpscale::lpscale)
  find_package(lpscale 1.0 REQUIRED)
endif()

foreach(name smallest standard_form)
  add_executable(${name} ${name}.c)
  target_link_libraries(${name} PRIVATE lpscale::lpscale)
endforeach()

find_library(GLPK_LIBRARY glpk)
if(GLPK_LIBRARY)
  add_executable(solve_with_glpk solve_with_glpk.c)
  target_link_libraries(solve_with_glpk PRIVATE lpscale::lpscale ${GLPK_LIBRARY})
endif()

# A plugin takes the library's headers, and does not link it.
add_library(lpscale-plain MODULE plugin/plain.c)
set_target_properties(lpscale-plain PROPERTIES PREFIX "")
target_include_directories(lpscale-plain PRIVATE $<TARGET_PROPERTY:lpscale::lpscale,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(lpscale-plain PRIVATE m)
