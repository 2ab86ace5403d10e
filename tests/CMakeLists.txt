find_package(GTest REQUIRED)
if(DEAL_II_WITH_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
endif()
set(TETWAVE_OUTSIDE_FILES "" CACHE PATH
  "A folder with other projects' meshes in meshes/, which enables the tests on them")

add_library(test_support STATIC support/main.cc support/program.cc)
target_link_libraries(test_support PUBLIC tetwave_private GTest::gtest)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(test_support PUBLIC -O1)
target_include_directories(test_support SYSTEM PRIVATE
  $<TARGET_PROPERTY:tetwave_elements,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_definitions(test_support PRIVATE
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" PROGRAM="$<TARGET_FILE:tetwave_program>"
  MPIEXEC="${MPIEXEC_EXECUTABLE}")

# Open MPI may run as root, and with more ranks than cores; its versions 4 and 5 differ in the names.
set(test_environment OMP_NUM_THREADS=1 OMP_WAIT_POLICY=passive
  TETWAVE_OUTSIDE_FILES=${TETWAVE_OUTSIDE_FILES}
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_mpi_yield_when_idle=1
  OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
  OMPI_MCA_hwloc_base_binding_policy=none PRTE_MCA_hwloc_default_binding_policy=none)

# An executable from test files, with one ctest entry for each of their suites.
function(tetwave_add_tests target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "LIBRARY;SUFFIX" "FILES;HEADERS")
  file(GLOB files CONFIGURE_DEPENDS ${arg_FILES})
  add_executable(${target} ${files})
  target_link_libraries(${target} PRIVATE test_support ${arg_LIBRARY})
  if(arg_HEADERS)
    tetwave_precompile(${target} <gtest/gtest.h> ${arg_HEADERS})
  endif()
  tetwave_compile_by_folder(${target})
  add_dependencies(${target} tetwave_program)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  foreach(file IN LISTS files)
    file(STRINGS ${file} lines REGEX "^TEST(_[FP])?\\(")
    list(TRANSFORM lines REPLACE "^[A-Z_]+\\(([A-Za-z0-9]+),.*" "\\1")
    list(APPEND suites ${lines})
  endforeach()
  list(REMOVE_DUPLICATES suites)
  list(FILTER suites EXCLUDE REGEX "^Slow")
  if(NOT TETWAVE_OUTSIDE_FILES)
    list(FILTER suites EXCLUDE REGEX "^Outside")
  endif()
  foreach(suite IN LISTS suites)
    add_test(NAME ${suite}${arg_SUFFIX}
      COMMAND ${target} --gtest_brief=1 --gtest_filter=${suite}.*)
    set_tests_properties(${suite}${arg_SUFFIX} PROPERTIES TIMEOUT 900
      ENVIRONMENT "${test_environment}")
  endforeach()
endfunction()

tetwave_add_tests(element_tests LIBRARY tetwave FILES fe/*.cc physics/*.cc)
# Without the patches; and with them, but behind deal.II or before one that binds its own calls.
tetwave_add_tests(unpatched_tests LIBRARY tetwave_waves FILES elements/*.cc)
target_compile_options(unpatched_tests PRIVATE -fno-access-control)
add_test(NAME DealIIFirst COMMAND element_tests --gtest_brief=1 --gtest_filter=MassLumped.Conforms*)
set_tests_properties(DealIIFirst PROPERTIES
  ENVIRONMENT LD_PRELOAD=$<TARGET_FILE:${DEAL_II_TARGET_RELEASE}>
  PASS_REGULAR_EXPRESSION "does not link tetwave::patches ahead" FAIL_REGULAR_EXPRESSION FAILED)
add_test(NAME BoundLocally COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/package/bound_locally.py
  $<TARGET_FILE:${DEAL_II_TARGET_RELEASE}> $<TARGET_FILE:tetwave_program> $<TARGET_FILE:element_tests>)
set_tests_properties(BoundLocally PROPERTIES ENVIRONMENT "${test_environment}")
if(TARGET tetwave_debug)
  tetwave_add_tests(element_debug_tests LIBRARY tetwave_debug SUFFIX .debug
    FILES fe/mass_lumped.cc fe/ordinary_code.cc)
  set_tests_properties(MassLumped.debug OrdinaryCode.debug PROPERTIES COST 1000) # start them first
endif()

tetwave_add_tests(triangle_tests LIBRARY tetwave SUFFIX .triangles FILES fe/ordinary_code.cc)
target_compile_definitions(triangle_tests PRIVATE TEST_TRIANGLES)
tetwave_add_tests(operator_tests LIBRARY tetwave FILES operators/*.cc)
if(DEAL_II_WITH_MPI)
  add_test(NAME OnAnyRanks.3 COMMAND ${MPIEXEC_EXECUTABLE} -n 3 $<TARGET_FILE:operator_tests>
    --gtest_brief=1 --gtest_filter=OnAnyRanks.*)
  set_tests_properties(OnAnyRanks.3 PROPERTIES TIMEOUT 900 ENVIRONMENT "${test_environment}")
endif()

add_test(NAME InstalledPackage
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/installed ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR}
    $<IF:$<BOOL:${DEAL_II_WITH_MPI}>,ON,OFF> $<IF:$<BOOL:${DEAL_II_WITH_TRILINOS}>,ON,OFF>)
set_tests_properties(InstalledPackage PROPERTIES COST 1000 ENVIRONMENT "${test_environment}")
add_test(NAME ElementsAlone COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package/light ${DEAL_II_PATH})
if(TARGET doxygen)
  add_test(NAME Doxygen COMMAND ${DOXYGEN_EXECUTABLE} ${PROJECT_BINARY_DIR}/Doxyfile.doxygen
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endif()

# The rest runs the program under mpirun, and against the assembled operator.
if(NOT (DEAL_II_WITH_MPI AND DEAL_II_WITH_TRILINOS))
  message(STATUS "deal.II lacks MPI or Trilinos: the program's tests and the benchmarks are left out")
  return()
endif()

tetwave_add_tests(library_tests LIBRARY tetwave_app HEADERS <nlohmann/json.hpp>
  FILES app/*.cc base/*.cc dispersion/*.cc formats/*.cc inversion/*.cc mesh/*.cc simulation/*.cc
    studies/*.cc time/*.cc)

add_test(NAME Combinations COMMAND /usr/bin/python3 -B ${CMAKE_CURRENT_SOURCE_DIR}/combinations/run.py
  $<TARGET_FILE:tetwave_program> 1 12)
set_tests_properties(Combinations PROPERTIES TIMEOUT 900 ENVIRONMENT "${test_environment}")

add_subdirectory(benchmarks)

# For scripts/lint: flags with which every file compiles.
set(folders $<TARGET_PROPERTY:element_tests,INCLUDE_DIRECTORIES>)
list(TRANSFORM DEAL_II_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE system_folders)
list(REMOVE_ITEM system_folders -isystem/usr/include) # it would hide the C++ library's headers
list(JOIN system_folders "\n" system_folders)
file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/lint/compile_flags.txt CONTENT
  "-std=c++17\n-fopenmp\n-fno-access-control\n${system_folders}\n-isystem$<TARGET_PROPERTY:Eigen3::Eigen,INTERFACE_INCLUDE_DIRECTORIES>\n-I$<JOIN:${folders},\n-I>
-D$<JOIN:$<TARGET_PROPERTY:test_support,COMPILE_DEFINITIONS>,\n-D>
-DTETWAVE_WITH_NETCDF\n-DTETWAVE_WITH_PROJ\n")
