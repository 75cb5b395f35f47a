# Tests of the core that need nothing but the C library, so that they run on every platform.
foreach(library core core-static)
  add_executable(test_portable_${library} test_portable.c)
  lpscale_configure(test_portable_${library})
  target_link_libraries(test_portable_${library} PRIVATE lpscale-${library} m)
  add_test(NAME portable.${library} COMMAND test_portable_${library} WORKING_DIRECTORY ${PROJECT_BINARY_DIR})
  set_tests_properties(portable.${library} PROPERTIES ENVIRONMENT LPSCALE_PLUGIN_PATH=plugins)
endforeach()

# The CPU plugin under another name, which can only be found as a file.
add_custom_target(portable-plugin ALL DEPENDS lpscale-cpu
  COMMAND ${CMAKE_COMMAND} -E make_directory ${PROJECT_BINARY_DIR}/plugins
  COMMAND ${CMAKE_COMMAND} -E copy $<TARGET_FILE:lpscale-cpu> ${PROJECT_BINARY_DIR}/plugins/lpscale-copy${LPSCALE_PLUGIN_SUFFIX})
