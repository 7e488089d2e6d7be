# What `cmake --install` and `cpack` put in place. The installed library is shared, so that its users
# need only MPI's headers, and cannot get the order of the BLAS libraries wrong.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

add_library(jadmm_shared SHARED $<TARGET_OBJECTS:jadmm_library>)
set(interface_version ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
set_target_properties(jadmm_shared PROPERTIES OUTPUT_NAME jadmm EXPORT_NAME jadmm LINKER_LANGUAGE CXX
  VERSION ${PROJECT_VERSION} SOVERSION ${interface_version})
target_compile_features(jadmm_shared PUBLIC cxx_std_20)
target_link_libraries(jadmm_shared PUBLIC MPI::MPI_CXX PRIVATE jadmm_internals)
target_link_options(jadmm_shared PRIVATE "LINKER:-Bsymbolic-functions,--no-undefined")

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/jadmm)
install(TARGETS jadmm_shared EXPORT jadmm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT jadmm NAMESPACE jadmm:: FILE jadmmTargets.cmake DESTINATION ${package_folder})
install(DIRECTORY include/jadmm TYPE INCLUDE)
write_basic_package_version_file(jadmmConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/jadmmConfig.cmake ${PROJECT_BINARY_DIR}/jadmmConfigVersion.cmake
  DESTINATION ${package_folder})

add_custom_command(OUTPUT jadmm.1.gz completions/jadmm DEPENDS jadmm VERBATIM
  COMMAND ${CMAKE_COMMAND} -E make_directory completions
  COMMAND jadmm --bash-completion > completions/jadmm
  COMMAND jadmm --man > jadmm.1
  COMMAND gzip -9nf jadmm.1)
add_custom_target(jadmm_manual ALL DEPENDS jadmm.1.gz completions/jadmm)
install(TARGETS jadmm)
install(FILES ${PROJECT_BINARY_DIR}/jadmm.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/completions/jadmm
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs examples TYPE DOC USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)

# dpkg-shlibdeps finds the libraries that the binaries need; the two below are for mpiexec and mpi.h.
set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "jadmm maintainers")
set(CPACK_PACKAGE_DESCRIPTION "The jadmm command, and its C++ library with headers and CMake files.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, libopenmpi-dev")
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
