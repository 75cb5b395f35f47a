add_library(lpscale-platform OBJECT platform.c)
lpscale_configure_part(lpscale-platform)
