set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON) # for a deal.II outside the system's folders

file(GLOB tetrahedra_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/elements/*.json)
file(GLOB triangles_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/elements/triangles/*.json)
foreach(cells IN ITEMS tetrahedra triangles)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${${cells}_files})
  foreach(file IN LISTS ${cells}_files)
    cmake_path(GET file STEM name)
    file(READ ${file} text)
    string(APPEND ${cells}_entries "      {\"${name}\", R\"element(${text})element\"},\n")
  endforeach()
endforeach()
configure_file(${PROJECT_SOURCE_DIR}/cmake/built_in_elements.cc.in built_in_elements.cc @ONLY)

# The files that include deal.II are compiled once for each of its flavours, and the rest once.
file(GLOB dealii_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  dealii/*.cc fe/fe_*.cc)
list(APPEND dealii_sources
  dispersion/bloch_assembly.cc
  fe/basis_polynomials.cc
  fe/conformity.cc
  fe/quadrature.cc
  fe/simplex_element.cc
  mesh/bloch_constraints.cc
  mesh/mapping_fit.cc
  mesh/triangulation.cc
  numerics/periodicity.cc
  numerics/point_evaluator.cc
  numerics/vtu_output.cc
  operators/assembled_operator.cc
  operators/wave_operator.cc
  physics/face_traces.cc
  physics/forms.cc
  physics/local_assembler.cc
  physics/sipdg.cc
  simulation/wave_stepper.cc
  space/handler_part.cc)
get_target_property(dealii_type ${DEAL_II_TARGET_RELEASE} TYPE)
if(dealii_type STREQUAL SHARED_LIBRARY AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF)
  file(GLOB interposed_sources CONFIGURE_DEPENDS dealii/interposed/*.cc)
  list(APPEND dealii_sources ${interposed_sources})
endif()
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(FILTER core_sources EXCLUDE REGEX "^(app|dealii|formats)/")
list(REMOVE_ITEM core_sources ${dealii_sources})

add_library(tetwave_core OBJECT ${core_sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in_elements.cc)
target_link_libraries(tetwave_core PRIVATE tetwave_private)
tetwave_use_dealii(tetwave_core RELEASE) # for its configuration and its MPI
tetwave_precompile(tetwave_core)
tetwave_compile_by_folder(tetwave_core)
set_source_files_properties(operators/kernels/kernels.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

function(tetwave_add_flavour target flavour)
  add_library(${target} SHARED ${dealii_sources} $<TARGET_OBJECTS:tetwave_core>)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_include_directories(${target} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:tetwave_private>)
  # Our instances of Eigen's templates call BLAS; a user's own must not replace them.
  target_link_options(${target} PRIVATE LINKER:-Bsymbolic-functions)
  tetwave_use_dealii(${target} ${flavour})
  tetwave_precompile(${target} <deal.II/dofs/dof_accessor.h> <deal.II/fe/fe_values.h>
    <deal.II/fe/fe_simplex_p.h> <deal.II/lac/la_parallel_vector.h>)
  tetwave_compile_by_folder(${target})
  set_target_properties(${target} PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

tetwave_add_flavour(tetwave RELEASE)
set_target_properties(tetwave PROPERTIES EXPORT_NAME release)
set(debug_library tetwave)
if(DEAL_II_BUILD_TYPE MATCHES Debug)
  set(debug_library tetwave_debug)
  tetwave_add_flavour(tetwave_debug DEBUG)
  target_compile_options(tetwave_debug PRIVATE -O1)
  set_target_properties(tetwave_debug PROPERTIES EXPORT_NAME debug OUTPUT_NAME tetwave.g)
endif()

# What users link: the flavour that matches the deal.II of their build type.
add_library(tetwave_matching INTERFACE)
target_link_libraries(tetwave_matching INTERFACE
  $<$<CONFIG:Debug>:${debug_library}> $<$<NOT:$<CONFIG:Debug>>:tetwave>)

add_library(tetwave::tetwave ALIAS tetwave_matching)

# Other programs' files. It takes the rest of tetwave from whichever flavour its user links.
file(GLOB_RECURSE format_sources CONFIGURE_DEPENDS formats/*.cc)
add_library(tetwave_formats SHARED ${format_sources})
target_link_libraries(tetwave_formats PRIVATE
  $<BUILD_INTERFACE:tetwave_private> $<BUILD_INTERFACE:tetwave_format_libraries>)
target_include_directories(tetwave_formats SYSTEM PRIVATE
  $<TARGET_PROPERTY:tetwave,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(tetwave_formats PRIVATE
  $<TARGET_PROPERTY:tetwave,INTERFACE_COMPILE_DEFINITIONS>)
target_compile_options(tetwave_formats PRIVATE -O1)
target_link_options(tetwave_formats PRIVATE LINKER:-Bsymbolic-functions)
tetwave_precompile(tetwave_formats)
tetwave_compile_by_folder(tetwave_formats)
set_target_properties(tetwave_formats PROPERTIES EXPORT_NAME formats_alone
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
add_library(tetwave_with_formats INTERFACE)
target_link_libraries(tetwave_with_formats INTERFACE tetwave_formats tetwave_matching)
add_library(tetwave::formats ALIAS tetwave_with_formats)

file(GLOB_RECURSE app_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} app/*.cc)
list(REMOVE_ITEM app_sources app/main.cc)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS app/dispersion/published.json)
file(READ app/dispersion/published.json published_tables)
configure_file(${PROJECT_SOURCE_DIR}/cmake/published_tables.cc.in published_tables.cc @ONLY)
add_library(tetwave_app STATIC ${app_sources} ${CMAKE_CURRENT_BINARY_DIR}/published_tables.cc)
target_link_libraries(tetwave_app PUBLIC
  tetwave_formats tetwave tetwave_private ZLIB::ZLIB ${MUPARSER_LIBRARY})
target_compile_options(tetwave_app PRIVATE -O1)
tetwave_precompile(tetwave_app <nlohmann/json.hpp>)
tetwave_compile_by_folder(tetwave_app)

add_executable(tetwave_program app/main.cc)
target_link_libraries(tetwave_program PRIVATE tetwave_app CLI11::CLI11)
target_compile_options(tetwave_program PRIVATE -O1)
set_target_properties(tetwave_program PROPERTIES
  OUTPUT_NAME tetwave RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(tetwave_core tetwave_formats tetwave_app tetwave_program
    PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
