// Plane waves that come in from outside.

#include <support/simulations.h>

#include <physics/material_tensors.h>
#include <tetwave/simulation/processing.h>

namespace tetwave::test {
namespace {

using namespace internal;

constexpr const char *simulate_incident = "tetwave simulate $SOURCE/tests/data/incident/";
constexpr const char *on_a_fixed_mesh =
    " --set Tolerance= --set 'Mesh/Elements per wavelength=2.5' --set Output/Frames=0 ";

double worst_misfit(const Workspace &space, const std::string &arguments) {
  space.run("rm -rf output && " + (simulate_incident + arguments));
  const Json summary = space.json("output/summary.json");
  double worst = 0;
  for (const Json &misfit : summary.at("misfits"))
    worst = std::max(worst, misfit["relative_l2"].get<double>());
  return worst;
}

TEST(IncidentWaves, MatchPropagatorMatrices) {
  const Workspace space;
  EXPECT_LT(worst_misfit(space, "sv.prm --strict"), 0.005);
  EXPECT_LT(worst_misfit(space, "sea.prm --strict"), 0.005);
  EXPECT_LT(worst_misfit(space,
                         "sv.prm --set Source/Direction=0.866025,-0.5 --set Source/Polarization=P "
                         "--set \"Receivers/Reference file=$SOURCE/tests/data/incident/p.csv\""),
            0.005);
  // The same layers as one material that varies, which takes other rules.
  EXPECT_LT(worst_misfit(space, "sv.prm --set 'Material/Density=y < 600 ? 2100 : 2700'" +
                                    std::string(on_a_fixed_mesh)),
            0.005);
}

TEST(IncidentWaves, MatchThemInThreeDimensions) {
  EXPECT_LT(worst_misfit(Workspace(), "sh.prm --set Output/Frames=0"), 0.01);
}

/// The field on the surface of a half space with a valley of radius 1, after Trifunac (1971), for a
/// time factor exp(i omega t). Outside it the speed and the modulus are 1.
Complex trifunac_valley(double omega, double x, double angle, double speed, double modulus) {
  Complex sum = 0;
  for (int n = 0; n < omega * std::max(std::abs(x), 1.0) + 15; ++n) {
    const auto bessel = [&](double z) { return Complex(std::cyl_bessel_j(n, z)); };
    const auto hankel = [&](double z) {
      return Complex(std::cyl_bessel_j(n, z), -std::cyl_neumann(n, z));
    };
    const auto slope = [](const auto &function, double z) {
      return (function(z * (1 + 1e-6)) - function(z * (1 - 1e-6))) / (2e-6 * z);
    };
    const Complex inner = modulus / speed * slope(bessel, omega / speed) / bessel(omega / speed);
    const Complex scattered = (inner * bessel(omega) - slope(bessel, omega)) /
                              (slope(hankel, omega) - inner * hankel(omega));
    const auto outside = [&](double r) {
      return bessel(omega * r) + scattered * hankel(omega * r);
    };
    sum +=
        (n == 0 ? 2.0 : 4.0) * std::pow(Complex(0, x < 0 ? 1 : -1), n) * std::cos(n * angle) *
        (std::abs(x) < 1 ? outside(1) * bessel(omega * std::abs(x) / speed) / bessel(omega / speed)
                         : outside(std::abs(x)));
  }
  return sum;
}

TEST(IncidentWaves, MatchTheExactFieldOfAValley) {
  constexpr double frequency = 0.4;
  constexpr double delay = 5;
  const std::array places{-1.4, -0.6, 0.1, 0.8, 1.3};
  RealMatrix exact = RealMatrix::Zero(161, 6);
  exact.col(0).setLinSpaced(0, 16);
  constexpr double spacing = 0.005;
  for (unsigned k = 1; k * spacing < 4 * frequency; ++k)
    for (std::size_t r = 0; r < places.size(); ++r) {
      const double f = k * spacing;
      const Complex answer = trifunac_valley(2 * pi * f, places[r], pi / 3, 0.6, 0.3) * 4.0 /
                             std::sqrt(pi) * f * f / std::pow(frequency, 3) *
                             std::exp(-std::pow(f / frequency, 2));
      for (Index i = 0; i < exact.rows(); ++i)
        exact(i, static_cast<Index>(r) + 1) +=
            spacing * (answer * std::polar(1.0, 2 * pi * f * (exact(i, 0) - delay))).real();
    }
  std::string text = "time,R1,R2,R3,R4,R5\n";
  for (Index i = 0; i < exact.rows(); ++i)
    text += fmt::format("{}\n", fmt::join(RealVector(exact.row(i)), ","));
  const Workspace space;
  space.write("exact.csv", text);
  // An SH wave obeys the acoustic equation, with the inverse modulus as its density.
  space.write("in.prm", fmt::format(R"(set Dimension = 2
set Tolerance = 0.005
subsection Mesh
  set Box = -1.6, -1.5; 1.6, 0
  set Interfaces = -sqrt(max(0, 1 - x^2))
end
subsection Material
  set Density = 1: 1, 2: 1 / 0.3
  set P wave speed = 1: 1, 2: 0.6
end
subsection Boundary
  set Default = pml
  set Neumann = y max
end
subsection Source
  set Type = plane wave
  set Direction = 0.5, 0.8660254
  set Position = 0, 0
  set Frequency = {}
  set Delay = {}
end
subsection Receivers
  set Positions = {}, 0
  set Reference file = exact.csv
  set Sampling interval = 0.1
end
subsection Time
  set End time = 16
end
)",
                                    frequency, delay, fmt::join(places, ", 0; ")));
  space.run("tetwave simulate in.prm --set Output/Frames=0");
  const Json summary = space.json("output/summary.json");
  for (const Json &misfit : summary.at("misfits"))
    EXPECT_LT(misfit["relative_l2"], 0.01) << misfit["receiver"];
}

SimulationSetup<2> open_plane(const Material<2> &material, const Source<2> &wave) {
  start_mpi();
  SimulationSetup<2> setup;
  setup.method = Method<2>("ML4n18");
  setup.materials = {material};
  setup.boundaries.others = Boundary::pml;
  setup.sources = {wave};
  setup.receivers = {{"inside", {0.3, 0.6}}, {"on a side", {1, 0.2}}};
  setup.time.end_time = 3;
  setup.sampling_interval = 0.02;
  return setup;
}

Traces traces_in_square(const SimulationSetup<2> &setup) {
  Simulation<2> simulation(SimulationMesh<2>::box({0, 0}, {1, 1}, {6, 6}), setup);
  simulation.run();
  return simulation.traces();
}

TEST(IncidentWaves, CrossAnyUniformSolidInAnyDirection) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    const Material<2> solid = Material<2>::vti(2, 2, 1.1, 0.1, 0.08, 0).turned(170 * noise(seed));
    const Vec3 way(std::cos(1.1 * seed), std::sin(1.1 * seed), 0);
    const auto [speeds, motions] = plane_waves(in_space(solid), way);
    const RealVector motion = motions.col(seed % 2);
    // It is in the mesh, and at a receiver, before time 0.
    Source<2> wave{{0.3, 0.6}, {motion(0), motion(1)}, {}, Wavelet::ricker(1, 0.4)};
    wave.direction = {way[0], way[1]};
    SimulationSetup<2> setup = open_plane(solid, wave);
    setup.quantities = {Quantity::field, Quantity::rotation};
    const Traces traces = traces_in_square(setup);
    std::vector<double> exact;
    for (const double time : traces.times)
      for (const Receiver<2> &receiver : setup.receivers) {
        const auto terms = wave.wavelet.taylor_terms(
            time - way.dot(to_vec3(receiver.position) - to_vec3(wave.position)) / speeds(seed % 2),
            1, 2);
        exact.insert(exact.end(), {motion(0) * terms[0], motion(1) * terms[0],
                                   (way[1] * motion(0) - way[0] * motion(1)) * terms[1] /
                                       (2 * speeds(seed % 2))});
      }
    EXPECT_LT(relative_difference(traces.values, exact), 0.01) << seed;
  }
}

TEST(IncidentWaves, ComeBackFromAWallByItsImpedance) {
  for (const bool is_solid : {false, true}) {
    Source<2> wave{{1, 0}, {1, 0}, {}, Wavelet::ricker(1, 1.5), 1};
    wave.direction = {1, 0};
    SimulationSetup<2> setup = open_plane(
        is_solid ? Material<2>::elastic(2, 1.5, 0.8) : Material<2>::acoustic(2, 1.5), wave);
    setup.boundaries = {Boundary::symmetry,
                        {{"x min", Boundary::pml}, {"x max", Boundary::impedance}}};
    setup.boundaries.impedances = {{"", {9}}};
    // The layer between two rollers is damped, as at a plate's end, so its echo is kept out.
    Simulation<2> simulation(SimulationMesh<2>::box({-2, 0}, {1, 1}, {18, 6}), setup);
    simulation.run();
    const Traces &traces = simulation.traces();
    const double reflection = (is_solid ? -1 : 1) * (9.0 - 3) / (9 + 3);
    std::vector<double> exact;
    for (const double time : traces.times)
      exact.push_back(wave.wavelet(time + 0.7 / 1.5) + reflection * wave.wavelet(time - 0.7 / 1.5));
    EXPECT_LT(relative_difference(trace_column(traces, 0), exact), 2e-3) << is_solid;
  }
}

TEST(IncidentWaves, AreTheSameOnRanksAndAfterARestart) {
  const Workspace space;
  for (const std::string problem : {"sv.prm", "sea.prm"}) {
    const std::string run =
        simulate_incident + problem + on_a_fixed_mesh +
        "--set Source/Delay=0.3 --set 'Mesh/Interfaces=600 + 400 * max(0, 1 - (x / 400 - 2)^2)' "
        "--set Time/Order=4 --set 'Time/End time=2' --set 'Receivers/Reference file=' --output ";
    space.run("rm -rf one halves && " + run + "one");
    const std::string fixed = fmt::format("halves --set Time/Step={}",
                                          space.json("one/summary.json")["dt"].get<double>());
    space.run(fmt::format(
        "mpirun -n 3 {}{} --set 'Time/End time=0.5' --set 'Output/Checkpoint interval=100'", run,
        fixed));
    space.run(fmt::format("mpirun -n 2 {}{} --resume", run, fixed));
    EXPECT_LT(relative_difference(saved_traces(space, "halves"), saved_traces(space, "one")), 1e-4)
        << problem;
  }
}

TEST(IncidentWaves, FollowARecordedAcceleration) {
  const Workspace space;
  const auto recorded = [](double t) {
    return 0.2 * std::exp(-std::pow(t - 2.5, 2)) * (std::sin(7 * t) + 0.3);
  };
  std::string text = "PEER NGA STRONG MOTION DATABASE RECORD\r\nMade up\r\nACCELERATION TIME "
                     "SERIES IN UNITS OF G\r\nNPTS=   600, DT=   .0100 SEC,\r\n";
  for (unsigned k = 0; k < 600; ++k) // with noise that no mesh here could carry
    text += fmt::format("{:15.7E}{}", recorded(0.01 * k) * (1 + (k % 2 == 0 ? 0.5 : -0.5)),
                        k % 5 == 4 ? "\r\n" : "");
  space.write("made-up.AT2", text);
  space.run(simulate_incident + std::string("sv.prm") + on_a_fixed_mesh +
            "--set Mesh/Interfaces= --set Material/Density=2700 --set 'Material/P wave speed=5000' "
            "--set 'Material/S wave speed=2900' --set Material/Qp= --set Material/Qs= "
            "--set Source/Direction=0,-1 --set Source/Polarization=SV --set Source/Position=0,0 "
            "--set Source/Delay=0 --set Source/Wavelet=sampled --set 'Source/Wavelet "
            "file=made-up.AT2' --set 'Source/Highest frequency=6' "
            "--set Receivers/Quantity=acceleration --set 'Receivers/Reference file=' --set "
            "'Mesh/Elements per wavelength=5'");
  std::vector<double> found;
  std::vector<double> doubled;
  for (const std::vector<double> &row : space.csv("output/traces.csv")) {
    found.push_back(row[1]);
    doubled.push_back(2 * 9.80665 * recorded(row[0]));
  }
  EXPECT_LT(relative_difference(found, doubled), 0.005);
}

TEST(IncidentWaves, RefuseWhatTheyCannotCross) {
  const Workspace space;
  const std::string run = simulate_incident + std::string("sv.prm") + on_a_fixed_mesh + "--set ";
  for (const auto &[change, message] : std::initializer_list<std::pair<const char *, const char *>>{
           {"'Mesh/Interfaces=600 + x / 20'", "flat layers"},
           {"'Mesh/Topography=x / 20 - 100'", "flat layers"},
           {"'Material/Density=2000 + x / 10'", "flat layers"},
           {"Source/Direction=0.6,-0.8 --set Source/Polarization=SV", "critical angle of 35"},
           {"Source/Polarization=1,0", "along its Direction or across it"},
           {"Source/Polarization=", "needs a Polarization"},
           {"Source/Polarization=SH", "acoustic equation"},
           {"Source/Direction=0,1 --set Source/Polarization=P", "needs a perfectly matched layer"},
           {"'Boundary/Absorbing=x min'", "must be a pml"},
           {"Boundary/Default=absorbing", "needs a perfectly matched layer"},
           {"Mesh/Periodic=x", "periodic in x"},
           {"Method=DG2a", "SIPDG"},
           {"Source/Type=force", "plane wave"}})
    EXPECT_TRUE(space.refuses(run + change, message)) << change;
}

} // namespace
} // namespace tetwave::test
