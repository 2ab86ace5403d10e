#include <support/cases.h>

#include <mesh/splitting.h>
#include <operators/step_levels.h>
#include <space/mesh_part.h>
#include <studies/differences.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(Case, RunsAsTheSimulationOfItsSetupDoes) {
  const SimulationSetup<3> setup = echoing_setup();
  const Case<3> problem(unit_box, {2, 2, 2}, setup);
  Resolution<3> resolution(setup);
  resolution.refinement = 1.5;
  EXPECT_EQ(run(problem, resolution).values, run_traces(box(3, false, 2), setup));
  resolution.refinement = 100;
  EXPECT_TRUE(refuses([&] { run(problem, resolution); }, "Refinement"));
  resolution.refinement = 1.5;
  EXPECT_TRUE(refuses([&] { run(Case<3>(box(2, false, 2), setup), resolution); }, "whole numbers"));
  EXPECT_TRUE(
      refuses([&] { run(Case<3>(unit_box, setup), resolution); }, "Elements per wavelength"));
}

/// Of three receivers, from a function of their index and the time.
Traces pulses(double interval, const std::function<double(std::size_t, double)> &value) {
  Traces traces;
  for (unsigned k = 0; k * interval < 6; ++k) {
    traces.times.push_back(k * interval);
    for (std::size_t receiver = 0; receiver < 3; ++receiver)
      traces.values.push_back(value(receiver, k * interval));
  }
  return traces;
}

TEST(Case, ComparesTracesWithOtherTimes) {
  const Case<3> problem(unit_box, echoing_setup());
  const Wavelet pulse = Wavelet::ricker(1, 3);
  const Traces reference =
      pulses(0.031, [&](std::size_t k, double t) { return k == 2 ? 0 : pulse(t); });
  const Traces own =
      pulses(0.05, [&](std::size_t k, double t) { return (k == 1 ? 1.02 : 1) * pulse(t); });
  const std::vector<Misfit> found = misfits(problem, own, reference);
  ASSERT_EQ(found.size(), 3U);
  EXPECT_LT(found[0].relative_l2.value_or(1), 1e-7);
  EXPECT_TRUE(is_close(found[1].relative_l2.value_or(0), 0.02, 1e-5));
  EXPECT_FALSE(found[2].relative_l2);
  EXPECT_TRUE(refuses(
      [&] {
        misfits(problem, own, {{0, 1}, {1, 2}});
      },
      "not those of this problem"));
}

// Errors that go as (h f)^order, whose order the comparison is not told.
TEST(Case, TheDifferenceOfTwoRunsGivesTheErrorAtAnyOrder) {
  const SimulationSetup<3> setup = echoing_setup();
  const Wavelet pulse = Wavelet::ricker(1, 3);
  const auto run_with = [&](double size) {
    return pulses(0.02, [&](std::size_t k, double t) {
      const unsigned order = 2 * k + 2;
      return pulse(t) + 1e-2 * pulse.taylor_terms(t, size / 10, order + 1)[order];
    });
  };
  const Traces exact = run_with(1e-9);
  const std::vector<Difference> found = compare_runs(setup, run_with(1.35), run_with(1), 1.35, 7);
  const std::vector<Misfit> errors = misfits(Case<3>(unit_box, setup), run_with(1), exact);
  for (std::size_t k = 0; k < 3; ++k) {
    const double ratio = found[k].errors[0] / errors[k].relative_l2.value_or(0);
    EXPECT_TRUE(ratio > 0.7 && ratio < 2) << k << ": " << ratio;
    EXPECT_LT(found[k].error_after(1.3), found[k].errors[0] / 1.5);
  }
}

TEST(Splitting, KeepsVolumesTagsAndQuality) {
  const TetMesh given = gmsh_cube(0.7).data();
  TetMesh mesh;
  const auto worst_shape = [&] {
    double worst = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
      worst = std::max(worst, shape_stiffness(mesh.cell(cell).jacobian()) *
                                  std::pow(mesh.cell(cell).volume(), 2.0 / 3));
    return worst;
  };
  mesh = split_cells(given, 2);
  const double once = worst_shape();
  const std::size_t n_tagged = mesh.tagged_faces.size();
  mesh = split_cells(given, 6);
  EXPECT_LT(worst_shape(), 1.001 * once);
  EXPECT_EQ(mesh.tagged_faces.size(), 9 * n_tagged);
  const std::vector<std::uint32_t> others = mesh.pair_faces();
  double volume = 0;
  double area = 0;
  for (std::uint32_t side = 0; side < others.size(); ++side) {
    volume += mesh.cell(side / 4).signed_volume() / 4;
    area += others[side] == side ? mesh.cell(side / 4).area_vector(side % 4).norm() : 0;
  }
  EXPECT_TRUE(is_close(volume, 1, 1e-10));
  EXPECT_TRUE(is_close(area, 6, 1e-10));
}

TEST(Splitting, KeepsTheShapeOfCurvedCells) {
  start_mpi();
  const Workspace space;
  space.run("gmsh -3 -order 2 $SOURCE/prm/ball.geo -clmin 0.7 -clmax 0.7 -o ball.msh");
  const auto volume_of = [](const TetMesh &mesh) {
    double volume = 0;
    for (std::size_t cell = 0; cell < mesh.cells.size(); ++cell)
      volume += mesh.map(cell).weights(gauss_cell_rule(3)).sum();
    return volume;
  };
  const Mesh ball = Mesh::from_gmsh(space / "ball.msh", CellShapes::curved);
  EXPECT_TRUE(is_close(volume_of(split_cells(ball.data(), 3)), volume_of(ball.data()), 1e-12));
}

} // namespace
} // namespace tetwave::test
