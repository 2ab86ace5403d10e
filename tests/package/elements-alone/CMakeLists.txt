# A user's project that wants only the elements.
cmake_minimum_required(VERSION 3.21)
project(elements_alone LANGUAGES C CXX)

set(checkout ${PROJECT_SOURCE_DIR}/../../..)
if(TETWAVE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(tetwave GIT_REPOSITORY ${TETWAVE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(tetwave)
else()
  add_subdirectory(${checkout} tetwave)
endif()

add_executable(lumped_wave ${checkout}/examples/lumped_wave.cc)
target_link_libraries(lumped_wave tetwave::elements)
