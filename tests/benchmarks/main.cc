#include <benchmarks/benchmarks.h>

#include <base/parallel.h>

#include <CLI/CLI.hpp>
#include <deal.II/base/mpi.h>

#include <iostream>

// Prints one measurement as JSON. scripts/benchmark runs them all.
int main(int argc, char **argv) try {
  using namespace tetwave;
  CLI::App app("tetwave's benchmarks, on one thread");
  std::string mesh;
  std::string method;
  bool elastic = false;
  bool alone = false;
  bool with_public = false;
  bool single = false;
  app.require_subcommand(1);
  CLI::App *product = app.add_subcommand("operator", "The solver's operator on a Gmsh mesh");
  product->add_option("MESH", mesh)->required();
  product->add_option("METHOD", method)->required();
  product->add_flag("--elastic", elastic);
  product->add_flag("--alone", alone, "Leave out the assembled products");
  product->add_flag("--public", with_public, "Add WaveOperator, WaveStepper and MatrixFree");
  product->add_flag("--single", single, "Only compare steps in single and double precision");
  app.add_subcommand("analysis", "The dispersion analysis");
  const CLI::App *open = app.add_subcommand("stepper", "WaveStepper's features, and transfers");
  CLI11_PARSE(app, argc, argv);

  argc = 1; // deal.II would hand our options to Kokkos
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  const internal::SerialBlas serial;
  std::cout << (single           ? benchmark::time_precisions(mesh, method, elastic)
                : open->parsed() ? benchmark::time_open_stepper()
                : product->parsed()
                    ? benchmark::time_operator(mesh, method, elastic, !alone, with_public)
                    : benchmark::time_analysis())
            << '\n';
  return 0;
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
