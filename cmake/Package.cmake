if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/tetwave)

# Each component and flavour has an export of its own, so that an installation may lack any.
if(TARGET tetwave_debug)
  set(debug_suffix _debug)
endif()
foreach(suffix IN ITEMS "" ${debug_suffix})
  set(libraries tetwave_elements${suffix} tetwave_patches${suffix})
  # scripts/quickstart does not build the Debug flavour.
  install(TARGETS ${libraries} EXPORT tetwave-elements${suffix} OPTIONAL)
  install(EXPORT tetwave-elements${suffix} NAMESPACE tetwave:: DESTINATION ${config_folder})
  if(NOT TETWAVE_ELEMENTS_ONLY)
    install(TARGETS tetwave_waves${suffix} tetwave${suffix} EXPORT tetwave-waves${suffix} OPTIONAL)
    install(EXPORT tetwave-waves${suffix} NAMESPACE tetwave:: DESTINATION ${config_folder})
  endif()
endforeach()
if(NOT TETWAVE_ELEMENTS_ONLY)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(tetwave_program PROPERTIES INSTALL_RPATH $ORIGIN/${bin_to_lib})
  install(TARGETS tetwave_program)
  install(TARGETS tetwave_formats EXPORT tetwave-waves)
  # -ltetwave stands for the three libraries.
  get_target_property(patches_type tetwave_patches TYPE)
  file(GENERATE OUTPUT libtetwave.so CONTENT "/* GNU ld script */
INPUT($<$<STREQUAL:${patches_type},SHARED_LIBRARY>:-ltetwave_patches> -ltetwave_waves -ltetwave_elements)\n")
  install(FILES ${PROJECT_BINARY_DIR}/libtetwave.so TYPE LIB)
endif()
install(DIRECTORY include/ TYPE INCLUDE)
install(DIRECTORY elements examples prm DESTINATION ${CMAKE_INSTALL_DATADIR}/tetwave
  PATTERN *.msh EXCLUDE PATTERN build EXCLUDE)
install(FILES README.md CITATION.cff TYPE DOC)
install(DIRECTORY docs TYPE DOC)

configure_package_config_file(cmake/tetwave-config.cmake.in tetwave-config.cmake
  INSTALL_DESTINATION ${config_folder} PATH_VARS CMAKE_INSTALL_LIBDIR)
write_basic_package_version_file(tetwave-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/tetwave-config.cmake
  ${PROJECT_BINARY_DIR}/tetwave-config-version.cmake DESTINATION ${config_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The tetwave project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The headers need deal.II's, and starting MPI needs Open MPI's programs.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= ${DEAL_II_VERSION}), openmpi-bin")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake, g++, gmsh, libopenblas0")
set(CPACK_PACKAGE_DESCRIPTION
  "A library of elements, forms, dispersion analysis and a wave solver, and a program that runs\nthem from parameter files.")
include(CPack)

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
  set(DOXYGEN_EXTRACT_ALL YES)
  set(DOXYGEN_EXCLUDE_PATTERNS */internal/*)
  set(DOXYGEN_EXCLUDE_SYMBOLS internal dealii)
  set(DOXYGEN_HAVE_DOT NO)
  set(DOXYGEN_QUIET YES)
  set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
  set(DOXYGEN_WARN_AS_ERROR YES)
  doxygen_add_docs(doxygen include)
endif()
