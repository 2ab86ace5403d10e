cmake_minimum_required(VERSION 3.21)
project(tetwave_examples LANGUAGES C CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

# An installed tetwave, or with -DTETWAVE_GIT_URL=... one that is fetched and built here.
if(TETWAVE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(tetwave GIT_REPOSITORY ${TETWAVE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(tetwave)
else()
  find_package(tetwave 1.0 REQUIRED)
endif()

foreach(example lumped_wave sipdg_poisson elastic_mpi own_element simulation)
  add_executable(${example} ${example}.cc)
  target_link_libraries(${example} tetwave::tetwave)
endforeach()
