find_package(OpenCL 1.2 QUIET)
if(NOT OpenCL_FOUND)
  lpscale_leave_out(OPENCL "the OpenCL plugin" "OpenCL is not found")
  return()
endif()

lpscale_embed(kernel_source ${gpu_kernel_files})
lpscale_add_plugin(opencl ${gpu_plan} cache.c device.c discover.c driver.c nvidia.c program.c kernel_source.c)
target_link_libraries(lpscale-opencl PRIVATE OpenCL::OpenCL)
