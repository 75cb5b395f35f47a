# How every target of ours is compiled. Nothing here is global, since we may be a subproject.

set(LPSCALE_PACKAGE_FOLDER ${CMAKE_INSTALL_LIBDIR}/cmake/lpscale)
set(LPSCALE_PLUGIN_FOLDER lpscale) # beside the library
set(LPSCALE_PLUGIN_SUFFIX .so)
if(WIN32)
  set(LPSCALE_PLUGIN_SUFFIX .dll)
endif()

# For a part that cannot be built here: a note, or an error if the option LPSCALE_<name> is REQUIRED.
function(lpscale_leave_out name part reason)
  string(TOUPPER "${LPSCALE_${name}}" wish)
  if(wish STREQUAL REQUIRED)
    message(FATAL_ERROR "lpscale: LPSCALE_${name} is REQUIRED, but ${reason}")
  endif()
  message(STATUS "lpscale: building without ${part}, since ${reason}")
endfunction()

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
    target_compile_definitions(${target} PRIVATE LPS_SANITIZED)
    target_compile_options(${target} PRIVATE
      -fsanitize=${LPSCALE_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer
      $<$<COMPILE_LANG_AND_ID:CXX,Clang>:-fno-sanitize=function,vptr>) # C programs lack their runtime
    target_link_options(${target} PRIVATE -fsanitize=${LPSCALE_SANITIZE})
  endif()
endfunction()

# For the parts of the libraries and plugins, which see more than the public headers.
function(lpscale_configure_part target)
  lpscale_configure(${target})
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
endfunction()

# Makes NAME.c, with the files' bytes and a NUL in the array NAME.
function(lpscale_embed name)
  add_custom_command(OUTPUT ${name}.c
    COMMAND ${CMAKE_COMMAND} -DNAME=${name} "-DFILES=${ARGN}" -P ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake
    DEPENDS ${ARGN} ${PROJECT_SOURCE_DIR}/cmake/Embed.cmake VERBATIM)
endfunction()

# A library that holds the whole core, the CPU backend included.
function(lpscale_add_library target alias type)
  get_property(parts GLOBAL PROPERTY LPSCALE_CPU_PARTS)
  add_library(${target} ${type} ${ARGN} ${parts} $<TARGET_OBJECTS:lpscale-methods> $<TARGET_OBJECTS:lpscale-platform>)
  add_library(lpscale::${alias} ALIAS ${target})
  lpscale_configure_part(${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${alias} ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE m ${CMAKE_DL_LIBS} ${OpenMP_C_LIBRARIES})
  # Whatever links the library finds the plugins built.
  get_property(plugins GLOBAL PROPERTY LPSCALE_PLUGINS)
  add_dependencies(${target} ${plugins})
  if(type STREQUAL SHARED AND WIN32)
    target_sources(${target} PRIVATE ${PROJECT_SOURCE_DIR}/cmake/core-exports.def)
  elseif(type STREQUAL SHARED AND NOT APPLE)
    # Never unloaded: OpenMP's idle threads would be left running in unmapped code.
    target_link_options(${target} PRIVATE
      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map LINKER:-z,nodelete)
  endif()
  if(type STREQUAL SHARED AND NOT SKBUILD) # a wheel cannot hold the links
    set_target_properties(${target} PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
  endif()
endfunction()

# Other projects know it as lpscale::NAME-plugin. Each is exported by itself, so that a distribution
# can package it apart.
function(lpscale_add_plugin name)
  set(target lpscale-${name})
  add_library(${target} MODULE ${ARGN} $<TARGET_OBJECTS:lpscale-platform>)
  add_library(lpscale::${name}-plugin ALIAS ${target})
  lpscale_configure_part(${target})
  target_link_libraries(${target} PRIVATE m ${CMAKE_DL_LIBS})
  set_target_properties(${target} PROPERTIES PREFIX "" SUFFIX ${LPSCALE_PLUGIN_SUFFIX} EXPORT_NAME ${name}-plugin
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/${LPSCALE_PLUGIN_FOLDER})
  set_property(GLOBAL APPEND PROPERTY LPSCALE_PLUGINS ${target})
  install(TARGETS ${target} EXPORT ${target}
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/${LPSCALE_PLUGIN_FOLDER} COMPONENT runtime)
  install(EXPORT ${target} NAMESPACE lpscale:: FILE ${name}-plugin.cmake
    DESTINATION ${LPSCALE_PACKAGE_FOLDER} COMPONENT development)
endfunction()
