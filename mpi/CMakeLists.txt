# liblpscale-mpi: the core, and a matrix that is spread over ranks. Nothing else links MPI.
find_package(MPI COMPONENTS C QUIET)
if(NOT MPI_C_FOUND)
  lpscale_leave_out(MPI "the MPI library" "MPI is not found")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.c)
lpscale_add_library(lpscale-mpi mpi SHARED ${sources})
target_link_libraries(lpscale-mpi PUBLIC MPI::MPI_C)
target_compile_definitions(lpscale-mpi PRIVATE LPS_VERSION="${PROJECT_VERSION}")
if(OpenMP_C_FOUND)
  target_link_libraries(lpscale-mpi PRIVATE OpenMP::OpenMP_C)
else()
  target_compile_options(lpscale-mpi PRIVATE -Wno-unknown-pragmas)
endif()
if(LPSCALE_SANITIZE) # so that the tests send messages in pieces
  target_compile_definitions(lpscale-mpi PRIVATE LPS_LARGEST_MESSAGE=1000)
endif()
