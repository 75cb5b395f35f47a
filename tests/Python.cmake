# The tests that are written in Python, and the acceptance checks if their folder is given.

# The package as it would be installed, for PYTHONPATH=build/python.
set(package ${PROJECT_BINARY_DIR}/python/lpscale)
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/python/lpscale/*.py ${PROJECT_SOURCE_DIR}/python/lpscale/_solvers)
foreach(path IN LISTS modules ITEMS ${PROJECT_BINARY_DIR}/bin ${PROJECT_BINARY_DIR}/lib)
  cmake_path(GET path FILENAME name)
  file(CREATE_LINK ${path} ${package}/${name} SYMBOLIC)
endforeach()

find_package(Python3 COMPONENTS Interpreter QUIET)
execute_process(COMMAND ${Python3_EXECUTABLE} -c "import highspy, pytest, scipy" RESULT_VARIABLE missing ERROR_QUIET)
if(missing)
  add_run(python COMMAND sh -c "echo 'skipped: Python lacks the packages of scripts/requirements.txt' && exit 77")
  return()
endif()

# The array packages have a process each, since their threads would hang the tests that fork.
set(suites command python suites
  arrays/test_emulated.py arrays/test_jax.py arrays/test_on_gpu.py arrays/test_pyopencl.py
  package/test_c_package.py package/test_gpu_report.py package/test_layers.py package/test_wheel.py)
foreach(path IN LISTS suites)
  cmake_path(GET path STEM name)
  add_run(pytest.${name} COMMAND ${Python3_EXECUTABLE} -m pytest -q --strict-markers ${CMAKE_CURRENT_SOURCE_DIR}/${path}
          ENVIRONMENT LPSCALE_BUILD=${PROJECT_BINARY_DIR} )
endforeach()

set(LPSCALE_ACCEPTANCE "" CACHE PATH "A folder with tools/accept.py and real models")
if(NOT EXISTS ${LPSCALE_ACCEPTANCE}/tools/accept.py)
  return()
endif()

set(accept ${Python3_EXECUTABLE} -B ${LPSCALE_ACCEPTANCE}/tools/accept.py --lpscale $<TARGET_FILE:lpscale-command>)
# On all the models these would take minutes.
set(few afiro israel bandm fit1d)
list(TRANSFORM few REPLACE "(.+)" "${LPSCALE_ACCEPTANCE}/data/netlib/\\1.mps.gz")
foreach(check methods stages model)
  add_run(accept.${check} COMMAND ${accept} ${check} ${few})
endforeach()
# The budget of the first proof runs out at its last step, and a correction must follow.
add_run(accept.correction COMMAND $<TARGET_FILE:lpscale-command> solve --solver glpsol
        ${LPSCALE_ACCEPTANCE}/data/hard/small000.mps.gz)
add_run(accept.cases COMMAND ${accept} cases)
add_run(accept.units COMMAND ${accept} units --solver clp)
add_run(accept.habits COMMAND ${Python3_EXECUTABLE} -B ${LPSCALE_ACCEPTANCE}/tools/answers.py
        --lpscale $<TARGET_FILE:lpscale-command> habits --solver highs)
if(TARGET lpscale-opencl)
  add_run(accept.methods-opencl COMMAND ${accept} methods --backend opencl ${few})
  add_run(accept.stages-opencl COMMAND ${accept} stages --backend opencl ${few})
endif()
if(TARGET cuda-emulator)
  add_run(accept.methods-cuda-emulated COMMAND ${accept} methods --backend cuda ${few}
          ENVIRONMENT LD_LIBRARY_PATH=$<TARGET_FILE_DIR:cuda-emulator>)
endif()
