add_executable(benchmarks analysis.cc limits.cc main.cc open_stepper.cc operators.cc
  public_classes.cc)
target_link_libraries(benchmarks PRIVATE tetwave tetwave_private CLI11::CLI11)
target_include_directories(benchmarks PRIVATE ${PROJECT_SOURCE_DIR}/tests)
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)
