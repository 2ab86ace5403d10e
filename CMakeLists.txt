cmake_minimum_required(VERSION 3.21)
project(tetwave VERSION 1.5.0 LANGUAGES C CXX
  DESCRIPTION "Mass-lumped and SIPDG tetrahedra for waves in deal.II")

option(TETWAVE_ELEMENTS_ONLY "Build only the elements and the patches, which need deal.II alone" OFF)
option(TETWAVE_BUILD_TESTS "Build the tests and benchmarks" OFF)
option(TETWAVE_WARNINGS_AS_ERRORS "Stop at compiler warnings" OFF)
option(TETWAVE_PRECOMPILE "Use precompiled headers" ON)
option(TETWAVE_UNITY_BUILD "Compile many files as one, which is quicker but for small changes" ON)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
# As in deal.II, the Debug and Release flavours are two libraries of one build, so the build type
# sets no flags here.
set(CMAKE_CXX_FLAGS_DEBUG "-O2 -g")
set(CMAKE_CXX_FLAGS_RELEASE "")
set(CMAKE_CXX_FLAGS_RELWITHDEBINFO "-g")
set(CMAKE_CXX_FLAGS_MINSIZEREL "")
add_compile_options(-O2)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
add_subdirectory(source)
include(cmake/Package.cmake)

if(TETWAVE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
