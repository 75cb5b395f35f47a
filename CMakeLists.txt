cmake_minimum_required(VERSION 3.21)

file(STRINGS include/lpscale/lpscale.h version REGEX "^#define LPSCALE_VERSION_")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
project(lpscale VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "Scales linear programs so that solvers get them right")

option(LPSCALE_BUILD_TESTS "Build the tests, if cmocka is found" ${PROJECT_IS_TOP_LEVEL})
option(LPSCALE_BUILD_BENCHMARK "Build lpscale-bench" ${PROJECT_IS_TOP_LEVEL})
option(LPSCALE_OPENCL "Build the OpenCL plugin, if OpenCL is found" ON)
option(LPSCALE_CUDA "Build the CUDA plugin, if the toolkit is found" ON)
option(LPSCALE_WERROR "Treat warnings as errors" OFF)
set(LPSCALE_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

include(GNUInstallDirs)
include(cmake/Targets.cmake)
find_package(OpenMP COMPONENTS C)

include(cmake/Library.cmake)
add_subdirectory(backends)
add_subdirectory(cli)
if(LPSCALE_BUILD_BENCHMARK)
  add_subdirectory(bench)
endif()
include(cmake/Install.cmake)
if(LPSCALE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
