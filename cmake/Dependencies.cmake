find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR
    "deal.II 9.4 to 9.7 was not found. Install it (Debian: libdeal.ii-dev) or set DEAL_II_DIR.")
endif()
if(NOT DEAL_II_BUILD_TYPE MATCHES Release)
  message(FATAL_ERROR "The deal.II in ${DEAL_II_PATH} has no Release library, which tetwave needs.")
endif()
if(NOT TARGET ${DEAL_II_TARGET_RELEASE})
  include(${DEAL_II_TARGET_CONFIG})
endif()

find_package(Boost 1.74 REQUIRED CONFIG)
find_package(CLI11 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(hwy REQUIRED)
find_package(LAPACK REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_library(LAPACKE_LIBRARY lapacke REQUIRED)
find_library(MUPARSER_LIBRARY muparser REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)
find_package(ZLIB REQUIRED)

# For other programs' files. Without one of these, asking for its formats is an error that names it.
add_library(tetwave_format_libraries INTERFACE)
target_link_libraries(tetwave_format_libraries INTERFACE ZLIB::ZLIB)
foreach(name_and_header IN ITEMS "NETCDF;netcdf.h" "PROJ;proj.h")
  list(POP_FRONT name_and_header name header)
  string(TOLOWER ${name} library)
  option(TETWAVE_WITH_${name} "Use lib${library} if it is there" ON)
  find_library(${name}_LIBRARY ${library})
  find_path(${name}_INCLUDE_DIR ${header})
  if(TETWAVE_WITH_${name} AND ${name}_LIBRARY AND ${name}_INCLUDE_DIR)
    target_link_libraries(tetwave_format_libraries INTERFACE ${${name}_LIBRARY})
    target_include_directories(tetwave_format_libraries SYSTEM INTERFACE ${${name}_INCLUDE_DIR})
    target_compile_definitions(tetwave_format_libraries INTERFACE TETWAVE_WITH_${name})
  else()
    message(STATUS "Building without lib${library}, and so without its formats")
  endif()
endforeach()

# GNU ld takes minutes over deal.II's libraries.
include(CheckLinkerFlag)
foreach(linker mold gold)
  check_linker_flag(CXX -fuse-ld=${linker} TETWAVE_HAS_${linker})
  if(TETWAVE_HAS_${linker})
    add_link_options(-fuse-ld=${linker})
    break()
  endif()
endforeach()

# Instruction sets change the layout of deal.II's classes and of Eigen's, so all code takes deal.II's.
string(REGEX MATCHALL "(^| )-m[^ ]+" machine_flags
  "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_RELEASE}")
list(TRANSFORM machine_flags STRIP)

# What tetwave's own code compiles and links with; none of it reaches a user's target.
add_library(tetwave_private INTERFACE)
target_compile_features(tetwave_private INTERFACE cxx_std_17)
target_include_directories(tetwave_private INTERFACE
  ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source)
target_compile_definitions(tetwave_private INTERFACE
  EIGEN_USE_BLAS EIGEN_DONT_PARALLELIZE EIGEN_NO_DEBUG OMPI_SKIP_MPICXX
  TETWAVE_VERSION="${PROJECT_VERSION}")
target_compile_options(tetwave_private INTERFACE
  ${machine_flags} -Wall -Wextra -Wpedantic $<$<BOOL:${TETWAVE_WARNINGS_AS_ERRORS}>:-Werror>)
target_link_options(tetwave_private INTERFACE LINKER:--as-needed)
target_link_libraries(tetwave_private INTERFACE
  Boost::headers Eigen3::Eigen fmt::fmt hwy::hwy nlohmann_json::nlohmann_json OpenMP::OpenMP_CXX
  ${LAPACKE_LIBRARY} LAPACK::LAPACK ${NLOPT_LIBRARY} ${CMAKE_DL_LIBS})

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

# Compiles the files of each folder as one, so that their templates are instantiated once. The
# kernels include themselves, and source/dealii specializes deal.II's templates, so those stay alone.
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
    cmake_path(GET name PARENT_PATH folder)
    if(NOT folder MATCHES "^(\\.\\.|dealii|operators/kernels)")
      string(MAKE_C_IDENTIFIER "${folder}" group)
      set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()
