#include <support/layers.h>

namespace tetwave::test {
namespace {

using namespace internal;

SimulationSetup<3> with_source(const std::string &method, bool elastic, double end_time,
                               unsigned order) {
  SimulationSetup<3> setup = plain_setup(method, elastic, end_time);
  setup.sources = {{{0.1, 0.05, -0.2}, {1, 0.5, 0.2}, {}, Wavelet::ricker(1.2, 1)}};
  setup.receivers = {{"far", {-0.3, 0.2, 0.3}}, {"in the fine cells", {0.21, 0.2, 0.21}}};
  setup.sampling_interval = 0.02;
  setup.time.order = order;
  return setup;
}

/// Its cells shrink towards a point.
Mesh pointed_lattice(double least_size, bool periodic = false) {
  start_mpi();
  if (periodic) // so with a thin layer instead
    return Mesh::lattice({{-0.5, -0.5, -4},
                          {0.5, 0.5, 8},
                          {LayeredBox<3>::flat(0.2), LayeredBox<3>::flat(0.2 + least_size)},
                          {},
                          {true, true, false}},
                         {[](const Coordinates<3> &, unsigned) { return 0.15; }});
  const auto size = [=](const Coordinates<3> &x, unsigned) {
    return std::min(0.16, least_size + 2 * (to_vec3(x) - Vec3::Constant(0.2)).norm());
  };
  return Mesh::lattice({{-0.5, -0.5, -0.5}, {2, 2, 2}}, {size, {{0.2, 0.2, 0.2}}});
}

TEST(SinglePrecision, AgreesWithDoubleForEveryKindOfOperator) {
  const Mesh mesh = box(3);
  for (const char *method : {"ML1", "ML2n15", "ML4n65", "DG1b", "DG3a"})
    for (const unsigned kind : {0, 1, 2, 3}) {
      const bool elastic = kind % 2 == 1;
      SimulationSetup<3> setup = with_source(method, elastic, 1.6, kind < 2 ? 2 : 0);
      setup.time.step = 0.003;
      setup.initial_velocity = bump;
      setup.boundaries = {
          Boundary::absorbing, {{"x min", Boundary::dirichlet}, {"z max", Boundary::sponge}}, 0.3};
      if (kind >= 2)
        setup.materials = {MaterialRegion<3>([=](const Coordinates<3> &x) {
          return elastic ? Material<3>::elastic(1 + x[0] / 2, 1.8, 1)
                         : Material<3>::acoustic(1 + x[0] / 2, 1);
        })};
      Simulation<3> exact(mesh, setup);
      setup.precision = Precision::single_precision;
      Simulation<3> rounded(mesh, setup);
      exact.run();
      rounded.run();
      EXPECT_LT(relative_difference(rounded.traces().values, exact.traces().values), 2e-5)
          << method << kind;
      EXPECT_TRUE(is_close(rounded.energy(), exact.energy(), 1e-4)) << method << kind;
      EXPECT_TRUE(is_close(rounded.l2_distance({}), exact.l2_distance({}), 1e-4)) << method << kind;
    }
}

TEST(SinglePrecision, RoundOffStaysSmallFor100000Steps) {
  SimulationSetup<3> setup = with_source("ML3n32", false, 500, 2);
  setup.sources[0].wavelet = Wavelet::ricker(0.8, 2);
  setup.boundaries.others = Boundary::dirichlet;
  setup.time.step = 0.005;
  setup.sampling_interval = 0.1;
  const std::vector<double> exact = run_traces(box(3), setup);
  setup.precision = Precision::single_precision;
  EXPECT_LT(relative_difference(run_traces(box(3), setup), exact), 1e-4);
}

TEST(SinglePrecision, TakesAnyAmplitudeAndRefusesCoefficientsPastItsRange) {
  SimulationSetup<3> setup = with_source("ML2n15", true, 2, 2);
  setup.precision = Precision::single_precision;
  const std::vector<double> plain = run_traces(box(3), setup);
  for (const double amplitude : {1e-60, 1e60}) {
    setup.sources[0].force = {amplitude, 0.5 * amplitude, 0.2 * amplitude};
    std::vector<double> scaled = run_traces(box(3), setup);
    for (double &value : scaled)
      value /= amplitude;
    EXPECT_LT(relative_difference(scaled, plain), 1e-5);
  }
  setup.materials = {Material<3>::elastic(1e-29, 1.8, 1)};
  EXPECT_TRUE(refuses([&] { run_traces(box(3), setup); }, "range of single precision"));
}

TEST(CorrectedTraces, AreThoseOfExactStepsWhateverTheWavelet) {
  std::vector<double> times(400);
  std::vector<double> values(times.size());
  for (std::size_t k = 0; k < times.size(); ++k) {
    times[k] = 0.01 * static_cast<double>(k);
    values[k] = Wavelet::ricker(1, 1.5)(times[k]);
  }
  for (const Wavelet &wavelet :
       {Wavelet::ricker(1.2, 1.2), Wavelet::smooth_step(1.5, 1), Wavelet::sampled(times, values)})
    for (const double end_time : {2.0, 12.0}) {
      SimulationSetup<3> setup = with_source("ML3n32", false, end_time, 8);
      setup.sources[0].wavelet = wavelet;
      setup.boundaries.others = Boundary::dirichlet;
      const std::vector<double> exact = run_traces(box(3), setup);
      setup.time.order = 2;
      const double plain = relative_difference(run_traces(box(3), setup), exact);
      setup.time.correct_traces = true;
      EXPECT_LT(relative_difference(run_traces(box(3), setup), exact), std::min(plain / 30, 1e-4))
          << end_time;
    }
}

TEST(LocalSteps, ConserveEnergyAndAgreeWithGlobalSteps) {
  for (const auto &[method, elastic, periodic] : {std::tuple{"ML2n15", true, false},
                                                  {"ML1", false, false},
                                                  {"DG2b", false, false},
                                                  {"ML2n15", false, true}})
    for (const unsigned order : {2, 4}) {
      const Mesh mesh = pointed_lattice(0.006, periodic);
      SimulationSetup<3> setup = with_source(method, elastic, 2, order);
      setup.sources[0].wavelet = Wavelet::ricker(1, 1.4);
      setup.boundaries.by_tag = {{"z min", Boundary::dirichlet}};
      setup.time.quick_limit = true;
      Simulation<3> global(mesh, setup);
      setup.time.local_steps = true;
      Simulation<3> local(mesh, setup);
      EXPECT_GT(local.step(), 3.5 * global.step()) << method << order;
      global.run();
      local.run();
      // The long step's phase error over a wavelength, and the error among the fine cells.
      const double square = std::pow(2 * pi * 1.5 * local.step(), 2);
      const double tolerance = order == 2 ? 2 * pi * square / 24 + square / 12
                                          : 2 * pi * square * square / 720 + square / 24;
      // Degree 1 does not resolve the wave, and rings at all frequencies.
      EXPECT_LT(relative_difference(local.traces().values, global.traces().values),
                std::string(method) == "ML1" ? 0.1 : tolerance)
          << method << order;

      // Noise has all the modes that could grow.
      setup.sources.clear();
      setup.initial_value = [](const Coordinates<3> &x) {
        return Coordinates<3>{std::sin(1e4 * (x[0] + x[1] * x[2])), std::sin(1e5 * x[1]), 0};
      };
      setup.time.end_time = 150 * local.step();
      Simulation<3> noisy(mesh, setup);
      const double norm = noisy.l2_distance({});
      noisy.run();
      EXPECT_TRUE(is_close(noisy.energy(), noisy.energy_history().front()[1], 1e-9))
          << method << order;
      EXPECT_LT(noisy.l2_distance({}), 3 * norm) << method << order;
    }
}

TEST(LocalSteps, HaveTheOrderOfTheScheme) {
  const Mesh mesh = pointed_lattice(0.006);
  SimulationSetup<3> setup = with_source("ML2n15", false, 2.4, 4);
  setup.sources[0].wavelet = Wavelet::ricker(1, 1.4);
  setup.receivers
      .pop_back(); // among the fine cells the error falls in jumps, as levels are left out
  const std::vector<double> exact = run_traces(mesh, setup);
  setup.time.local_steps = true;
  for (const unsigned order : {2, 4}) {
    setup.time.order = order;
    setup.time.step = 0;
    const double step = Simulation<3>(mesh, setup).step();
    const auto error = [&](double share) {
      setup.time.step = share * step;
      return relative_difference(run_traces(mesh, setup), exact);
    };
    EXPECT_GT(std::log2(error(1) / error(0.5)), order - 0.4);
  }
}

// The finest cells lie on the sea floor, in a corner of the box. Those of the water set the step.
TEST(LocalSteps, WorkBesideWaterAndTheLayer) {
  start_mpi();
  const Vec3 corner(0, 0, 0.5);
  const auto size = [&](const Coordinates<3> &x, unsigned) {
    return std::min(0.125, 0.03 + 1.5 * (to_vec3(x) - corner).norm());
  };
  const Mesh mesh = Mesh::lattice({{0, 0, -1}, {2, 1.5, 1.5}, {LayeredBox<3>::flat(0.5)}},
                                  {size, {to_coordinates(corner)}});
  for (const bool has_layer : {false, true}) {
    SimulationSetup<3> setup = plain_setup("ML2n15", true, 3.5);
    setup.materials = {{Material<3>::elastic(2, 4, 2), {"1"}}, {Material<3>::fluid(1, 1), {"2"}}};
    setup.sources = {{{0.4, 0.3, 0.1}, {1, 0.5, 0.2}, {}, Wavelet::ricker(0.5, 2.4)}};
    setup.receivers = {{"in rock", {0.05, 0.04, 0.45}}, {"in water", {0.5, 0.2, 0.8}}};
    setup.sampling_interval = 0.05;
    setup.time.order = 4;
    setup.time.quick_limit = true;
    if (has_layer) {
      setup.boundaries.by_tag = {
          {"x min", Boundary::pml}, {"y max", Boundary::pml}, {"z min", Boundary::pml}};
      setup.boundaries.pml_reflection = 0.01;
    }
    Simulation<3> global(mesh, setup);
    setup.time.local_steps = true;
    Simulation<3> local(mesh, setup);
    ASSERT_GT(local.step(), 2 * global.step()) << has_layer;
    global.run();
    local.run();
    const double difference = relative_difference(local.traces().values, global.traces().values);
    std::cout << local.step() / global.step() << " times the step: " << difference << '\n';
    EXPECT_LT(difference, 5e-3) << has_layer;

    setup.sources[0].wavelet = Wavelet::ricker(has_layer ? 0.5 : 6, has_layer ? 2.4 : 0.3);
    setup.time.end_time = has_layer ? 12 : 3;
    Simulation<3> longer(mesh, setup);
    longer.run();
    const auto &history = longer.energy_history();
    const double halfway = history[history.size() / 2][1];
    EXPECT_TRUE(has_layer ? longer.energy() < halfway : is_close(longer.energy(), halfway, 1e-9))
        << has_layer;
  }
}

TEST(LocalSteps, AreLeftOutWhereTheyGainNothing) {
  SimulationSetup<3> setup = with_source("ML2n15", false, 1.5, 2);
  const std::vector<double> global = run_traces(box(4), setup);
  setup.time.local_steps = true;
  EXPECT_EQ(run_traces(box(4), setup), global);
}

TEST(CheaperSteps, CombineWithRanksThreadsAndRestart) {
  const Layers space;
  const std::string thin = " --set Mesh/File= --set 'Mesh/Box=0,0,0;1,1,6' --set "
                           "'Mesh/Interfaces=0.45,0.46' --set 'Mesh/Cell size=0.15' "
                           "--set 'Material/Density=1+z/4' --set 'Material/P wave speed=2' --set "
                           "'Boundary/Dirichlet=x max' --set 'Time/Local steps=true'";
  for (const auto &[arguments, tolerance] :
       {std::pair{thin + " --set Method=ML2n15 --set Time/Order=4 --set 'Solver/Fit points=true'",
                  1e-8},
        {thin + " --set Method=DG1b --set Time/Order=2 --set Solver/Precision=single", 1e-4},
        {" --set Mesh/Improve=true --set Time/Order=automatic --set Solver/Precision=single --set "
         "'Solver/Fit points=true'",
         1e-4}}) {
    const std::vector<double> expected =
        space.traces(arguments + " --set 'Time/Step fraction=0.8'");
    const Json summary = space.json("output/summary.json");
    EXPECT_EQ(summary.value("local_step_levels", Json::array()).empty(),
              arguments.find("Local") == std::string::npos);
    const std::string same =
        arguments + fmt::format(" --set Time/Step={}", summary["dt"].get<double>());
    const std::string automatic = arguments + " --set 'Time/Step fraction=0.8'";
    EXPECT_LT(relative_difference(space.traces(automatic + " --threads 2", 3), expected), tolerance)
        << arguments;
    const std::vector<double> whole = space.traces(same + " --threads 2");
    space.traces(same + " --set 'Time/End time=0.45' --set 'Output/Checkpoint interval=1'", 2);
    EXPECT_LT(relative_difference(space.traces(same + " --resume"), whole), tolerance) << arguments;
    EXPECT_TRUE(
        space.refuses("tetwave simulate layers.prm --resume" + same + " --set 'Source/Frequency=2'",
                      "another wavelet"));
    space.run("rm -r output");
  }
}

} // namespace
} // namespace tetwave::test
