# liblpscale: the core and whole models, to which solve/ adds itself.
# It links no OpenCL or CUDA.

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c *.cpp)
lpscale_add_library(lpscale lpscale SHARED ${sources} ${PROJECT_SOURCE_DIR}/platform/thread_pool.c)
find_package(Threads REQUIRED)
target_link_libraries(lpscale PRIVATE Threads::Threads)
if(LPSCALE_SANITIZE MATCHES "fuzzer|thread") # many seams between blocks, even in a small file
  target_compile_definitions(lpscale PRIVATE LPS_BLOCK_SIZE=512)
endif()

# Reading a file is many small calls between the layers.
include(CheckIPOSupported)
check_ipo_supported(RESULT has_lto)
set_property(TARGET lpscale PROPERTY INTERPROCEDURAL_OPTIMIZATION_RELEASE ${has_lto})
set_property(GLOBAL APPEND PROPERTY LPSCALE_DEBIAN_PACKAGES "libstdc++6 (>= 12)")

function(lpscale_add_optional name purpose header library debian_package)
  option(LPSCALE_${name} "Use ${name} for ${purpose}, if it is found" ON)
  find_path(LPSCALE_${name}_INCLUDE_DIR ${header})
  find_library(LPSCALE_${name}_LIBRARY ${library})
  if(LPSCALE_${name} AND LPSCALE_${name}_INCLUDE_DIR AND LPSCALE_${name}_LIBRARY)
    target_compile_definitions(lpscale PRIVATE LPS_HAVE_${name})
    target_include_directories(lpscale SYSTEM PRIVATE ${LPSCALE_${name}_INCLUDE_DIR})
    target_link_libraries(lpscale PRIVATE ${LPSCALE_${name}_LIBRARY})
    set_property(GLOBAL APPEND PROPERTY LPSCALE_DEBIAN_PACKAGES ${debian_package})
  else()
    lpscale_leave_out(${name} "${name} for ${purpose}" "it is missing or turned off")
  endif()
endfunction()

lpscale_add_optional(ZLIB "gzip files" zlib.h z zlib1g)
lpscale_add_optional(ISAL "reading gzip files faster" isa-l/igzip_lib.h isal libisal2)
lpscale_add_optional(BZIP2 "bzip2 files" bzlib.h bz2 libbz2-1.0)
lpscale_add_optional(LZMA "xz files" lzma.h lzma liblzma5)
lpscale_add_optional(ZSTD "zstd files" zstd.h zstd libzstd1)
lpscale_add_optional(EXPAT "CPLEX's solutions" expat.h expat libexpat1)
lpscale_add_optional(JANSSON "Gurobi's JSON solutions" jansson.h jansson libjansson4)
