# The core needs only the C library, libm and perhaps OpenMP.

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(lpscale-methods OBJECT ${sources})
lpscale_configure_part(lpscale-methods)
target_compile_definitions(lpscale-methods PRIVATE
  LPS_VERSION="${PROJECT_VERSION}" LPS_PLUGIN_FOLDER="${LPSCALE_PLUGIN_FOLDER}")

lpscale_add_library(lpscale-core core SHARED)
lpscale_add_library(lpscale-core-static core-static STATIC)
set_target_properties(lpscale-core-static PROPERTIES OUTPUT_NAME lpscale-core)
