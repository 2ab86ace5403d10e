#include <support/simulations.h>

#include <dispersion/error_law.h>
#include <simulation/setup/free_space.h>
#include <tetwave/simulation/planning.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

double worst_misfit(const Plan<3> &plan) {
  Simulation<3> simulation(plan.mesh, plan.setup);
  simulation.run();
  const Traces traces = simulation.traces();
  const SimulationSetup<3> &setup = plan.setup;
  double worst = 0;
  for (std::size_t r = 0; r < setup.receivers.size(); ++r) {
    std::vector<double> computed;
    std::vector<double> exact;
    for (std::size_t k = 0; k < traces.times.size(); ++k) {
      const Vec3 field = free_space_field(setup.materials[0].at({}), setup.sources[0],
                                          to_vec3(setup.receivers[r].position), traces.times[k]);
      for (unsigned a = 0; a < simulation.n_components(); ++a) {
        exact.push_back(field[a]);
        computed.push_back(
            traces.values[(k * setup.receivers.size() + r) * simulation.n_components() + a]);
      }
    }
    worst = std::max(worst, relative_difference(computed, exact));
  }
  return worst;
}

TEST(Tolerance, IsMetByThePlanOfOneRunOnPlainProblems) {
  start_mpi();
  std::mt19937 random(7);
  const auto vector = [&] { return Vec3{noise(random()), noise(random()), noise(random())}; };
  double sum_of_logarithms = 0;
  constexpr unsigned n_trials = 6;
  for (unsigned trial = 0; trial < n_trials; ++trial) {
    SimulationSetup<3> setup = plain_setup("ML1", trial % 3 > 0, 3.5);
    Source<3> source{to_coordinates(0.2 * vector()), {1}, {}, Wavelet::ricker(1, 1.2)};
    if (const Vec3 a = vector(), b = vector(); trial % 3 == 2)
      source = {source.position,
                {},
                {{{a[0], b[0], b[1]}, {b[0], a[1], b[2]}, {b[1], b[2], a[2]}}},
                source.wavelet};
    setup.sources = {source};
    for (const double distance : {1.1, 1.3, 1.5})
      setup.receivers.push_back(
          {"", to_coordinates(to_vec3(source.position) + distance * vector().normalized())});
    setup.sampling_interval = 0.04;
    const double tolerance = trial % 3 == 0 ? 0.01 / (1 + trial) : 0.04;
    const Plan<3> plan =
        plan_simulation({tolerance}, LayeredBox<3>{{-4.2, -4.2, -4.2}, {4.2, 4.2, 4.2}}, setup);
    EXPECT_TRUE(plan.warnings.empty());
    const double misfit = worst_misfit(plan);
    EXPECT_LT(misfit, tolerance) << trial;
    sum_of_logarithms += std::log(misfit / tolerance);
  }
  EXPECT_GT(std::exp(sum_of_logarithms / n_trials), 0.2);
}

TEST(Tolerance, TabulatedConstantsAreThoseOfTheAnalysis) {
  for (const Method<3> method : {"ML2n15", "ML3n32", "ML4n65"})
    for (const double ratio : {1.0, 1.5, 1.73, 2.0, 3.0, 5.0, 10.0}) {
      const double tolerance = ratio == 1.73 ? 0.1 : 0.01; // between two entries
      const WaveErrors constants = ErrorLaw::constants(method, ratio);
      const WaveErrors errors = ErrorLaw(method, ratio == 1 ? 1 : 3).at(10, ratio);
      EXPECT_TRUE(
          is_close(errors.e_disp * std::pow(10, 2 * method.degree()), constants.e_disp, tolerance));
      EXPECT_TRUE(
          is_close(errors.e_vec * std::pow(10, method.degree() + 1), constants.e_vec, tolerance));
    }
}

class Asked : public testing::Test {
protected:
  Asked() {
    space.write(
        "a.prm",
        "set Tolerance = 0.05\nsubsection Mesh\nset Box = -2, -2, -2; 2, 2, 2\nend\n"
        "subsection Source\nset Position = 0.1, 0, 0\nend\nsubsection Time\nset End time = 3\nend\n"
        "subsection Receivers\nset Positions = 0, 1, 0.3\nset Sampling interval = 0.05\nend\n");
  }

  /// The kinds of its warnings.
  std::string run(const std::string &arguments) const {
    space.run("tetwave simulate a.prm " + arguments);
    const Json summary = space.json("output/summary.json");
    std::string kinds;
    for (const Json &warning : summary["warnings"])
      kinds += warning["kind"].get<std::string>() + " ";
    return kinds;
  }

  const Workspace space;
};

TEST_F(Asked, TheChoiceIsRecordedAndTheSameOnAnyRanks) {
  space.write("hill.txt", "x y z\n-2 -2 2\n2 -2 2.2\n-2 2 1.9\n2 2 2.1\n");
  space.run("gmsh -3 $SOURCE/prm/cube.geo -setnumber side 4 -setnumber size 0.35 -o cube.msh; "
            "mkdir elsewhere");
  for (const std::string arguments :
       {"",
        "--set Mesh/Interfaces=-1.2 --set Mesh/Topography=hill.txt --set 'Material/P wave speed=1: "
        "2, 2: 1'",
        "--set 'Mesh/Box=-1, -1, -1; 1, 1, 1' --set Mesh/File=cube.msh"}) {
    EXPECT_EQ(run(arguments), "") << arguments;
    const std::vector<double> expected = saved_traces(space);
    space.run("cd elsewhere; tetwave simulate ../output/parameters-used.prm");
    EXPECT_EQ(saved_traces(space, "elsewhere/output"), expected) << arguments;
    space.run("mpirun -n 3 tetwave simulate a.prm --output three " + arguments);
    EXPECT_EQ(contents(space / "three/parameters-used.prm"),
              contents(space / "output/parameters-used.prm"));
    EXPECT_LT(relative_difference(saved_traces(space, "three"), expected), 1e-4) << arguments;
  }
}

TEST_F(Asked, KeysThatAreSetAreKept) {
  EXPECT_EQ(run("--set Method=ML2n15 --set Time/Order=4"), "");
  const Json summary = space.json("output/summary.json");
  EXPECT_EQ(summary["method"], "ML2n15");
  EXPECT_EQ(summary["choice"]["order"], 4);
  EXPECT_EQ(summary["choice"]["kept_keys"], Json::array({"Method", "Time/Order"}));
  EXPECT_LT(summary["misfits"][0]["relative_l2"], 0.05);
}

TEST_F(Asked, WhatIsDoubtfulGetsAWarning) {
  for (const auto &[arguments, kinds] : std::vector<std::pair<std::string, std::string>>{
           {"--set Solver/Precision=double", "default-blocks-tolerance "},
           {"--set Mesh/Subdivisions=3", "tolerance-not-met overlapping-fits "},
           {"--set Boundary/Default=absorbing --set 'Time/End time=4.5'", "absorbing-reflection "},
           {"--set 'Output/Snapshot interval=2'", ""},
           {"--set 'Output/Snapshot interval=2' --set Mesh/Focus=true", "coarse-field "},
           {"--set Mesh/Improve=true", "unused-key "},
           {"--set Tolerance= --set 'Mesh/Cell size=0.14' --set 'Solver/Fit points=true' --set "
            "Receivers/Positions=0.3,0,0",
            "overlapping-fits "}})
    EXPECT_EQ(run(arguments), kinds) << arguments;
}

TEST_F(Asked, BadInputIsRefusedByName) {
  space.write("small.txt", "0 0 1\n1 0 1\n0 1 1\n1 1 1\n");
  space.write("holed.txt", "-2 -2 1\n2 -2 1\n-2 2 1\n");
  for (const auto &[arguments, message] : std::vector<std::pair<std::string, std::string>>{
           {"Tolerance=5", "Tolerance"},
           {"Source/Type=none", "none that radiates"},
           {"Initial conditions/Value=x", "initial conditions"},
           {"Source/Frequency=300", "more than the limit"},
           {"Receivers/Positions=9,0,0", "Receiver 1"},
           {"Mesh/Interfaces=3", "Mesh/Interfaces"},
           {"Mesh/Interfaces=small.txt", "does not cover the Box"},
           {"Mesh/Topography=holed.txt", "not a grid"},
           {"Mesh/Interfaces=none.txt", "none.txt"},
           {"Mesh/Subdivisions=4' --set 'Mesh/Cell size=0.2", "only one of them"},
           {"Time/Order=4' --set 'Time/Correct traces=true", "needs Time/Order = 2"},
           {"Solver/Precision=single' --set 'Solver/Operator=assembled", "only in double"}})
    EXPECT_TRUE(space.refuses("tetwave simulate a.prm --set '" + arguments + "'", message))
        << arguments;
}

TEST_F(Asked, AnExplosionThatIsWrittenOutIsNotTakenForAForce) {
  const std::string elastic =
      "--set Tolerance= --set Mesh/Subdivisions=3 --set Material/Model=elastic ";
  run(elastic + "--set 'Source/Type=moment tensor'");
  const std::vector<double> expected = saved_traces(space);
  run(elastic + "--set 'Source/Moment tensor=1, 1, 1, 0, 0, 0'");
  EXPECT_EQ(saved_traces(space), expected);
  space.run("tetwave simulate output/parameters-used.prm --output again");
  EXPECT_EQ(saved_traces(space, "again"), expected);
}

TEST(FittedPoints, MakeAMomentTensorSeveralTimesMoreAccurate) {
  start_mpi();
  Plan<3> plan{box(1), plain_setup("ML3n32", true, 3.3)};
  plan.setup.sources = {{{0.03, 0.11, -0.07},
                         {},
                         {{{0.3, 1, 0}, {1, 0, 0.4}, {0, 0.4, -0.3}}},
                         Wavelet::ricker(1, 1.2)}};
  plan.setup.receivers = {{"", {1.1, 0.5, 0.3}}, {"", {-0.4, 0.2, 1.1}}};
  plan.setup.time.order = 4;
  plan.setup.precision = Precision::single_precision;
  plan.setup.sampling_interval = 0.04;
  const LayeredBox<3> cube{{-4, -4, -4}, {4, 4, 4}};
  plan.mesh = Mesh::lattice(cube, sizes_for_waves(cube, plan.setup, 2.8, true));
  const double plain = worst_misfit(plan);
  plan.setup.fit_points = true;
  EXPECT_LT(worst_misfit(plan), plain / 2);
}

} // namespace
} // namespace tetwave::test
