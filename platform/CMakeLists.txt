add_library(lpscale-platform OBJECT $<IF:$<PLATFORM_ID:Windows>,windows.c,posix.c>)
lpscale_configure_part(lpscale-platform)
