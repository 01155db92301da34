# The program, the example cases, the manual, and a library for find_package(velia).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/velia)
install(TARGETS velia)
install(TARGETS velia_library EXPORT velia)
install(EXPORT velia NAMESPACE velia:: FILE veliaConfig.cmake DESTINATION ${config_folder})
write_basic_package_version_file(veliaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/veliaConfigVersion.cmake DESTINATION ${config_folder})
install(DIRECTORY include/velia TYPE INCLUDE)
install(DIRECTORY cases DESTINATION ${CMAKE_INSTALL_DATADIR}/velia
        FILES_MATCHING PATTERN "*.toml" PATTERN problems EXCLUDE PATTERN job EXCLUDE PATTERN models EXCLUDE)
# The example of a module builds only within the sources.
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/velia PATTERN porous_medium.cpp EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES LICENSE README.md TYPE DOC)

set(CPACK_GENERATOR TGZ)
find_program(shlibdeps dpkg-shlibdeps)
if(shlibdeps)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_CONTACT "The Velia authors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Bubbles and drops on an adaptive tree, on CUDA and CPU")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_STRIP_FILES ON)
include(CPack)
