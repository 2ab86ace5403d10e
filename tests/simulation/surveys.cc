// What receivers record, loads on surfaces, and shots.

#include <support/media.h>

#include <tetwave/simulation/placing.h>

namespace tetwave::test {
namespace {

using namespace internal;

// A uniform strain and a rigid turn, read before the first step.
TEST(Surveys, StrainRotationAndFibresAreExactForALinearField) {
  const Mat3 gradient{{1, 2, 3}, {-4, 5, 6}, {7, -8, 9}};
  const Mat3 strain = (gradient + gradient.transpose()) / 2;
  for (const char *method : {"ML2n15", "DG2a"}) {
    SimulationSetup<3> setup = plain_setup(method, true, 0.01);
    setup.initial_value = [&](const Coordinates<3> &x) {
      return to_coordinates(gradient * to_vec3(x));
    };
    setup.quantities = {Quantity::strain, Quantity::rotation, Quantity::fibre_strain};
    setup.receivers = fibre_channels<3>({{-0.3, 0, 0}, {0, 0, 0}, {0, 0.3, 0.4}}, 0.2, 0.25);
    ASSERT_EQ(setup.receivers.size(), 3U);
    std::vector<double> values = run_traces(box(2), setup);
    const Vec3 slant(0, 0.6, 0.8);
    EXPECT_LT(
        relative_difference({&values[10], &values[20]}, {1, 5, 9, -1, 5, -1, -7, -2, -3,
                                                         0.25 + 0.75 * slant.dot(strain * slant)}),
        1e-10)
        << method;
    setup.receivers.push_back({"bare", {}});
    EXPECT_TRUE(refuses([&] { run_traces(box(2), setup); }, "('bare') is not on a fibre"));
  }
}

/// A column along z, whose top is pressed on.
RealMatrix pressed(SimulationSetup<3> setup, const Coordinates<3> &traction = {}) {
  const Mesh mesh = slab({0, 0, -4}, {0.08, 0.08, 0}, 0.08, {}, true);
  setup.boundaries.others = Boundary::free_surface;
  setup.sampling_interval = 0.05;
  setup.sources =
      surface_sources<3>(mesh, setup, {{"z max"}, Wavelet::gaussian(1, 1.4), 3, traction});
  setup.receivers = {{"", {0.03, 0.04, -1.03}}};
  return trace_matrix(mesh, setup);
}

double misfit(const RealVector &trace, double factor, double speed, const Wavelet &wavelet) {
  const RealVector exact = RealVector::NullaryExpr(trace.size(), [&](Index k) {
    return factor * wavelet(0.05 * static_cast<double>(k) - 1.03 / speed);
  });
  return (trace - exact).norm() / exact.norm();
}

TEST(Surveys, ASurfaceLoadSendsAPlaneWave) {
  const Wavelet pulse = Wavelet::gaussian(1, 1.4);
  SimulationSetup<3> setup = plain_setup("ML3n32", true, 3.6);
  setup.quantities = {Quantity::velocity};
  const RealMatrix solid = pressed(setup, {2, 0, 0});
  EXPECT_LT(misfit(solid.col(0), 2 / 1.3, 1, pulse), 2e-3);
  EXPECT_LT(misfit(solid.col(2), -3 / (1.3 * 1.8), 1.8, pulse), 2e-3);

  setup.quantities = {Quantity::pressure, Quantity::velocity, Quantity::displacement};
  for (const Material<3> &material :
       {Material<3>::acoustic(1.3, 1.1), Material<3>::fluid(1.3, 1.1)})
    for (const bool corrects : {false, true}) {
      setup.materials = {material};
      setup.time.order = corrects ? 2 : 4;
      setup.time.correct_traces = corrects;
      const RealMatrix traces = pressed(setup);
      EXPECT_LT(misfit(traces.col(0), 3, 1.1, pulse), 2e-3);
      EXPECT_LT(misfit(traces.col(3), -3 / (1.3 * 1.1), 1.1, pulse), 5e-3);
      EXPECT_LT(misfit(traces.col(6), -3 / (1.3 * 1.1 * std::sqrt(pi)), 1.1,
                       Wavelet::smooth_step(1, 1.4)),
                2e-3);
    }
  EXPECT_TRUE(refuses([&] { pressed(setup, {1, 0, 0}); }, "no traction"));
  EXPECT_TRUE(refuses(
      [&] {
        surface_sources<3>(box(1), setup, {{"z max"}, pulse, 1});
      },
      "free surface"));
}

TEST(Surveys, HeightsFollowACurvedSurface) {
  start_mpi();
  const Workspace space;
  space.run("gmsh -3 -order 2 $SOURCE/prm/ball.geo -setnumber size 0.4 -o ball.msh");
  const Mesh ball = Mesh::from_gmsh(space / "ball.msh", CellShapes::curved);
  const auto heights = surface_heights<3>(ball, {{0.36, 0.48, 9}, {0.9, 0.9, 0}}, false);
  EXPECT_NEAR(heights[0].value_or(0), -0.8, 1e-3);
  EXPECT_FALSE(heights[1]);
}

TEST(Shots, GiveTheTracesOfRunsOfTheirOwn) {
  const Workspace space;
  space.run("cp $SOURCE/tests/data/media.prm .");
  const std::string run =
      "tetwave simulate media.prm --set 'Time/End time=2.5' --set Solver/Precision=single "
      "--set 'Receivers/Line=0,0.2,1;1,0.2,1;3' --set 'Output/Checkpoint interval=9' ";
  space.run(run + "--output alone --set Source/Type=none; mpirun -n 2 " + run + "--set Shots=true");
  EXPECT_LT(
      relative_difference(saved_traces(space, "output/shot-0002"), saved_traces(space, "alone")),
      1e-3);
  EXPECT_EQ(space.json("output/summary.json")["shots"][1]["source"], "Source 2");
  const std::string log = space.run("rm output/shot-0002/{summary.json,traces.csv}; " + run +
                                    "--set Shots=true --resume 2>&1");
  EXPECT_FALSE(contains(log, "Shot 1 of"));
  EXPECT_TRUE(contains(log, "Resuming"));
  EXPECT_LT(
      relative_difference(saved_traces(space, "output/shot-0002"), saved_traces(space, "alone")),
      1e-3);
}

} // namespace
} // namespace tetwave::test
