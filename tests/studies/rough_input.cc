// Materials and loads that change within a cell, and cells that single precision cannot take.

#include <support/cases.h>

#include <space/cell_averages.h>
#include <studies/jumps.h>
#include <tetwave/simulation/placing.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

Vec3 random_vector(std::mt19937 &random) {
  return {noise(random()), noise(random()), noise(random())};
}

TEST(Averaging, GivesFineLayersTheSpeedsOfBackusAtAnyDip) {
  std::mt19937 random(3);
  const CellRule rule = gauss_cell_rule(3);
  for (unsigned trial = 0; trial < 6; ++trial) {
    const Vec3 normal = random_vector(random).normalized();
    const Mat3 jacobian =
        Mat3::Identity() + 0.3 * random_vector(random) * random_vector(random).transpose();
    const auto layers = [&](const Barycentric &b) {
      return std::sin(400 * normal.dot(jacobian * Vec3(&b[1]))) > 0 ? Material<3>::elastic(1, 2, 1)
                                                                    : Material<3>::elastic(1, 5, 3);
    };
    const std::vector<Material<3>> means = mean_stiffnesses(layers, jacobian, rule, {20000, 1});
    Vec3 squares = Vec3::Zero();
    for (std::size_t q = 0; q < means.size(); ++q) {
      const Vec3 along = normal.unitOrthogonal();
      const Vec3 across = normal.cross(along);
      const RealMatrix through = normal_stiffness(means[q], normal);
      squares += rule.weights[q] * Vec3(normal.dot(through * normal), along.dot(through * along),
                                        across.dot(normal_stiffness(means[q], along) * across));
    }
    EXPECT_TRUE(is_close(squares[0], 2 / (1.0 / 4 + 1.0 / 25), 0.02));
    EXPECT_TRUE(is_close(squares[1], 2 / (1.0 + 1.0 / 9), 0.02));
    EXPECT_TRUE(is_close(squares[2], (1.0 + 9) / 2, 0.02));
  }
}

TEST(Averaging, KeepsTheMassAndStaysPositiveAtAnyContrast) {
  std::mt19937 random(4);
  const CellRule rule = gauss_cell_rule(7);
  for (unsigned trial = 0; trial < 20; ++trial) {
    const double contrast = std::pow(1000, noise(random()));
    const double height = 0.3 + 0.25 * noise(random());
    const unsigned corner = trial % 4;
    const auto cut = [&](const Barycentric &b) {
      return b[corner] > height ? Material<3>::elastic(contrast, 3, 1)
                                : Material<3>::elastic(1, 2, 1.2);
    };
    const RealVector inertias = mean_inertias(cut, rule, {5000, 3});
    const double share = std::pow(1 - height, 3);
    EXPECT_NEAR(inertias.dot(weights_of(rule)), 1 + share * (contrast - 1),
                0.005 * std::abs(contrast - 1));
    EXPECT_GT(inertias.minCoeff(), 0.59 * std::min(contrast, 1.0));
    for (const Material<3> &mean : mean_stiffnesses(cut, Mat3::Identity(), rule, {500, 3}))
      EXPECT_GT(mean.speeds(to_coordinates(random_vector(random).normalized()))[0], 0);
  }
}

/// A soft, light bed in the box of echoing_setup(), as a material that varies.
SimulationSetup<3> with_bed(bool elastic) {
  SimulationSetup<3> setup = echoing_setup(0.3);
  setup.sources[0].force = {1, elastic ? 0.5 : 0, elastic ? 1.0 : 0};
  setup.materials = {MaterialRegion<3>([=](const Coordinates<3> &x) {
    const bool is_bed = x[2] > 0.04 && x[2] < 0.17;
    return !is_bed   ? plain_material(elastic)
           : elastic ? Material<3>::elastic(0.9, 1.3, 0.6)
                     : Material<3>::acoustic(0.6, 0.6);
  })};
  return setup;
}

TEST(Averaging, AThinBedIsFollowedOrAveraged) {
  for (const bool elastic : {false, true}) {
    const SimulationSetup<3> setup = with_bed(elastic);
    const std::vector<double> jumps = flat_jumps(Layers(unit_box), setup, 4);
    ASSERT_EQ(jumps.size(), 2U);
    EXPECT_NEAR(jumps[0], 0.04, 1e-13);
    EXPECT_NEAR(jumps[1], 0.17, 1e-13);

    LayeredBox<3> layered = unit_box;
    layered.interfaces = {LayeredBox<3>::flat(0.04), LayeredBox<3>::flat(0.17)};
    Resolution<3> resolution = resolution_of("ML3n32", 4);
    resolution.refinement = 0.8;
    resolution.precision = Precision::single_precision;
    const Traces truth = run(Case<3>(layered, setup), resolution);
    const Case<3> problem(unit_box, setup);
    resolution.refinement = elastic ? 1 : 0.8;
    const double at_points = worst_of(misfits(problem, run(problem, resolution), truth));
    resolution.material_samples = 400;
    const double averaged = worst_of(misfits(problem, run(problem, resolution), truth));
    resolution.refinement = 0.8;
    resolution.follow_jumps = true;
    const double followed = worst_of(misfits(problem, run(problem, resolution), truth));
    std::cout << at_points << " at points, " << averaged << " averaged, " << followed
              << " followed\n";
    EXPECT_LT(averaged, at_points / 2);
    EXPECT_LT(followed, 1e-4);
  }
}

TEST(Averaging, LeavesASmoothMaterialAsItIsAndRefusesSipdg) {
  SimulationSetup<3> setup = echoing_setup(0.3);
  setup.materials = {MaterialRegion<3>([](const Coordinates<3> &x) {
    return Material<3>::acoustic(1 + 0.1 * x[0], 1 + 0.2 * x[2]);
  })};
  const std::vector<double> plain = run_traces(box(3, false, 2), setup);
  setup.material_samples = 300;
  EXPECT_EQ(run_traces(box(3, false, 2), setup), plain);
  EXPECT_TRUE(flat_jumps(Layers(unit_box), setup, 4).empty());
  setup.method = Method<3>("DG2a");
  EXPECT_TRUE(refuses([&] { run_traces(box(3, false, 2), setup); }, "Material samples"));
}

TEST(Profile, HasTheRightForceAndTorqueWhereverItLies) {
  std::mt19937 random(5);
  const Mesh mesh = box(2);
  const SimulationSetup<3> setup = plain_setup("ML3n32", true, 1);
  for (unsigned trial = 0; trial < 8; ++trial) {
    const Vec3 centre = 0.3 * random_vector(random).cwiseProduct(Vec3(1, 1, 0));
    const bool is_disc = trial % 2 == 0;
    SurfaceLoad<3> load{{"z max"}, Wavelet::ricker(1, 1.2), 1};
    load.profile = [&](const Coordinates<3> &x) {
      return (is_disc ? std::hypot(x[0] - centre[0], x[1] - centre[1]) < 0.15
                      : std::abs(x[0] - centre[0]) < 0.04)
                 ? 1
                 : 0;
    };
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (const Source<3> &source : surface_sources(mesh, setup, load))
      sums -= source.force[2] * Eigen::Vector2d(1, source.position[0]);
    EXPECT_TRUE(is_close(sums[0], is_disc ? pi * 0.15 * 0.15 : 0.08, 1e-3)) << trial;
    EXPECT_NEAR(sums[1] / sums[0], centre[0], 2e-4) << trial;
  }
}

TEST(SinglePrecision, IsTakenOnlyWhereItHolds) {
  start_mpi();
  const auto run_with = [](double thickness, Quantity quantity, Precision precision) {
    SimulationSetup<3> setup = plain_setup("ML2n15", true, 1.2);
    setup.sources = {{{0.4, 0.45, 0.15}, {0, 0, 1}, {}, Wavelet::ricker(2, 0.6)}};
    setup.receivers = {{"", {0.8, 0.7, 0.5}}};
    setup.quantities = {quantity};
    setup.sampling_interval = 0.05;
    setup.time.order = 2;
    setup.precision = precision;
    const LayeredBox<3> layers{
        {0, 0, 0}, {1, 1, 1}, {LayeredBox<3>::flat(0.3), LayeredBox<3>::flat(0.3 + thickness)}};
    Simulation<3> simulation(Mesh::bricks(layers, {2, 2, 3}), setup);
    simulation.run();
    EXPECT_EQ(simulation.precision() != precision,
              static_cast<bool>(contains(kinds_of(simulation.warnings()), "single-precision")));
    return std::pair{simulation.precision(), simulation.traces().values};
  };
  for (const Quantity quantity : {Quantity::displacement, Quantity::acceleration})
    for (const double thickness : {0.3, 0.03, 0.01, 0.002}) {
      const auto [taken, traces] = run_with(thickness, quantity, Precision::single_precision);
      const double error = relative_difference(
          traces, run_with(thickness, quantity, Precision::double_precision).second);
      EXPECT_LT(error, 0.02) << thickness;
      EXPECT_TRUE(thickness < 0.3 || taken == Precision::single_precision);
    }
}

} // namespace
} // namespace tetwave::test
