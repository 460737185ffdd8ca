add_executable(optamp-generate generate.cpp)
target_link_libraries(optamp-generate PRIVATE optamp_commands)
optamp_compile_options(optamp-generate)
add_custom_command(OUTPUT optamp.1 optamp.bash COMMAND optamp-generate optamp.1 optamp.bash DEPENDS optamp-generate)
add_custom_target(optamp_installables ALL DEPENDS optamp.1 optamp.bash optamp optamp_library)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/optamp)
install(TARGETS optamp)
install(TARGETS optamp-ngspice DESTINATION libexec/optamp)
install(TARGETS optamp_library EXPORT optamp_targets)
install(EXPORT optamp_targets NAMESPACE optamp:: FILE optamp-targets.cmake DESTINATION ${package_folder})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(optamp-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_SOURCE_DIR}/cmake/optamp-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/optamp-config-version.cmake
        DESTINATION ${package_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/core/include/ ../library/include/ TYPE INCLUDE)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/optamp USE_SOURCE_PERMISSIONS)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/netlist/parts/library/ DESTINATION ${CMAKE_INSTALL_DATADIR}/optamp/parts)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/optamp.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/optamp.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME optamp)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The optamp authors")
set(CPACK_PACKAGE_DESCRIPTION "optamp compiles an LP, QP, QCQP or dispatch problem into op-amp circuits,
simulates them in ngspice, and compares them on parts and settling time.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# What dpkg-shlibdeps cannot see: libngspice is loaded at run time, its start-up script and code models come with
# ngspice, and the library's headers include Eigen's.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libngspice0, ngspice, libeigen3-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, gnucap, gnucap-default-plugins0, parallel")
include(CPack)
