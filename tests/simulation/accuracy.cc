#include <support/simulations.h>

#include <simulation/setup/free_space.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// The L2 error of a standing wave that is zero on the walls.
double standing_wave_error(const Mesh &mesh, const std::string &method) {
  const auto mode = [](const Coordinates<3> &x) {
    return std::cos(pi * x[0]) * std::cos(pi * x[1]) * std::cos(pi * x[2]);
  };
  SimulationSetup<3> setup = plain_setup(method, false, 0.4);
  setup.boundaries.others = Boundary::free_surface;
  setup.initial_value = [&](const Coordinates<3> &x) { return Coordinates<3>{mode(x)}; };
  const double omega = std::sqrt(3) * pi;
  setup.initial_velocity = [&](const Coordinates<3> &x) { return Coordinates<3>{omega * mode(x)}; };
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  return simulation.l2_distance([&](const Coordinates<3> &x) {
    return Coordinates<3>{mode(x) * (std::cos(0.4 * omega) + std::sin(0.4 * omega))};
  });
}

/// The same for Lame's mode: a shear wave whose traction vanishes on the walls of a cube.
double lame_mode_error(const Mesh &mesh, const std::string &method) {
  const auto mode = [](const Coordinates<3> &x) {
    return Vec3(std::sin(pi * x[0]) * std::cos(pi * x[1]),
                -std::cos(pi * x[0]) * std::sin(pi * x[1]), 0);
  };
  SimulationSetup<3> setup = plain_setup(method, true, 0.6);
  setup.initial_value = [&](const Coordinates<3> &x) { return to_coordinates(mode(x)); };
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  return simulation.l2_distance([&](const Coordinates<3> &x) {
    return to_coordinates(mode(x) * std::cos(0.6 * std::sqrt(2) * pi));
  });
}

void check_orders(double (*error)(const Mesh &, const std::string &),
                  const std::vector<std::string> &methods) {
  const std::array meshes{gmsh_cube(0.3), gmsh_cube(0.14), gmsh_cube(0.075)};
  for (const std::string &name : methods) {
    const unsigned degree = Method<3>(name).degree();
    const Mesh &coarse = meshes[degree == 1 ? 1 : 0];
    const Mesh &fine = meshes[degree == 1 ? 2 : 1];
    const double order =
        3 * std::log(error(coarse, name) / error(fine, name)) /
        std::log(static_cast<double>(fine.n_cells()) / static_cast<double>(coarse.n_cells()));
    EXPECT_GT(order, degree + 0.7) << name;
    std::cout << name << ": order " << order << '\n';
  }
}

TEST(AcousticConvergence, HasOrderPPlusOne) {
  check_orders(standing_wave_error, only_quick(Method<3>::names()));
}

TEST(ElasticConvergence, HasOrderPPlusOne) {
  check_orders(lame_mode_error, {"ML1", "ML2n15", "ML3n32", "ML4n65", "DG1a", "DG2b", "DG3a"});
}

// Run by scripts/validate.
TEST(SlowConvergence, IsOfOrderPPlusOneForEveryElasticMethod) {
  check_orders(lame_mode_error, only_quick(Method<3>::names()));
}

TEST(SlowDegreeFive, ConvergesAtOrderSix) {
  check_orders(standing_wave_error, {"ML5n115"});
  check_orders(lame_mode_error, {"ML5n115"});
}

TEST(Accuracy, GradedMaterialsKeepTheOrder) {
  // With density exp(2 x) and speed 1, exp(x) cos(pi x) cos(pi y) has omega^2 = 2 pi^2 + 1.
  const auto mode = [](const Coordinates<3> &x) {
    return std::exp(x[0]) * std::cos(pi * x[0]) * std::cos(pi * x[1]);
  };
  for (const char *name : {"ML2n15", "ML3n32", "ML4n61", "DG2a", "DG3b"}) {
    SimulationSetup<3> setup = plain_setup(name, false, 0.5);
    setup.materials = {MaterialRegion<3>(
        [](const Coordinates<3> &x) { return Material<3>::acoustic(std::exp(2 * x[0]), 1); })};
    setup.boundaries = {Boundary::dirichlet,
                        {{"z min", Boundary::neumann}, {"6", Boundary::neumann}}};
    setup.initial_value = [&](const Coordinates<3> &x) { return Coordinates<3>{mode(x)}; };
    const auto error = [&](unsigned n) {
      Simulation<3> simulation(box(n), setup);
      simulation.run();
      return simulation.l2_distance([&](const Coordinates<3> &x) {
        return Coordinates<3>{mode(x) * std::cos(0.5 * std::sqrt(2 * pi * pi + 1))};
      });
    };
    EXPECT_GT(std::log2(error(3) / error(6)), setup.method.degree() + 0.7) << name;
  }
}

TEST(Accuracy, TimeOrderIsTwoKWithASource) {
  const Mesh mesh = box(2);
  for (unsigned order = 2; order <= 8; order += 2) {
    SimulationSetup<3> setup = plain_setup("ML1", false, 1.6);
    setup.sources = {
        {{0.1, 0.2, -0.1}, {1}, {}, Wavelet::ricker(1, 0.3)}}; // well under way at time 0
    setup.initial_value = setup.initial_velocity = bump;
    setup.receivers = {{"", {0.3, -0.2, 0.1}}};
    setup.sampling_interval = 0.2;
    setup.time.order = order;
    const auto traces = [&](double step) {
      setup.time.step = step;
      return run_traces(mesh, setup);
    };
    const std::vector<double> middle = traces(0.025);
    EXPECT_NEAR(std::log2(relative_difference(traces(0.05), middle) /
                          relative_difference(middle, traces(0.0125))),
                order, 0.2);
  }
}

TEST(Accuracy, SamplesBetweenStepsAndSampledWaveletsLoseNothing) {
  const Mesh mesh = box(3);
  const Wavelet ricker = Wavelet::ricker(1, 1.6);
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 3);
  setup.sources = {{{0.1, 0.2, -0.1}, {1}, {}, ricker}};
  setup.receivers = {{"surface", {0.5, 0.1, 0.2}}};
  setup.sampling_interval = setup.time.step = 0.01;
  const std::vector<double> on_steps = run_traces(mesh, setup);
  EXPECT_EQ(on_steps.size(), 301U);
  setup.time.step = 0.0137;
  EXPECT_LT(relative_difference(run_traces(mesh, setup), on_steps), 1e-7);

  std::vector<double> times(200);
  std::vector<double> values(200);
  std::generate(times.begin(), times.end(), [k = 0]() mutable { return 0.02 * k++; });
  std::transform(times.begin(), times.end(), values.begin(), ricker);
  setup.sources[0].wavelet = Wavelet::sampled(times, values);
  EXPECT_LT(relative_difference(run_traces(mesh, setup), on_steps), 1e-7);
}

TEST(Accuracy, WaveletsHaveTheirFormulas) {
  const double a = std::pow(pi * 2 * 0.1, 2);
  EXPECT_NEAR(Wavelet::ricker(2, 1)(1.1), (1 - 2 * a) * std::exp(-a), 1e-14);
  EXPECT_NEAR(Wavelet::gaussian(2, 1)(1.1), std::exp(-a), 1e-14);
  EXPECT_NEAR(Wavelet::smooth_step(2, 1)(1.1), (1 + std::erf(std::sqrt(a))) / 2, 1e-14);
  EXPECT_NEAR(Wavelet::sampled({0, 1, 4}, {0, 2, 8})(2), 4, 1e-14);
  EXPECT_TRUE(refuses([] { return Wavelet::sampled({0, 1, 1}, {0, 0, 0}); }, "sample 3"));
}

TEST(Accuracy, ASourceOnAVertexEdgeOrFaceCountsOnce) {
  // The mean pressure of a closed box grows as the double integral of the source.
  for (const char *name : {"ML2n15", "DG2a"})
    for (const Coordinates<3> &position : {Coordinates<3>{0, 0, 0},
                                           {0.25, 0, 0},
                                           {0.2, 0.1, 0},
                                           {0.5, 0.5, 0.5},
                                           {0.21, 0.13, 0.07}}) {
      SimulationSetup<3> setup = plain_setup(name, false, 50);
      setup.sources = {{position, {1}, {}, Wavelet::gaussian(0.1, 15)}};
      Simulation<3> simulation(box(2), setup);
      simulation.run();
      EXPECT_TRUE(is_close(simulation.l2_distance({}), 1.3 * 35 / (0.1 * std::sqrt(pi)), 1e-6))
          << name;
    }
}

/// Five elements for each wavelength at 2.5 times the wavelet's frequency.
double free_space_misfit(const char *method, bool elastic, const Source<3> &source) {
  SimulationSetup<3> setup = plain_setup(method, elastic, 2.3);
  setup.boundaries = {Boundary::absorbing, {}};
  setup.sources = {source};
  setup.receivers = {{"", {0.3, 0.25, -0.2}}};
  setup.sampling_interval = 0.02;
  std::vector<double> exact;
  for (unsigned k = 0; k <= 115; ++k)
    for (unsigned a = 0; a < (elastic ? 3U : 1U); ++a)
      exact.push_back(free_space_field(plain_material(elastic), source,
                                       to_vec3(setup.receivers[0].position), 0.02 * k)[a]);
  const double misfit = relative_difference(
      run_traces(box(elastic ? 20 : 16, false, (elastic ? 20 : 16) * 0.08 * std::cbrt(6)), setup),
      exact);
  std::cout << method << ": misfit " << misfit << '\n';
  return misfit;
}

TEST(FreeSpace, PressureSource) {
  const Source<3> source{{-0.11, -0.07, 0.09}, {2}, {}, Wavelet::ricker(1, 1.1)};
  EXPECT_NEAR(free_space_field(plain_material(false), source, Vec3(0.39, -0.07, 0.09), 1.6)[0],
              1.3 * 2 / (4 * pi * 0.5), 1e-12);
  EXPECT_LT(free_space_misfit("ML3n32", false, source), 0.01);
  EXPECT_LT(free_space_misfit("DG3a", false, source), 0.01);
}

TEST(FreeSpace, Force) {
  EXPECT_LT(free_space_misfit("ML3n32", true,
                              {{-0.11, -0.07, 0.09}, {0.3, -1, 0.6}, {}, Wavelet::ricker(1, 1.1)}),
            0.03);
}

TEST(FreeSpace, MomentTensor) {
  EXPECT_LT(free_space_misfit("ML3n32", true,
                              {{-0.11, -0.07, 0.09},
                               {},
                               {{{0.7, 1, -0.5}, {1, -1, 0.3}, {-0.5, 0.3, 0.4}}},
                               Wavelet::ricker(1, 1.1)}),
            0.03);
}

} // namespace
} // namespace tetwave::test
