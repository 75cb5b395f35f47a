find_package(OpenCL 1.2 QUIET)
if(NOT OpenCL_FOUND)
  message(STATUS "lpscale: building without the OpenCL plugin, since OpenCL is not found")
  return()
endif()

embed(kernel_source ${gpu_kernel_files})
lpscale_add_plugin(opencl ${gpu_plan} cache.c device.c discover.c driver.c program.c kernel_source.c)
target_link_libraries(lpscale-opencl PRIVATE OpenCL::OpenCL)
