# `cmake --install`, find_package(ifrk), and the Debian package that `cpack` makes.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(cmake_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ifrk)

# The program finds its library relative to itself, so an installed tree can be moved.
file(RELATIVE_PATH to_library ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(ifrk_program PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
# A deal.II outside the system's folders is still found.
set_target_properties(ifrk ifrk_deal PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(ifrk_deal PROPERTIES INSTALL_RPATH "$ORIGIN")

install(TARGETS ifrk EXPORT ifrk_targets)
install(TARGETS ifrk_deal DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(TARGETS ifrk_program)
install(DIRECTORY include/ifrk DESTINATION include)
# Side by side as in the checkout, which keeps the manual's links whole.
install(DIRECTORY doc prm DESTINATION ${CMAKE_INSTALL_DATADIR}/ifrk
        REGEX "/(doc|prm)/(.*/)?(build|output)$" EXCLUDE)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/ifrk OPTIONAL)

if(TARGET ifrk_python)
  set(python_folder lib/python3/dist-packages/ifrk)
  file(RELATIVE_PATH to_library ${CMAKE_INSTALL_PREFIX}/${python_folder} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(ifrk_python PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")
  install(TARGETS ifrk_python DESTINATION ${python_folder})
  install(FILES ${python_sources} DESTINATION ${python_folder})
endif()

install(EXPORT ifrk_targets NAMESPACE ifrk:: FILE ifrkConfig.cmake DESTINATION ${cmake_folder})
write_basic_package_version_file(ifrkConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/ifrkConfigVersion.cmake DESTINATION ${cmake_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The ifrk project" CACHE STRING "The package's Maintainer field")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Solves reaction-diffusion equations on boxes and unstructured meshes, and
proves before the first step that the solution keeps its bounds.")
# dpkg-shlibdeps finds the libraries. Open MPI needs its run-time files even for one rank.
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, fonts-dejavu-core")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gmsh, libdeal.ii-dev, paraview")
if(TARGET ifrk_python)
  math(EXPR next_python "${Python3_VERSION_MINOR} + 1")
  string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS
         ", python3 (>= 3.${Python3_VERSION_MINOR}~), python3 (<< 3.${next_python}), python3-numpy")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-matplotlib, python3-scipy")
endif()
include(CPack)

# A program without the sanitizers cannot link a library with them.
if(IFRK_TESTS AND NOT IFRK_SANITIZE)
  set(parts plugin library debian tutorial)
  if(TARGET ifrk_python)
    list(APPEND parts python)
  endif()
  foreach(part ${parts})
    add_test(NAME package_${part} COMMAND bash ${PROJECT_SOURCE_DIR}/tests/package/${part}.sh
                                          ${PROJECT_BINARY_DIR})
  endforeach()
endif()
