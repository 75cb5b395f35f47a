# Sets the generations that get machine code (real) and PTX (virtual), those that the toolkit knows
# (known), and nvcc's options for them (targets).
execute_process(COMMAND ${CUDAToolkit_NVCC_EXECUTABLE} --list-gpu-code OUTPUT_VARIABLE known)
string(REGEX MATCHALL "[0-9]+" known "${known}")
list(SORT known COMPARE NATURAL)
list(REMOVE_DUPLICATES known)

set(wanted ${CMAKE_CUDA_ARCHITECTURES})
if(wanted STREQUAL native)
  execute_process(COMMAND ${CUDAToolkit_BIN_DIR}/__nvcc_device_query OUTPUT_VARIABLE wanted ERROR_QUIET)
  string(REGEX MATCHALL "[0-9]+" wanted "${wanted}")
endif()

if(NOT wanted OR wanted MATCHES "^all(-major)?$")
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

set(targets "")
foreach(kind real virtual)
  list(TRANSFORM ${kind} REPLACE "-(real|virtual)$" "")
  list(REMOVE_DUPLICATES ${kind})
  string(REPLACE real sm prefix ${kind})
  string(REPLACE virtual compute prefix ${prefix})
  foreach(generation IN LISTS ${kind})
    list(APPEND targets -gencode=arch=compute_${generation},code=${prefix}_${generation})
  endforeach()
  list(TRANSFORM ${kind} REPLACE "[a-z]" "") # as in 90a
endforeach()
