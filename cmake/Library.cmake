# liblpscale. It links no OpenMP, OpenCL or CUDA: those belong to the plugins.

file(GLOB_RECURSE sources CONFIGURE_DEPENDS core/*.c core/*.cpp io/*.c model/*.c formats/*.c)
add_library(lpscale SHARED ${sources})
add_library(lpscale::lpscale ALIAS lpscale)
lpscale_configure(lpscale)
target_include_directories(lpscale
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(lpscale PRIVATE
  LPS_VERSION="${PROJECT_VERSION}" LPS_PLUGIN_FOLDER="${LPSCALE_PLUGIN_FOLDER}")
target_link_libraries(lpscale PRIVATE m ${CMAKE_DL_LIBS})
target_link_options(lpscale PRIVATE LINKER:--version-script=${CMAKE_CURRENT_LIST_DIR}/exports.map)
# Reading a file is many small calls between the layers.
include(CheckIPOSupported)
check_ipo_supported(RESULT has_lto)
set_property(TARGET lpscale PROPERTY INTERPROCEDURAL_OPTIMIZATION_RELEASE ${has_lto})
set_property(TARGET lpscale PROPERTY DEBIAN_PACKAGES libc6 "libstdc++6 (>= 12)")
if(NOT SKBUILD) # a wheel cannot hold the links
  set_target_properties(lpscale PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
endif()

function(lpscale_add_codec name header library debian_package)
  option(LPSCALE_${name} "Read and write ${name} compression, if its library is found" ON)
  find_path(LPSCALE_${name}_INCLUDE_DIR ${header})
  find_library(LPSCALE_${name}_LIBRARY ${library})
  if(LPSCALE_${name} AND LPSCALE_${name}_INCLUDE_DIR AND LPSCALE_${name}_LIBRARY)
    target_compile_definitions(lpscale PRIVATE LPS_HAVE_${name})
    target_include_directories(lpscale SYSTEM PRIVATE ${LPSCALE_${name}_INCLUDE_DIR})
    target_link_libraries(lpscale PRIVATE ${LPSCALE_${name}_LIBRARY})
    set_property(TARGET lpscale APPEND PROPERTY DEBIAN_PACKAGES ${debian_package})
  else()
    message(STATUS "lpscale: building without ${name} compression")
  endif()
endfunction()

lpscale_add_codec(ZLIB zlib.h z zlib1g)
lpscale_add_codec(BZIP2 bzlib.h bz2 libbz2-1.0)
lpscale_add_codec(LZMA lzma.h lzma liblzma5)
lpscale_add_codec(ZSTD zstd.h zstd libzstd1)
