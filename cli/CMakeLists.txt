add_executable(lpscale-command
  arguments.c compare.c info.c lists.c main.c markup.c page.c scale.c summary.c terminal.c unscale.c)
add_executable(lpscale::command ALIAS lpscale-command)
lpscale_configure(lpscale-command)
set_target_properties(lpscale-command PROPERTIES OUTPUT_NAME lpscale EXPORT_NAME command)
target_link_libraries(lpscale-command PRIVATE lpscale m)
