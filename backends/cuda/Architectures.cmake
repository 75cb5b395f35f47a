# Sets the generations that get machine code (real) and PTX (virtual), those that the toolkit knows
# (known), and nvcc's options for them (targets).
execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} --list-gpu-code OUTPUT_VARIABLE known)
string(REGEX MATCHALL "[0-9]+" known "${known}")
list(SORT known COMPARE NATURAL)
list(REMOVE_DUPLICATES known)

# `native` means the cards of this machine; without any, the default below applies.
set(wanted ${CMAKE_CUDA_ARCHITECTURES})
if(wanted STREQUAL native)
  execute_process(COMMAND ${CUDAToolkit_BIN_DIR}/__nvcc_device_query OUTPUT_VARIABLE wanted ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+" wanted "${wanted}")
endif()

if(NOT wanted OR wanted MATCHES "^all(-major)?$")
  # Machine code for all, or else for the oldest and the first of each major generation.
  # PTX of the oldest generation runs on every later one, and that of the newest suits those to come.
  list(GET known 0 oldest)
  set(real ${known})
  if(NOT wanted STREQUAL all)
    list(FILTER real INCLUDE REGEX "0$|^${oldest}$")
  endif()
  list(GET real -1 newest)
  set(virtual ${oldest} ${newest})
else()
  # As CMake reads the list: 80 is machine code and PTX, 80-real and 80-virtual are one of them.
  set(real ${wanted})
  set(virtual ${wanted})
  list(FILTER real EXCLUDE REGEX -virtual$)
  list(FILTER virtual EXCLUDE REGEX -real$)
endif()

# nvcc calls machine code sm_N, and PTX compute_N.
set(targets "")
foreach(kind real virtual)
  list(TRANSFORM ${kind} REPLACE "-(real|virtual)$" "")
  list(REMOVE_DUPLICATES ${kind})
  if(kind MATCHES "^real$")
    set(prefix sm)
  else()
    set(prefix compute)
  endif()
  foreach(generation IN LISTS ${kind})
    list(APPEND targets -gencode=arch=compute_${generation},code=${prefix}_${generation})
  endforeach()
  list(TRANSFORM ${kind} REPLACE "[a-z]" "") # discover.c takes plain numbers, so 90a becomes 90
endforeach()
