find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 or later was not found. Install it (Debian: libdeal.ii-dev) or set DEAL_II_DIR.")
endif()
if(NOT DEAL_II_BUILD_TYPE MATCHES Release)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no Release library, which tetwave needs.")
endif()
if(NOT TARGET ${DEAL_II_TARGET_RELEASE})
  include(${DEAL_II_TARGET_CONFIG})
endif()

set(first_untested_dealii 9.9)
if(DEAL_II_VERSION VERSION_GREATER_EQUAL first_untested_dealii)
  message(WARNING "tetwave has not been tested with deal.II ${DEAL_II_VERSION}, and replaces none of "
    "its functions. Run 'tetwave selfcheck' before you trust it.")
endif()

# GNU ld takes minutes over deal.II's libraries.
include(CheckLinkerFlag)
foreach(linker mold gold)
  check_linker_flag(CXX -fuse-ld=${linker} TETWAVE_HAS_${linker})
  if(TETWAVE_HAS_${linker})
    add_link_options(-fuse-ld=${linker})
    break()
  endif()
endforeach()

foreach(name_and_flag IN ITEMS "bind_locally;-Bsymbolic-functions" "as_needed;--as-needed")
  list(POP_FRONT name_and_flag name flag)
  check_linker_flag(CXX LINKER:${flag} TETWAVE_HAS_${name})
  set(${name}_flag $<$<BOOL:${TETWAVE_HAS_${name}}>:LINKER:${flag}>)
endforeach()

# Instruction sets change the layout of deal.II's classes and of Eigen's, so all code takes deal.II's.
string(REGEX MATCHALL "(^| )-m[^ ]+" machine_flags
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
list(TRANSFORM machine_flags STRIP)

# What tetwave's own code compiles and links with; none of it reaches a user's target.
add_library(tetwave_options INTERFACE)
target_compile_features(tetwave_options INTERFACE cxx_std_17)
target_include_directories(tetwave_options INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(tetwave_options INTERFACE
  OMPI_SKIP_MPICXX TETWAVE_VERSION="${PROJECT_VERSION}")
target_compile_options(tetwave_options INTERFACE
  ${machine_flags} -Wall -Wextra -Wpedantic $<$<BOOL:${TETWAVE_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_options(tetwave_options INTERFACE ${as_needed_flag})

include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)

# Makes `target` and its users compile against one flavour (DEBUG or RELEASE) of deal.II. The
# variables are those of 9.4; later versions leave them empty, and their targets bring all.
function(tetwave_use_dealii target flavour)
  target_include_directories(${target} SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
  target_compile_definitions(${target} PUBLIC
    ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${flavour}})
  target_compile_options(${target} PUBLIC ${machine_flags})
  target_link_libraries(${target} PUBLIC ${DEAL_II_TARGET_${flavour}})
endfunction()

# Headers that nearly every file includes; PRECOMPILE=OFF serves tools that cannot read GCC's.
function(tetwave_precompile target)
  if(TETWAVE_PRECOMPILE)
    target_precompile_headers(${target} PRIVATE
      <Eigen/Core> <Eigen/Geometry> <fmt/format.h> <filesystem> <map> <optional> ${ARGN})
  endif()
endfunction()

# Compiles all files of a target as one, so that their headers are read and their templates are
# instantiated once. Without unity builds, the further arguments are headers to precompile.
function(tetwave_compile_as_one target)
  set_target_properties(${target} PROPERTIES
    UNITY_BUILD ${TETWAVE_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(ARGN AND NOT TETWAVE_UNITY_BUILD)
    tetwave_precompile(${target} ${ARGN})
  endif()
endfunction()

# The same for each folder, with its subfolders. The kernels include themselves, and so stay alone.
function(tetwave_compile_by_folder target)
  if(NOT TETWAVE_UNITY_BUILD)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(files ${target} SOURCES)
  list(FILTER files INCLUDE REGEX "\\.cc$")
  foreach(file IN LISTS files)
    cmake_path(ABSOLUTE_PATH file)
    cmake_path(RELATIVE_PATH file OUTPUT_VARIABLE name)
    if(NOT name MATCHES "^(\\.\\.|operators/kernels/kernels)")
      string(REGEX MATCH "^[a-z]+" group ${name})
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
