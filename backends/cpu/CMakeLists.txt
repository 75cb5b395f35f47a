add_library(lpscale-cpu-parts OBJECT auto_rules.c packing.c plan.c pruning.c state.c sweeps.c table.c
  team.c transpose.c workspace.c)
lpscale_configure_part(lpscale-cpu-parts)
set_property(GLOBAL PROPERTY LPSCALE_CPU_PARTS $<TARGET_OBJECTS:lpscale-cpu-parts>)

if(OpenMP_C_FOUND)
  target_link_libraries(lpscale-cpu-parts PRIVATE OpenMP::OpenMP_C)
  set(runtime libomp5)
  if("gomp" IN_LIST OpenMP_C_LIB_NAMES)
    set(runtime libgomp1)
  endif()
  set_property(GLOBAL APPEND PROPERTY LPSCALE_DEBIAN_PACKAGES ${runtime})
else()
  lpscale_leave_out(OPENMP threads "OpenMP is missing or turned off")
  target_compile_options(lpscale-cpu-parts PRIVATE -Wno-unknown-pragmas)
endif()

# One source, compiled once for each instruction set. The backend picks one at run time.
function(add_kernels name)
  set(target lpscale-kernels-${name})
  add_library(${target} OBJECT kernels/kernels.c)
  lpscale_configure_part(${target})
  target_compile_definitions(${target} PRIVATE KERNEL_SET=lps_${name}_kernels KERNEL_NAME="${name}")
  target_compile_options(${target} PRIVATE -Wno-psabi ${ARGN})
  if(LPSCALE_SANITIZE MATCHES fuzzer) # which gains nothing here, and doubles the time to build
    target_compile_options(${target} PRIVATE -fno-sanitize=fuzzer-no-link)
  endif()
  set_property(GLOBAL APPEND PROPERTY LPSCALE_CPU_PARTS $<TARGET_OBJECTS:${target}>)
endfunction()

add_kernels(portable)
# GCC does not align the stack for AVX on Windows.
if(LPSCALE_AVX AND NOT WIN32 AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  # Skylake decodes a loop slowly if a jump in it crosses a 32-byte boundary.
  include(CheckCCompilerFlag)
  check_c_compiler_flag(-Wa,-mbranches-within-32B-boundaries LPSCALE_CAN_ALIGN_JUMPS)
  set(aligned $<$<BOOL:${LPSCALE_CAN_ALIGN_JUMPS}>:-Wa,-mbranches-within-32B-boundaries>)
  target_compile_definitions(lpscale-cpu-parts PRIVATE LPS_X86)
  add_kernels(avx2 -mavx2 ${aligned})
endif()

get_property(parts GLOBAL PROPERTY LPSCALE_CPU_PARTS)
lpscale_add_plugin(cpu entry.c ${parts})
target_link_libraries(lpscale-cpu PRIVATE ${OpenMP_C_LIBRARIES})
