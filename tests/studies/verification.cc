#include <support/cases.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

/// Returns the worst true misfit.
double expect_measured(Verification<3> &verification, const Case<3> &problem,
                       const Traces &truth = {}) {
  const Measurement<3> &found = verification.finish();
  const Traces &traces = verification.traces(found.run)[0];
  const std::vector<Misfit> errors =
      misfits(problem, traces, truth.times.empty() ? echoes(problem.setup(), traces.times) : truth);
  EXPECT_EQ(kinds_of(found.warnings), "");
  EXPECT_EQ(found.misfits.size(), errors.size());
  for (std::size_t k = 0; k < errors.size(); ++k) {
    const double ratio =
        found.misfits[k].relative_l2.value_or(0) / errors[k].relative_l2.value_or(0);
    EXPECT_TRUE(ratio > 0.7 && ratio < 3) << "receiver " << k << ": " << ratio;
  }
  return worst_of(errors);
}

TEST(Verify, MeasuresAUsersOwnMeshAndMethod) {
  const SimulationSetup<3> setup = echoing_setup(0.5);
  const Case<3> on_lattice(unit_box, setup);
  const Case<3> on_bricks(unit_box, {3, 3, 3}, setup);
  const Case<3> on_file(gmsh_cube(0.8, 2), setup);
  Resolution<3> rough_steps = resolution_of("ML3n32");
  rough_steps.time.correct_traces = false;
  for (const auto &[problem, resolution] : {std::pair{on_lattice, resolution_of("ML2n15", 4)},
                                            {on_lattice, resolution_of("ML4n65", 1.5)},
                                            {on_bricks, resolution_of("DG3a")},
                                            {on_file, rough_steps},
                                            {on_file, resolution_of("ML4n65")}}) {
    SCOPED_TRACE(resolution.method.name());
    Verification<3> verification(problem, resolution);
    expect_measured(verification, problem);
    EXPECT_EQ(verification.result().run, 0U);
    EXPECT_EQ(verification.traces(0)[0].values, run(problem, resolution).values);
  }
}

TEST(Verify, SeesAWrongFitOfQ) {
  SimulationSetup<3> setup = echoing_setup(0.5);
  setup.materials[0].set_quality(Quality{5});
  const Case<3> problem(unit_box, setup);
  Resolution<3> resolution = resolution_of("ML3n32", 4);
  resolution.q_error = 1e-3;
  resolution.q_band = {0.01, 2.5};
  const Traces truth = run(problem, resolution);
  resolution.q_error = 0.2;
  resolution.q_band = {};
  Verification<3> verification(problem, resolution);
  EXPECT_GT(expect_measured(verification, problem, truth), 0.01);
}

TEST(Verify, TakesInitialConditions) {
  SimulationSetup<3> setup = echoing_setup();
  setup.sources.clear();
  setup.initial_value = [](const Coordinates<3> &x) { return Coordinates<3>{std::cos(pi * x[0])}; };
  const Case<3> problem(unit_box, {4, 4, 4}, setup);
  Resolution<3> resolution;
  resolution.method = Method<3>("ML2n15");
  Traces truth = run(problem, resolution);
  for (std::size_t i = 0; i < truth.values.size(); ++i)
    truth.values[i] =
        std::cos(pi * setup.receivers[i % 3].position[0]) * std::cos(pi * truth.times[i / 3]);
  Verification<3> verification(problem, resolution);
  expect_measured(verification, problem, truth);
}

TEST(Verify, GivesNoFigureWhereRunsDoNotConverge) {
  SimulationSetup<3> setup = echoing_setup(0.5);
  setup.receivers[1].position = setup.sources[0].position;
  Verification<3> verification(Case<3>(unit_box, {3, 3, 3}, setup), resolution_of("ML3n32"));
  const Measurement<3> &found = verification.finish();
  EXPECT_TRUE(found.misfits[0].relative_l2);
  EXPECT_FALSE(found.misfits[1].relative_l2);
  ASSERT_EQ(kinds_of(found.warnings), "unmeasured-misfit ");
  EXPECT_TRUE(contains(found.warnings[0].message, "'b'"));
}

TEST(Verify, WarnsOfWhatNoRefinementShows) {
  SimulationSetup<3> setup = echoing_setup(0.5);
  for (Receiver<3> &receiver : setup.receivers)
    receiver.position = to_coordinates(to_vec3(receiver.position) / 3);
  const Workspace space;
  space.run("gmsh -3 -order 2 $SOURCE/prm/ball.geo -clmin 0.45 -clmax 0.45 -o ball.msh");
  const auto warnings_on = [&](const Mesh &mesh) {
    return kinds_of(
        Verification<3>(Case<3>(mesh, setup), resolution_of("ML2n15")).first_warnings());
  };
  EXPECT_EQ(warnings_on(Mesh::from_gmsh(space / "ball.msh")), "flat-faces ");
  EXPECT_EQ(warnings_on(Mesh::from_gmsh(space / "ball.msh", CellShapes::curved)), "");
  EXPECT_EQ(warnings_on(gmsh_cube(0.5, 2)), "");
  setup.boundaries.others = Boundary::absorbing;
  EXPECT_EQ(warnings_on(Mesh::from_gmsh(space / "ball.msh")), "absorbing-reflection ");
}

TEST(Refinement, MeetsTheToleranceOnRandomProblemsButNotByFar) {
  std::mt19937 random(24);
  const auto point = [&] {
    return to_coordinates(0.9 * Vec3{noise(random()), noise(random()), noise(random())});
  };
  double sum_of_logarithms = 0;
  constexpr unsigned n_trials = 6;
  for (unsigned trial = 0; trial < n_trials; ++trial) {
    SCOPED_TRACE(trial);
    SimulationSetup<3> setup = echoing_setup();
    if (trial % 2 == 1) { // two sources that nearly cancel
      setup.sources.push_back(setup.sources[0]);
      setup.sources[1].position =
          to_coordinates(to_vec3(setup.sources[0].position) + 0.1 * to_vec3(point()));
      setup.sources[1].force = {-0.98};
    }
    setup.receivers[0].position = to_coordinates(Vec3(0.5, -0.5, 0.5) + 0.4 * to_vec3(point()));
    const Request request{trial < 3 ? 0.04 : 0.01};
    const Case<3> problem =
        trial == 4 ? Case<3>(gmsh_cube(0.9, 2), setup) : Case<3>(unit_box, setup);
    Verification<3> verification(problem, request);
    const Measurement<3> &found = verification.finish();
    const Traces &traces = verification.traces(found.run)[0];
    const double misfit = worst_of(misfits(problem, traces, echoes(setup, traces.times)));
    EXPECT_EQ(kinds_of(found.warnings), "");
    EXPECT_LT(misfit, request.tolerance);
    EXPECT_TRUE(worst_of(found.misfits) > 0.7 * misfit && worst_of(found.misfits) < 3 * misfit);
    sum_of_logarithms += std::log(misfit / request.tolerance);
  }
  EXPECT_GT(std::exp(sum_of_logarithms / n_trials), 0.25);
}

TEST(Refinement, FindsTheFlexuralWaveOfAStrip) {
  SimulationSetup<3> setup = plain_setup("ML3n32", true, 9);
  start_mpi();
  setup.sources = {{{0.6, 0.13, 0.05}, {0, 0, 1}, {}, Wavelet::ricker(0.3, 4)}};
  setup.receivers = {{"far", {2.3, 0.2, 0.05}}};
  setup.sampling_interval = 0.1;
  const Case<3> problem(LayeredBox<3>{{0, 0, 0}, {3, 0.3, 0.05}}, setup);
  Verification<3> verification(problem, Request{0.05});
  const Measurement<3> &found = verification.finish();
  const Traces truth = run(Case<3>(LayeredBox<3>{{0, 0, 0}, {3, 0.3, 0.05}}, {15, 2, 1}, setup),
                           resolution_of("ML4n65"));
  EXPECT_LT(worst_of(misfits(problem, verification.traces(found.run)[0], truth)), 0.05);
  EXPECT_LE(verification.n_runs(), 4U);
}

TEST(Refinement, StopsAtKeptKeysWithTheBestTraces) {
  const Case<3> problem(unit_box, {2, 2, 2}, echoing_setup(0.5));
  Verification<3> verification(problem, Request{1e-4});
  const Measurement<3> &found = verification.finish();
  ASSERT_EQ(kinds_of(found.warnings), "tolerance-not-met ");
  EXPECT_TRUE(contains(found.warnings[0].message, "keys"));
  EXPECT_EQ(found.resolution.method.name(), "ML4n65");
  EXPECT_GT(worst_of(found.misfits), 1e-4);
}

// The traces are made up, so that no run need be made.
TEST(Refinement, StopsAtTheLimitOfEffort) {
  const Case<3> problem(unit_box, echoing_setup());
  std::vector<std::size_t> counts;
  for (const double effort : {1, 10}) {
    Verification<3> verification(problem, Request{0.01}, effort);
    while (verification.next() != nullptr) {
      Traces traces = echoes(problem.setup(), {2, 2.2, 2.4, 2.6, 2.8, 3, 3.2, 3.4});
      for (double &value : traces.values)
        value *= verification.n_runs() % 2 == 0 ? 1.05 : 1;
      verification.add({traces});
    }
    const Measurement<3> &found = verification.result();
    ASSERT_EQ(kinds_of(found.warnings), "tolerance-not-met ");
    EXPECT_TRUE(contains(found.warnings[0].message, "Raise Effort"));
    EXPECT_EQ(found.run + 1, verification.n_runs());
    counts.push_back(verification.n_runs());
  }
  EXPECT_GT(counts[1], counts[0]);
}

} // namespace
} // namespace tetwave::test
