#include <support/simulations.h>

#include <tetwave/dispersion/analysis.h>

namespace tetwave::test {
namespace {

using namespace internal;

void check_phase_speeds(const std::string &model, const std::vector<std::string> &methods) {
  const Workspace space;
  for (const std::string &name : methods) {
    const unsigned n = std::array{6, 4, 3, 3, 3}[Method<3>(name).degree() - 1];
    space.run(fmt::format(
        "tetwave simulate $SOURCE/prm/plane-wave.prm --set Method={} --set Material/Model={} --set "
        "Mesh/Subdivisions={} --set 'Plane wave/Wavelengths=1,0,0' --set 'Plane wave/Periods=12'",
        name, model, n));
    const Json waves = space.json("output/summary.json")["plane_wave"]["waves"];
    ASSERT_EQ(waves.size(), model == "elastic" ? 2U : 1U);
    for (const Json &wave : waves)
      EXPECT_TRUE(is_close(wave["measured_error"], wave["predicted_error"], 0.01)) << name;
  }
}

TEST(Prediction, WarnsOfAStandingWave) {
  const Workspace space;
  for (const unsigned n : {2, 3})
    EXPECT_EQ(contains(space.run(fmt::format("tetwave simulate $SOURCE/prm/plane-wave.prm --set "
                                             "Mesh/Subdivisions={} 2>&1",
                                             n)),
                       "standing-plane-wave"),
              n == 2);
}

TEST(AcousticPrediction, GivesThePhaseSpeed) {
  check_phase_speeds("acoustic", only_quick(Method<3>::names()));
}

TEST(ElasticPrediction, GivesThePhaseSpeeds) {
  check_phase_speeds("elastic", only_quick(Method<3>::names()));
}

/// The fewest bricks a side with which a periodic box holds a wave that is nearly the worst.
unsigned bricks_for_worst_wave(const DispersionAnalysis<3> &analysis) {
  for (unsigned n = 1;; ++n) {
    const Vec3 k =
        (to_vec3(analysis.s_max_wave_vector()) * n / (2 * pi)).array().round() * 2 * pi / n;
    if (analysis.eigenvalues(to_coordinates(k)).back() > 0.995 * analysis.s_max())
      return n;
  }
}

void check_steps(const std::vector<std::string> &methods) {
  const PeriodicCell<3> brick({{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  for (const std::string &name : methods)
    for (const bool elastic : {false, true}) {
      SCOPED_TRACE(name + (elastic ? " elastic" : " acoustic"));
      const DispersionAnalysis<3> analysis(name, plain_material(elastic), brick);
      const unsigned n = bricks_for_worst_wave(analysis);
      const Mesh mesh = box(n, true, n);
      SimulationSetup<3> setup = plain_setup(name, elastic, 1000 * analysis.stable_step());
      setup.initial_value = [seed = 0](const Coordinates<3> &) mutable {
        return Coordinates<3>{noise(++seed), noise(++seed), noise(++seed)};
      };
      setup.time.step = 0.99 * analysis.stable_step();
      Simulation<3> stable(mesh, setup);
      const double start = stable.l2_distance({});
      stable.run();
      EXPECT_LT(stable.l2_distance({}), 3 * start);
      EXPECT_TRUE(is_close(stable.stable_step(), analysis.stable_step(), 0.004));

      setup.time.step = 1.02 * analysis.stable_step();
      EXPECT_TRUE(refuses([&] { run_traces(mesh, setup); }, "stability limit"));
      setup.time.check_step = false;
      EXPECT_TRUE(refuses<std::runtime_error>([&] { run_traces(mesh, setup); }, "blown up"));
    }
}

TEST(StepPrediction, IsStableJustBelowAndGrowsJustAbove) {
  check_steps(only_quick(Method<3>::names()));
}

TEST(SlowDegreeFive, HasThePredictedSpeedsAndStep) {
  check_phase_speeds("acoustic", {"ML5n115"});
  check_phase_speeds("elastic", {"ML5n115"});
  check_steps({"ML5n115"});
}

} // namespace
} // namespace tetwave::test
