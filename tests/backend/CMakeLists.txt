# One suite, which every backend runs.
add_test_program(methods)
add_test_program(properties)
add_test_program(embedding)
add_test_program(shortcuts)
add_test_program(cross_device)
add_test_program(cpu_designs)

function(add_suite name)
  add_run(${name}.methods COMMAND test_methods ENVIRONMENT ${ARGN})
  add_run(${name}.properties COMMAND test_properties ENVIRONMENT ${ARGN})
  add_run(${name}.embedding COMMAND test_embedding ENVIRONMENT ${ARGN})
  add_run(${name}.shortcuts COMMAND test_shortcuts ENVIRONMENT ${ARGN})
endfunction()

# Builds test_NAME from SOURCE, with its own arrays on a device.
function(add_card_program name source api driver)
  add_executable(test_${name} ${source} ../support/on_card.c ${PROJECT_SOURCE_DIR}/bench/card_${api}.c)
  lpscale_configure(test_${name})
  target_link_libraries(test_${name} PRIVATE test-support ${driver})
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
endfunction()

foreach(path portable avx2)
  if(TARGET lpscale-kernels-${path})
    add_suite(cpu-${path} LPSCALE_BACKEND=cpu LPSCALE_CPU_PATH=${path})
    add_run(cpu-${path}.designs COMMAND test_cpu_designs
            ENVIRONMENT LPSCALE_BACKEND=cpu LPSCALE_CPU_PATH=${path})
  endif()
endforeach()

if(TARGET lpscale-opencl OR TARGET lpscale-cuda)
  add_run(cross-device COMMAND test_cross_device)
endif()

if(TARGET lpscale-opencl)
  find_package(OpenCL REQUIRED QUIET)
  add_test_program(opencl_faults)
  target_link_libraries(test_opencl_faults PRIVATE -Wl,--no-as-needed OpenCL::OpenCL)
  set_target_properties(test_opencl_faults PROPERTIES ENABLE_EXPORTS ON)
  add_run(opencl.faults COMMAND test_opencl_faults ENVIRONMENT LPSCALE_BACKEND=opencl)
  add_suite(opencl LPSCALE_BACKEND=opencl)
  add_card_program(on_opencl test_on_device.c opencl OpenCL::OpenCL)
  add_run(opencl.on-device COMMAND test_on_opencl)
  add_card_program(opencl_program test_program.c opencl OpenCL::OpenCL)
  add_run(opencl.program COMMAND test_opencl_program)
  add_card_program(opencl_memory test_opencl_memory.c opencl OpenCL::OpenCL)
  add_run(opencl.memory COMMAND test_opencl_memory)
  if(NOT LPSCALE_SANITIZE)
    # The plan of a GPU, whatever the device is.
    add_run(opencl-wide-groups.cross-device COMMAND test_cross_device
            ENVIRONMENT LPSCALE_BACKEND=opencl LPSCALE_OPENCL_GROUP_SIZE=256)
    add_run(opencl-wide-groups.on-device COMMAND test_on_opencl ENVIRONMENT LPSCALE_OPENCL_GROUP_SIZE=256)
    add_run(opencl-wide-groups.program COMMAND test_opencl_program ENVIRONMENT LPSCALE_OPENCL_GROUP_SIZE=256)
    add_run(opencl-wide-groups.shortcuts COMMAND test_shortcuts
            ENVIRONMENT LPSCALE_BACKEND=opencl LPSCALE_OPENCL_GROUP_SIZE=256)
    add_library(oclgrind-shim MODULE oclgrind_shim.c)
    lpscale_configure(oclgrind-shim)
    target_include_directories(oclgrind-shim SYSTEM PRIVATE ${OpenCL_INCLUDE_DIRS})
    set_target_properties(oclgrind-shim PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
    set(oclgrind ${CMAKE_CURRENT_SOURCE_DIR}/oclgrind.sh)
    # The race checker slows down with the size of a group; the primitives reach every kernel.
    add_run(oclgrind-256.cross_device
            COMMAND ${oclgrind} 256 $<TARGET_FILE:oclgrind-shim> $<TARGET_FILE:test_cross_device> primitives*)
    set_tests_properties(oclgrind-256.cross_device PROPERTIES COST 100) # the longest starts first
    foreach(program cross_device methods on_opencl opencl_program opencl_memory properties shortcuts)
      add_run(oclgrind-8.${program} COMMAND ${oclgrind} 8 $<TARGET_FILE:oclgrind-shim> $<TARGET_FILE:test_${program}>)
    endforeach()
  endif()
endif()

# These take whichever driver the machine has.
if(TARGET lpscale-cuda)
  find_package(CUDAToolkit REQUIRED QUIET)
  add_card_program(on_cuda test_on_device.c cuda CUDA::cuda_driver)
  add_card_program(cuda_program test_program.c cuda CUDA::cuda_driver)
  add_card_program(cuda_memory test_cuda_memory.c cuda CUDA::cuda_driver)
endif()

if(TARGET cuda-emulator)
  set(emulated LPSCALE_BACKEND=cuda LD_LIBRARY_PATH=$<TARGET_FILE_DIR:cuda-emulator>)
  set(light ${emulated} LPSCALE_TEST_LIGHT=1)
  add_card_program(cuda_driver test_cuda_driver.c cuda cuda-emulator)
  add_card_program(cuda_counts test_cuda_counts.c cuda cuda-emulator)
  add_run(cuda-emulated.on-device COMMAND test_on_cuda ENVIRONMENT ${emulated})
  add_run(cuda-emulated.program COMMAND test_cuda_program ENVIRONMENT ${emulated})
  add_run(cuda-emulated.cross-device COMMAND test_cross_device ENVIRONMENT ${emulated})
  add_run(cuda-emulated.memory COMMAND test_cuda_memory ENVIRONMENT ${emulated})
  add_run(cuda-emulated-without-ranges.memory COMMAND test_cuda_memory
          ENVIRONMENT ${emulated} LPSCALE_EMULATOR_RANGES=0)
  if(NOT LPSCALE_SANITIZE)
    add_run(cuda-emulated-newest-in-reverse.cross-device COMMAND test_cross_device
            ENVIRONMENT ${emulated} LPSCALE_EMULATOR_ORDER=reverse LPSCALE_EMULATOR_GENERATION=250)
    add_run(cuda-emulated.driver COMMAND test_cuda_driver ENVIRONMENT ${emulated})
    add_run(cuda-emulated.counts COMMAND test_cuda_counts ENVIRONMENT ${emulated})
    add_suite(cuda-emulated ${light})
  endif()
endif()
target_include_directories(test_cross_device PRIVATE ${PROJECT_SOURCE_DIR})

foreach(name cross_device methods properties embedding shortcuts on_cuda on_opencl cuda_program opencl_program
             cuda_memory opencl_memory)
  if(TARGET gpu-report AND TARGET test_${name})
    add_dependencies(gpu-report test_${name})
  endif()
endforeach()
