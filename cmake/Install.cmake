# Installing and packaging. Every path is relative, so that a prefix can be moved.

include(CMakePackageConfigHelpers)

if(NOT SKBUILD)
  set(targets lpscale-core lpscale-core-static)
  set(pkgconfig_names lpscale-core)
endif()
if(LPSCALE_MODELS)
  list(APPEND targets lpscale lpscale-command)
  list(APPEND pkgconfig_names lpscale)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(lpscale-command PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib})
  install(FILES cli/lpscale.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 COMPONENT manual)
  install(FILES cli/completion.bash RENAME lpscale
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT manual)
endif()
if(LPSCALE_WHEEL_OPENMP) # from scripts/wheel, for a system that has none
  file(REAL_PATH ${LPSCALE_WHEEL_OPENMP} openmp)
  install(PROGRAMS ${openmp} RENAME libgomp.so.1 DESTINATION ${CMAKE_INSTALL_LIBDIR}/openmp COMPONENT runtime)
  install(DIRECTORY ${LPSCALE_WHEEL_LICENSES} DESTINATION . COMPONENT runtime)
  set_target_properties(lpscale PROPERTIES INSTALL_RPATH $ORIGIN/openmp)
endif()
install(TARGETS ${targets} EXPORT lpscale
  RUNTIME COMPONENT runtime
  ARCHIVE COMPONENT development
  LIBRARY COMPONENT runtime NAMELINK_COMPONENT development)
install(FILES README.md CHANGELOG.md CONTRIBUTING.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT manual)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT manual)
install(DIRECTORY include/lpscale DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT development)

install(EXPORT lpscale NAMESPACE lpscale:: FILE lpscaleTargets.cmake
  DESTINATION ${LPSCALE_PACKAGE_FOLDER} COMPONENT development)
write_basic_package_version_file(lpscaleConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/lpscaleConfig.cmake ${PROJECT_BINARY_DIR}/lpscaleConfigVersion.cmake
  DESTINATION ${LPSCALE_PACKAGE_FOLDER} COMPONENT development)

if(TARGET lpscale-mpi)
  install(TARGETS lpscale-mpi EXPORT lpscale-mpi LIBRARY COMPONENT runtime NAMELINK_COMPONENT development)
  install(EXPORT lpscale-mpi NAMESPACE lpscale:: FILE lpscaleMpiTargets.cmake
    DESTINATION ${LPSCALE_PACKAGE_FOLDER} COMPONENT development)
  list(APPEND pkgconfig_names lpscale-mpi)
endif()

file(RELATIVE_PATH pkgconfig_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
set(private_libraries ${OpenMP_C_LIB_NAMES} ${CMAKE_DL_LIBS} m)
list(TRANSFORM private_libraries PREPEND -l)
list(JOIN private_libraries " " private_libraries)
foreach(name IN LISTS pkgconfig_names)
  configure_file(cmake/lpscale.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc
    DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT development)
endforeach()

if(PROJECT_IS_TOP_LEVEL AND NOT SKBUILD)
  set(CPACK_GENERATOR TGZ DEB)
  set(CPACK_PACKAGE_CONTACT "The lpscale developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  # Listed here and not found by dpkg-shlibdeps, which would require the GPU plugins' drivers.
  # Without its driver, such a plugin only reports that it is unavailable.
  get_property(packages GLOBAL PROPERTY LPSCALE_DEBIAN_PACKAGES)
  list(PREPEND packages libc6)
  list(JOIN packages ", " packages)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "${packages}")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS ocl-icd-libopencl1)
  include(CPack)
endif()
