#include <support/media.h>

#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/roots.hpp>

namespace tetwave::test {
namespace {

using namespace internal;

/// A fluid of unit density and speed at z < 0, a solid beyond, and waves with one wavenumber along
/// x.
struct SeaFloor {
  static constexpr double density = 1.8;
  static constexpr double p_speed = 2;
  static constexpr double s_speed = 1.1;
  static constexpr double period = 2;
  static constexpr double k = 2 * pi / period;

  /// The rate at which a wave decays along z, in the Laplace domain.
  static Complex decay(Complex s, double speed) {
    return std::sqrt(k * k + s * s / (speed * speed));
  }

  /// The pressure on the floor over the displacement into it.
  static Complex stiffness(Complex s) {
    const Complex rayleigh = std::pow(2 * k * k + s * s / (s_speed * s_speed), 2) -
                             4 * k * k * decay(s, p_speed) * decay(s, s_speed);
    return density * std::pow(s_speed, 4) * rayleigh / (s * s * decay(s, p_speed));
  }

  static Complex stiffness_of_fluid(Complex s) { return s * s / decay(s, 1); }

  /// Sources and receivers in rows whose weights leave the wavenumber k, and none below 5 k. For
  /// each receiver's z there are columns of the pressure and the displacement.
  static RealMatrix traces(double frequency, double end_time, double source_z,
                           const std::vector<double> &zs) {
    SimulationSetup<3> setup = open_setup("ML3n32", end_time);
    setup.materials = {{Material<3>::fluid(1, 1), {"1"}},
                       {Material<3>::elastic(density, p_speed, s_speed), {"2"}}};
    setup.quantities = {Quantity::pressure, Quantity::displacement};
    constexpr Index n = 6;
    const auto x_of = [](Index i) { return period * (static_cast<double>(i) + 0.3) / n; };
    for (Index i = 0; i < n; ++i) {
      setup.sources.push_back({{x_of(i), 0.07, source_z},
                               {},
                               {},
                               Wavelet::ricker(frequency, 1.4 / frequency),
                               std::cos(k * x_of(i))});
      for (const double z : zs)
        setup.receivers.push_back({"", {x_of(i), 0.11, z}});
    }
    const RealMatrix all =
        trace_matrix(slab({0, 0, -1.5}, {period, period / 12, 1}, period / 12, {0}, true), setup);
    RealMatrix sums = RealMatrix::Zero(all.rows(), all.cols() / n);
    for (Index i = 0; i < n; ++i)
      sums += std::cos(k * x_of(i)) * all.middleCols(i * sums.cols(), sums.cols());
    return sums;
  }
};

TEST(Fluids, ReflectAndTransmitAsTheyShould) {
  const RealMatrix traces = SeaFloor::traces(0.9, 11, -1.3, {-0.55, -0.3, 0});
  // From 20 to 56 degrees, past the critical angle of P waves.
  for (const double frequency : {1.45, 1.1, 0.8, 0.6}) {
    const Complex s(0.7, 2 * pi * frequency);
    const Complex rate = SeaFloor::decay(s, 1);
    const Eigen::Matrix2cd waves{{std::exp(0.55 * rate), std::exp(-0.55 * rate)},
                                 {std::exp(0.3 * rate), std::exp(-0.3 * rate)}};
    const Eigen::Vector2cd amplitudes =
        waves.inverse() *
        Eigen::Vector2cd(laplace(traces.col(0), 0.02, s), laplace(traces.col(4), 0.02, s));
    const Complex solid = SeaFloor::stiffness(s);
    const Complex fluid = SeaFloor::stiffness_of_fluid(s);
    const double of_reflection =
        std::abs(amplitudes[1] / amplitudes[0] - (solid - fluid) / (solid + fluid));
    const double of_transmission =
        std::abs(laplace(traces.col(11), 0.02, s) / amplitudes[0] * (solid + fluid) / 2.0 - 1.0);
    EXPECT_LT(of_reflection, 3e-3) << frequency;
    EXPECT_LT(of_transmission, 3e-3) << frequency;
    std::cout << "errors " << of_reflection << ' ' << of_transmission << '\n';
  }
}

TEST(Fluids, CarryAScholteWave) {
  const auto balance = [](double speed) {
    const Complex s(0, SeaFloor::k * speed);
    return (SeaFloor::stiffness(s) + SeaFloor::stiffness_of_fluid(s)).real();
  };
  const double exact = boost::math::tools::bisect(balance, 0.3, 0.9999,
                                                  boost::math::tools::eps_tolerance<double>(40))
                           .first;
  const RealVector trace = SeaFloor::traces(0.4, 40, -0.1, {0}).col(3);
  const Eigen::ArrayXd windowed =
      trace.array() * Eigen::ArrayXd::LinSpaced(trace.size(), 0, pi).sin().pow(4);
  const auto weakness = [&](double speed) {
    return -std::abs(laplace(windowed, 0.02, {0, SeaFloor::k * speed}));
  };
  const double speed = boost::math::tools::brent_find_minima(weakness, 0.75, 0.95, 24).first;
  EXPECT_TRUE(is_close(speed, exact, 1e-3));
  std::cout << "speed " << speed << ", exact " << exact << '\n';
}

TEST(Fluids, OverLossyRockInAColumnWithEveryLumpedElement) {
  for (const std::string &method : only_quick(ElementDefinition<3>::built_in_names())) {
    SimulationSetup<3> setup = open_setup(method, 6);
    setup.materials = {{Material<3>::fluid(1, 1), {"1"}},
                       {Material<3>::elastic(1.5, 1.6, 1), {"2"}}};
    setup.materials[1].set_quality({10, 10});
    setup.attenuation = {0.7, {}, 0.005};
    setup.sources = {{{0.01, 0.005, -0.9}, {}, {}, Wavelet::ricker(0.7, 2), 1}};
    setup.receivers = {{"", {0.01, 0.005, -0.5}}};
    setup.quantities = {Quantity::pressure};
    const double side = std::array{1.0 / 64, 0.1, 1.0 / 6, 1.0 / 6}[setup.method.degree() - 1];
    const RealVector trace =
        trace_matrix(slab({0, 0, -1}, {side, side, 0.5}, side, {0}, true), setup);

    const Complex s(1, 2 * pi * 0.7);
    const double power = std::atan(0.1) / pi;
    const Complex impedance = 1.5 * 1.6 * std::cos(pi * power / 2) * std::pow(s / s.imag(), power);
    const RealVector wavelet = RealVector::NullaryExpr(trace.size(), [&](Index n) {
      return setup.sources[0].wavelet(0.02 * static_cast<double>(n));
    });
    const Complex incident = laplace(wavelet, 0.02, s) * std::exp(-0.4 * s) / (2 * side * side * s);
    const Complex reflection = (laplace(trace, 0.02, s) / incident - 1.0) * std::exp(s);
    EXPECT_LT(std::abs(reflection - (impedance - 1.0) / (impedance + 1.0)), 0.01) << method;
    std::cout << method << ' ' << std::abs(reflection - (impedance - 1.0) / (impedance + 1.0))
              << '\n';
  }
}

TEST(Fluids, ConserveEnergyWithACurvedInterface) {
  start_mpi();
  const Workspace space;
  space.write(
      "a.geo",
      "SetFactory(\"OpenCASCADE\");\nBox(1) = {-1, -1, -1, 2, 2, 2};\n"
      "Sphere(2) = {0.05, 0, 0, 0.55};\nBooleanDifference(3) = {Volume{1}; Delete;}{Volume{2};};\n"
      "Physical Volume(\"water\") = {3};\nPhysical Volume(\"rock\") = {2};\n"
      "MeshSize{:} = 0.9;\nMeshSize{PointsOf{Volume{2};}} = 0.3;\n");
  space.run("gmsh -3 -order 2 a.geo");
  unsigned count = 0;
  for (const std::string &method : only_quick(ElementDefinition<3>::built_in_names())) {
    SimulationSetup<3> setup = plain_setup(method, true, 0.4);
    setup.materials = {{Material<3>::fluid(1, 1), {"water"}},
                       {Material<3>::elastic(2, 2, 1), {"rock"}}};
    setup.boundaries.others = count % 2 == 0 ? Boundary::neumann : Boundary::free_surface;
    setup.time.order = 2 + 2 * (count % 3);
    setup.initial_velocity = [](const Coordinates<3> &x) {
      return Coordinates<3>{1 + x[1], x[2], 0};
    };
    Simulation<3> simulation(Mesh::from_gmsh(space / "a.msh", ++count % 2 == 0
                                                                  ? CellShapes::curved
                                                                  : CellShapes::as_given),
                             setup);
    simulation.run();
    for (const auto &[time, energy] : simulation.energy_history())
      EXPECT_TRUE(is_close(energy, simulation.energy_history()[0][1], 1e-10)) << method;
  }
}

TEST(Fluids, LoseEnergySteadilyThroughAnAbsorbingFace) {
  start_mpi();
  for (const unsigned order : {2, 4}) {
    SimulationSetup<3> setup = plain_setup("ML3n32", true, 6);
    setup.materials = {{Material<3>::elastic(2, 2, 1), {"1"}}, {Material<3>::fluid(1, 1), {"2"}}};
    setup.boundaries.by_tag = {{"z max", Boundary::absorbing}};
    setup.time.order = order;
    setup.sources = {{{0.1, 0.2, 1}, {0, 0, 1}, {}, Wavelet::ricker(0.8, 1.5)}};
    const LayeredBox<3> box{{0, 0, 0}, {0.3, 0.3, 3}, {LayeredBox<3>::flat(1.5)}};
    Simulation<3> simulation(Mesh::bricks(box, {1, 1, 10}), setup);
    simulation.run();
    const auto &history = simulation.energy_history();
    const std::size_t first = history.size() / 2;
    for (std::size_t k = first + 1; k < history.size(); ++k)
      EXPECT_LT(history[k][1] - history[k - 1][1], 1e-4 * history[first][1]) << order;
    EXPECT_LT(history.back()[1], 0.9 * history[first][1]);
  }
}

TEST(Fluids, AloneHaveThePressureOfAnAcousticModelAndItsUnknowns) {
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 2);
  setup.sources = {{{0.1, 0.2, 0.1}, {1}, {}, Wavelet::ricker(1, 1.5)}};
  setup.receivers = {{"", {-0.3, 0, 0.2}}};
  setup.quantities = {Quantity::pressure};
  setup.time.step_fraction = 0.5; // at longer steps, only a fluid's dashpots become ladders
  setup.boundaries.by_tag = {{"z min", Boundary::free_surface}, {"x max", Boundary::absorbing}};
  const std::vector<double> expected = run_traces(box(3), setup);
  const std::uint64_t n_unknowns = Simulation<3>(box(3), setup).n_unknowns();
  setup.materials = {Material<3>::fluid(1.3, 1)};
  std::swap(setup.sources[0].force[0], setup.sources[0].pressure);
  EXPECT_LT(relative_difference(run_traces(box(3), setup), expected), 1e-4);
  EXPECT_EQ(Simulation<3>(box(3), setup).n_unknowns(), n_unknowns);
}

// A force in the solid and a pressure source in the fluid may change places with their receivers.
TEST(Fluids, AreReciprocal) {
  SimulationSetup<3> setup = open_setup("ML2n15", 4);
  setup.boundaries.others = Boundary::free_surface;
  setup.precision = Precision::double_precision;
  setup.fit_points = true; // or a force in the fluid is spread, and a receiver is not
  setup.materials = {{Material<3>::fluid(1.2, 1), {"1"}}, {Material<3>::elastic(2, 2, 1), {"2"}}};
  const Mesh mesh = slab({0, 0, -1}, {1, 0.25, 1}, 0.25, {0});
  const Coordinates<3> wet{0.3, 0.1, -0.4};
  const Coordinates<3> dry{0.7, 0.2, 0.6};
  const auto trace = [&](const Source<3> &source, const Coordinates<3> &point, Quantity quantity) {
    setup.sources = {source};
    setup.receivers = {{"", point}};
    setup.quantities = {quantity};
    return RealVector(trace_matrix(mesh, setup).rightCols(1));
  };
  const Wavelet wavelet = Wavelet::ricker(1, 1.6);
  const RealVector pressure = trace({dry, {0, 0, 1}, {}, wavelet}, wet, Quantity::pressure);
  EXPECT_LT((pressure + trace({wet, {}, {}, wavelet, 1}, dry, Quantity::acceleration)).norm(),
            1e-4 * pressure.norm());
  const RealVector motion = trace({dry, {0, 0, 1}, {}, wavelet}, wet, Quantity::velocity);
  EXPECT_LT((motion - trace({wet, {0, 0, 1}, {}, wavelet}, dry, Quantity::velocity)).norm(),
            1e-4 * motion.norm());
}

} // namespace
} // namespace tetwave::test
