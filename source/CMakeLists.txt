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

# A shared library of this project. Our instances of templates must not be replaced by a user's.
function(tetwave_add_library target export_name)
  add_library(${target} SHARED ${ARGN})
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_link_options(${target} PRIVATE ${bind_locally_flag})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${export_name}
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib INSTALL_RPATH $ORIGIN)
  if(NOT PROJECT_IS_TOP_LEVEL)
    set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL ON)
  endif()
endfunction()

# Each component has files that include deal.II, which are compiled once for each of its flavours,
# and others, which are compiled once.
set(element_core_sources base/files.cc base/text.cc fe/element_definition.cc fe/element_file.cc
  fe/json_tree.cc fe/lumped_element.cc fe/orbits.cc fe/polynomials.cc fe/quadrature_rules.cc)
file(GLOB element_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  dealii/*.cc elements/*.cc)
list(APPEND element_sources fe/basis_polynomials.cc fe/quadrature.cc)
set(wave_sources
  dispersion/baseline_assembly.cc
  dispersion/bloch_assembly.cc
  handlers/dof_operator.cc
  handlers/field_components.cc
  handlers/stepper_equation.cc
  handlers/wave_operator.cc
  handlers/wave_stepper.cc
  mesh/bisection.cc
  mesh/bloch_constraints.cc
  mesh/mapping_fit.cc
  mesh/triangulation.cc
  numerics/conformity.cc
  numerics/field_transfer.cc
  numerics/periodicity.cc
  numerics/point_evaluator.cc
  numerics/shapes_at_points.cc
  numerics/vtu_output.cc
  operators/assembled_operator.cc
  operators/local_stiffness.cc
  physics/face_traces.cc
  physics/forms.cc
  physics/local_assembler.cc
  physics/sipdg.cc
  space/handler_part.cc)
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(FILTER core_sources EXCLUDE REGEX "^(app|dealii|formats)/")
list(REMOVE_ITEM core_sources ${element_core_sources} ${element_sources} ${wave_sources})

# Functions can be replaced only in a shared ELF library, and only on versions that we know.
get_target_property(dealii_type ${DEAL_II_TARGET_RELEASE} TYPE)
set(patch_sources "")
if(dealii_type STREQUAL SHARED_LIBRARY AND CMAKE_EXECUTABLE_FORMAT STREQUAL ELF AND
    DEAL_II_VERSION VERSION_LESS first_untested_dealii)
  file(GLOB patch_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
    dealii/patches/*.cc)
endif()

add_library(tetwave_element_core OBJECT EXCLUDE_FROM_ALL
  ${element_core_sources} ${CMAKE_CURRENT_BINARY_DIR}/built_in_elements.cc)
target_link_libraries(tetwave_element_core PRIVATE tetwave_options)
tetwave_use_dealii(tetwave_element_core RELEASE) # for its Boost
tetwave_compile_as_one(tetwave_element_core)

add_library(tetwave_core OBJECT EXCLUDE_FROM_ALL ${core_sources})
target_link_libraries(tetwave_core PRIVATE tetwave_private)
tetwave_use_dealii(tetwave_core RELEASE) # for its configuration and its MPI
tetwave_precompile(tetwave_core)
tetwave_compile_by_folder(tetwave_core)
set_source_files_properties(operators/kernels/kernels.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

# The three components for one flavour of deal.II. Their targets end in `suffix`.
function(tetwave_add_flavour flavour suffix optimization)
  string(TOLOWER ${flavour} name)
  set(elements tetwave_elements${suffix})
  tetwave_add_library(${elements} elements_${name}
    ${element_sources} $<TARGET_OBJECTS:tetwave_element_core>)
  target_include_directories(${elements} PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${elements} PRIVATE $<BUILD_INTERFACE:tetwave_options> ${CMAKE_DL_LIBS})
  # source/dealii reads private members of deal.II's classes.
  target_compile_options(${elements} PRIVATE -fno-access-control ${optimization})
  tetwave_use_dealii(${elements} ${flavour})
  tetwave_compile_as_one(${elements})

  set(patches tetwave_patches${suffix})
  if(patch_sources)
    tetwave_add_library(${patches} patches_${name} ${patch_sources})
    target_link_libraries(${patches} PUBLIC ${elements}
      PRIVATE $<BUILD_INTERFACE:tetwave_options> ${CMAKE_DL_LIBS})
    target_compile_definitions(${patches} INTERFACE TETWAVE_WITH_PATCHES)
    target_compile_options(${patches} PRIVATE -fno-access-control -O1)
    tetwave_compile_as_one(${patches})
  else()
    add_library(${patches} INTERFACE)
    target_link_libraries(${patches} INTERFACE ${elements})
    set_target_properties(${patches} PROPERTIES EXPORT_NAME patches_${name})
  endif()

  set(waves tetwave_waves${suffix})
  tetwave_add_library(${waves} waves_${name} ${wave_sources} $<TARGET_OBJECTS:tetwave_core>)
  target_link_libraries(${waves} PUBLIC ${elements} PRIVATE $<BUILD_INTERFACE:tetwave_private>)
  target_compile_options(${waves} PRIVATE ${optimization})
  tetwave_compile_as_one(${waves} <deal.II/dofs/dof_accessor.h> <deal.II/fe/fe_values.h>
    <deal.II/fe/fe_simplex_p.h> <deal.II/lac/la_parallel_vector.h>)

  add_library(tetwave${suffix} INTERFACE)
  target_link_libraries(tetwave${suffix} INTERFACE ${patches} ${waves})
  set_target_properties(tetwave${suffix} PROPERTIES EXPORT_NAME ${name})
endfunction()

tetwave_add_flavour(RELEASE "" -O2)
set(debug_suffix "")
if(DEAL_II_BUILD_TYPE MATCHES Debug)
  set(debug_suffix _debug)
  tetwave_add_flavour(DEBUG _debug -O1)
endif()

# What users link: the flavour that matches the deal.II of their build type.
foreach(component IN ITEMS elements patches waves tetwave)
  string(REGEX REPLACE "_tetwave$" "" library tetwave_${component})
  add_library(${library}_matching INTERFACE)
  target_link_libraries(${library}_matching INTERFACE
    $<$<CONFIG:Debug>:${library}${debug_suffix}> $<$<NOT:$<CONFIG:Debug>>:${library}>)
  add_library(tetwave::${component} ALIAS ${library}_matching)
endforeach()

# Other programs' files. It takes the rest of tetwave from whichever flavour its user links.
file(GLOB_RECURSE format_sources CONFIGURE_DEPENDS formats/*.cc)
tetwave_add_library(tetwave_formats formats_alone ${format_sources})
target_link_libraries(tetwave_formats PRIVATE
  $<BUILD_INTERFACE:tetwave_private> $<BUILD_INTERFACE:tetwave_format_libraries>)
target_include_directories(tetwave_formats SYSTEM PRIVATE
  $<TARGET_PROPERTY:tetwave_elements,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(tetwave_formats PRIVATE
  $<TARGET_PROPERTY:tetwave_elements,INTERFACE_COMPILE_DEFINITIONS>)
target_compile_options(tetwave_formats PRIVATE -O1)
tetwave_compile_as_one(tetwave_formats <string>)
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
  tetwave_formats tetwave tetwave_private tetwave_program_libraries)
target_compile_options(tetwave_app PRIVATE -O1)
tetwave_compile_as_one(tetwave_app <nlohmann/json.hpp>)
set_source_files_properties(app/matrix_free_check.cc PROPERTIES
  COMPILE_OPTIONS -O0 SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(tetwave_program app/main.cc)
target_link_libraries(tetwave_program PRIVATE tetwave_app)
target_compile_options(tetwave_program PRIVATE -O0)
set_target_properties(tetwave_program PROPERTIES
  OUTPUT_NAME tetwave RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
if(NOT PROJECT_IS_TOP_LEVEL)
  set_target_properties(tetwave_app tetwave_program PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
if(TETWAVE_ELEMENTS_ONLY)
  set_target_properties(tetwave_waves tetwave_waves${debug_suffix} tetwave_formats tetwave_app
    tetwave_program PROPERTIES EXCLUDE_FROM_ALL ON)
endif()
