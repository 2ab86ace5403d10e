#pragma once

#include <base/lanczos.h>
#include <base/simplex.h>
#include <support/program.h>
#include <tetwave/simulation/simulation.h>

#include <fmt/format.h>

// What the tests of the solver have in common.
namespace tetwave::test {

using Mesh = SimulationMesh<3>;

/// An unstructured mesh of the cube from -side / 2 to side / 2.
inline Mesh gmsh_cube(double size, double side = 1) {
  start_mpi();
  const Workspace space;
  space.run(
      fmt::format("gmsh -3 $SOURCE/prm/cube.geo -setnumber size {} -setnumber side {} -o cube.msh",
                  size, side));
  return Mesh::from_gmsh(space / "cube.msh");
}

inline Mesh box(unsigned n, bool periodic = false, double side = 1) {
  start_mpi();
  return Mesh::box({-side / 2, -side / 2, -side / 2}, {side / 2, side / 2, side / 2}, {n, n, n},
                   {periodic, periodic, periodic});
}

inline Material<3> plain_material(bool elastic) {
  return elastic ? Material<3>::elastic(1.3, 1.8, 1) : Material<3>::acoustic(1.3, 1);
}

inline SimulationSetup<3> plain_setup(const std::string &method, bool elastic, double end_time) {
  SimulationSetup<3> setup;
  setup.method = Method<3>(method);
  setup.materials = {plain_material(elastic)};
  setup.time.end_time = end_time;
  return setup;
}

inline Coordinates<3> bump(const Coordinates<3> &x) {
  const double height =
      std::exp(-20 * (internal::to_vec3(x) - internal::Vec3(0.05, -0.1, 0.02)).squaredNorm());
  return {height, -0.5 * height, 0.8 * height};
}

inline std::vector<double> run_traces(const Mesh &mesh, const SimulationSetup<3> &setup) {
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  return simulation.traces().values;
}

/// In the Euclidean norm; not a number if the reference is zero.
inline double relative_difference(const std::vector<double> &values,
                                  const std::vector<double> &reference) {
  using Values = Eigen::Map<const internal::RealVector>;
  if (values.size() != reference.size())
    return std::numeric_limits<double>::infinity();
  const Values expected(reference.data(), internal::length(reference));
  return (Values(values.data(), expected.size()) - expected).norm() / expected.norm();
}

/// The values of a traces.csv, without the times.
inline std::vector<double> saved_traces(const Workspace &space,
                                        const std::string &folder = "output") {
  std::vector<double> values;
  for (const std::vector<double> &row : space.csv(folder + "/traces.csv"))
    values.insert(values.end(), row.begin() + 1, row.end());
  return values;
}

/// The kinds of the warnings, each followed by a space.
inline std::string kinds_of(const Warnings &warnings) {
  std::string kinds;
  for (const Warning &warning : warnings)
    kinds += warning.kind + " ";
  return kinds;
}

} // namespace tetwave::test
