file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(lpscale-command ${sources})
add_executable(lpscale::command ALIAS lpscale-command)
lpscale_configure(lpscale-command)
set_target_properties(lpscale-command PROPERTIES OUTPUT_NAME lpscale EXPORT_NAME command)
target_link_libraries(lpscale-command PRIVATE lpscale m)

# What scripts/demo builds. The CUDA plugin would add minutes.
add_custom_target(lpscale-demo)
add_dependencies(lpscale-demo lpscale-command)
if(TARGET lpscale-opencl)
  add_dependencies(lpscale-demo lpscale-opencl)
endif()
