#include <support/simulations.h>

#include <simulation/checks/energy_watch.h>

namespace tetwave::test {
namespace {

using namespace internal;

TEST(Energy, IsKeptOverAHundredThousandSteps) {
  const Mesh mesh = box(2);
  for (const auto &[name, elastic] : {std::pair{"ML1", true},
                                      {"ML3n32", false},
                                      {"ML2n15", true},
                                      {"ML4n60", false},
                                      {"DG2a", false},
                                      {"DG1b", true}}) {
    SimulationSetup<3> setup = plain_setup(name, elastic, 1);
    setup.initial_value = bump;
    setup.time.step = 0.9 * Simulation<3>(mesh, setup).stable_step();
    setup.time.end_time = 100000 * setup.time.step;
    Simulation<3> simulation(mesh, setup);
    simulation.run();
    ASSERT_EQ(simulation.n_steps_done(), 100000U);
    double drift = 0;
    for (const auto &[time, energy] : simulation.energy_history())
      drift = std::max(drift, std::abs(energy / simulation.energy_history()[0][1] - 1));
    EXPECT_LT(drift, 1e-9) << name;
    std::cout << name << ": drift " << drift << '\n';
  }
}

TEST(Energy, NeverGrowsWithDamping) {
  const Mesh mesh = box(2);
  for (const std::string &name : only_quick(Method<3>::names()))
    for (const bool elastic : {false, true}) {
      SimulationSetup<3> setup = plain_setup(name, elastic, 6);
      setup.initial_value = bump;
      setup.boundaries = {Boundary::absorbing,
                          {{"x max", Boundary::sponge}, {"z max", Boundary::free_surface}},
                          0.3};
      setup.time.step_fraction = 1;
      Simulation<3> simulation(mesh, setup);
      simulation.run();
      const auto &history = simulation.energy_history();
      for (std::size_t k = 1; k < history.size(); ++k)
        ASSERT_LE(history[k][1], history[k - 1][1] + 1e-13 * history[0][1]) << name;
      EXPECT_LT(history.back()[1], 0.7 * history[0][1]) << name;
    }
}

/// The amplitude that is left of a wave packet after it has met the far end of a periodic channel
/// at an angle. The wavelength is 1, and has nine elements.
double reflection(const char *method, Boundary kind, double degrees, double step_fraction = 0.9) {
  start_mpi();
  const double along = 2 * pi * std::cos(degrees * pi / 180);
  const double across = 2 * pi * std::sin(degrees * pi / 180);
  const double width = across > 0 ? 2 * pi / across : 0.2;
  const double length = kind == Boundary::sponge ? 18 : 16;
  const Mesh mesh = Mesh::box(
      {0, 0, 0}, {length, width, 0.2},
      {static_cast<unsigned>(5 * length), static_cast<unsigned>(std::round(5 * width)), 1},
      {false, true, true});
  SimulationSetup<3> setup = plain_setup(method, false, length * 2 * pi / along);
  setup.boundaries = {Boundary::neumann, {{"x max", kind}}, 2};
  setup.time.step_fraction = step_fraction;
  // A sum of plane waves that all travel to the right.
  const auto packet = [=](const Coordinates<3> &x, bool velocity) {
    double sum = 0;
    for (int j = -25; j <= 25; ++j) {
      const double k = along + 0.15 * j;
      const double phase = k * (x[0] - 8) + across * x[1];
      sum += std::exp(-std::pow(0.15 * j, 2)) *
             (velocity ? std::hypot(k, across) * std::sin(phase) : std::cos(phase));
    }
    return Coordinates<3>{sum};
  };
  setup.initial_value = [&](const Coordinates<3> &x) { return packet(x, false); };
  setup.initial_velocity = [&](const Coordinates<3> &x) { return packet(x, true); };
  Simulation<3> simulation(mesh, setup);
  const double before = simulation.l2_distance({});
  simulation.run();
  const double ratio = simulation.l2_distance({}) / before;
  std::cout << method << (kind == Boundary::sponge ? " sponge " : " absorbing ") << degrees << ' '
            << step_fraction << ": " << ratio << '\n';
  return ratio;
}

TEST(Reflection, FollowsTheFirstOrderFormulaAndIsLessBehindASponge) {
  for (const double degrees : {30, 45}) {
    const double cosine = std::cos(degrees * pi / 180);
    EXPECT_NEAR(reflection("ML3n32", Boundary::absorbing, degrees), (1 - cosine) / (1 + cosine),
                0.01);
  }
  for (const double degrees : {0, 30, 45})
    EXPECT_LT(reflection("ML3n32", Boundary::sponge, degrees), 0.01);
  EXPECT_LT(reflection("DG3a", Boundary::sponge, 0), 0.01);
}

/// What is left of a plane pulse that has met an absorbing face head on, which is all error.
double remainder_of_pulse(const char *method, unsigned order, unsigned n) {
  start_mpi();
  SimulationSetup<3> setup = plain_setup(method, false, 1);
  setup.boundaries.by_tag = {{"x max", Boundary::absorbing}};
  setup.time.order = order;
  const auto pulse = [](double x) { return std::exp(-80 * (x - 0.5) * (x - 0.5)); };
  setup.initial_value = [=](const Coordinates<3> &x) { return Coordinates<3>{pulse(x[0])}; };
  setup.initial_velocity = [=](const Coordinates<3> &x) {
    return Coordinates<3>{160 * (x[0] - 0.5) * pulse(x[0])};
  };
  Simulation<3> simulation(Mesh::box({0, 0, 0}, {1, 1.0 / n, 1.0 / n}, {n, 1, 1}), setup);
  const double before = simulation.l2_distance({});
  simulation.run();
  return simulation.l2_distance({}) / before;
}

TEST(Reflection, HeadOnItIsOfSecondOrderInTheStepOrBetter) {
  for (const char *method : {"ML3n32", "ML4n65", "DG3a"})
    for (const unsigned order : {4, 6, 8}) {
      const double coarse = remainder_of_pulse(method, order, 16);
      const double fine = remainder_of_pulse(method, order, 32);
      const double of_leap_frog = remainder_of_pulse(method, 2, 32);
      std::cout << fmt::format("{}, order {}: {:.2g}, {:.2g}; leap-frog {:.2g}\n", method, order,
                               coarse, fine, of_leap_frog);
      EXPECT_LT(fine, coarse / 3.8) << method << order;
      EXPECT_LT(fine, 2 * of_leap_frog) << method << order;
    }
}

// Plain dashpots would let the highest modes of flat cells grow.
TEST(Energy, NeverGrowsOnFlatCellsAtTheLongestStep) {
  start_mpi();
  for (const double thickness : {0.03, 0.3})
    for (const unsigned order : {4, 6, 8, 12})
      for (const auto &[method, is_elastic] : {std::pair{"ML1", true}, {"ML3n32", false}}) {
        SimulationSetup<3> setup = plain_setup(method, is_elastic, 1);
        setup.initial_value = bump;
        setup.boundaries.others = Boundary::absorbing;
        setup.time.order = order;
        const Mesh mesh = Mesh::box({-0.5, -0.5, 0}, {0.5, 0.5, thickness}, {2, 2, 1});
        setup.time.step = Simulation<3>(mesh, setup).stable_step();
        setup.time.end_time = 1000 * setup.time.step;
        Simulation<3> simulation(mesh, setup);
        simulation.run();
        const auto &history = simulation.energy_history();
        for (std::size_t k = 1; k < history.size(); ++k)
          ASSERT_LE(history[k][1], history[k - 1][1] + 1e-12 * history[0][1]) << method << order;
        EXPECT_GE(history.back()[1], -1e-12 * history[0][1]) << method << order;
      }
}

/// When an EnergyWatch ends a run whose energy is this function of the time, if it does.
std::optional<double> time_of_alarm(const std::function<double(double)> &energy) {
  EnergyWatch watch({{{}, {1}, {}, Wavelet::ricker(1, 1.2)}});
  for (unsigned k = 1; k <= 200; ++k)
    if (const double time = 0.5 * k; !watch.add(time, {energy(time), energy(time) / 2}))
      return time;
  return watch.warnings().empty() ? std::nullopt : std::optional(100.0);
}

TEST(Energy, GrowthEndsTheRunButASteadyPushDoesNot) {
  EXPECT_LT(time_of_alarm([](double t) { return std::exp(-t) + 1e-12 * std::exp(t); }), 35);
  EXPECT_TRUE(time_of_alarm([](double t) { return std::exp(-t) + 1e-12 * std::exp(0.2 * t); }));
  EXPECT_FALSE(time_of_alarm([](double t) { return t * t; }));
  EXPECT_FALSE(time_of_alarm([](double t) { return std::exp(-t) + 1e-8 * t * t; }));

  const Workspace space;
  space.write("a.prm",
              "set Method = ML1\nsubsection Source\nset Position = 0.1, 0, 0\nend\n"
              "subsection Receivers\nset Positions = 0.5, 0, 0\nend\nsubsection Time\n"
              "set End time = 100\nset Step fraction = 1.02\nset Check step = false\nend\n");
  EXPECT_EQ(space.shell("tetwave simulate a.prm").status, 1);
  EXPECT_EQ(space.json("output/summary.json")["complete"], false);
  EXPECT_EQ(space.json("output/summary.json")["warnings"].back()["kind"], "growing-field");
  const double last_time = space.csv("output/traces.csv").back()[0];
  EXPECT_TRUE(last_time > 1 && last_time < 50) << last_time;
}

} // namespace
} // namespace tetwave::test
