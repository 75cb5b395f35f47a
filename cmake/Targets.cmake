# How every target of ours is compiled. Nothing here is global, since we may be a subproject.

set(LPSCALE_PLUGIN_FOLDER lpscale) # beside the library

function(lpscale_configure target)
  set_target_properties(${target} PROPERTIES
    C_STANDARD 11 CXX_STANDARD 17
    C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden
    POSITION_INDEPENDENT_CODE ON
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE _FILE_OFFSET_BITS=64)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  # Results must have the same bits everywhere, whatever flags a parent project likes.
  target_compile_options(${target} PRIVATE
    -fno-fast-math -ffp-contract=off -fno-math-errno
    -Wall -Wextra -Wshadow -Wno-missing-field-initializers
    $<$<BOOL:${LPSCALE_WERROR}>:-Werror>)
  # A parent project without a build type would otherwise get a scaler ten times slower.
  target_compile_options(${target} PRIVATE $<$<CONFIG:>:-O3>)
  if(LPSCALE_SANITIZE)
    target_compile_options(${target} PRIVATE
      -fsanitize=${LPSCALE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
      $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-fno-sanitize=function,vptr>) # C programs lack their runtime
    target_link_options(${target} PRIVATE -fsanitize=${LPSCALE_SANITIZE})
  endif()
endfunction()

function(lpscale_add_plugin name)
  set(target lpscale-${name})
  add_library(${target} MODULE ${ARGN})
  lpscale_configure(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/backends)
  target_link_libraries(${target} PRIVATE m)
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX .so
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/${LPSCALE_PLUGIN_FOLDER})
  # Whatever links the library finds the plugins built.
  add_dependencies(lpscale ${target})
  install(TARGETS ${target} DESTINATION ${CMAKE_INSTALL_LIBDIR}/${LPSCALE_PLUGIN_FOLDER}
          COMPONENT runtime)
endfunction()
