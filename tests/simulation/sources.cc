#include <support/simulations.h>

#include <waves/wavelets/wavelet_data.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

SimulationSetup<3> sound_setup() {
  SimulationSetup<3> setup = plain_setup("ML3n32", false, 4.5);
  setup.sources = {{{0.1, 0.05, -0.2}, {1}, {}, Wavelet::ricker(0.5, 2.4)}};
  setup.receivers = {{"", {-0.2, 0.15, 0.2}}};
  setup.sampling_interval = 0.05;
  return setup;
}

/// At the times that `time_of` gives the numbers up to `n`, stated as `stated` has it.
Wavelet samples_of(
    const std::function<double(double)> &wavelet, int n, const std::function<double(int)> &time_of,
    const std::function<double(double)> &stated = [](double time) { return time; }) {
  std::vector<double> times;
  std::vector<double> values;
  for (int k = 0; k <= n; ++k) {
    times.push_back(stated(time_of(k)));
    values.push_back(wavelet(time_of(k)));
  }
  return Wavelet::sampled(times, values);
}

Wavelet impulse_at(int sample) {
  return samples_of([=](double time) { return std::abs(1000 * time - sample) < 0.5 ? 1000 : 0; },
                    2000, [](int k) { return k / 1000.0; });
}

TEST(Doubts, EachHasItsWarning) {
  using Setup = SimulationSetup<3>;
  const std::vector<std::pair<std::string, std::function<void(Setup &)>>> cases{
      {"", [](Setup &) {}},
      {"", [](Setup &s) { s.initial_value = bump; }},
      {"", [](Setup &s) { s.sources[0].wavelet = Wavelet::smooth_step(0.5, 2.4); }},
      {"unresolved-source", [](Setup &s) { s.sources[0].wavelet = Wavelet::ricker(2, 1); }},
      {"unresolved-source", [](Setup &s) { s.method = Method<3>("ML1"); }},
      {"unresolved-source",
       [](Setup &s) {
         s.materials = {MaterialRegion<3>([](const Coordinates<3> &x) {
           return Material<3>::acoustic(1, x[2] > 0.4 ? 0.1 : 1);
         })};
       }},
      {"long-wavelength", [](Setup &s) { s.materials = {Material<3>::acoustic(1, 500)}; }},
      {"cut-wavelet", [](Setup &s) { s.sources[0].wavelet = Wavelet::ricker(0.5, 1); }},
      {"silent-source", [](Setup &s) { s.sources[0].force = {}; }},
      {"receiver-not-reached", [](Setup &s) { s.time.end_time = 2.4; }},
      {"late-sourcereceiver-not-reached", [](Setup &s) { s.time.end_time = 1; }},
      {"aliased-traces", [](Setup &s) { s.sampling_interval = 0.7; }},
      {"receiver-at-source", [](Setup &s) { s.receivers[0].position = s.sources[0].position; }},
      {"source-on-fixed-boundaryreceiver-on-fixed-boundary",
       [](Setup &s) {
         s.boundaries.others = Boundary::free_surface;
         s.sources[0].position[2] = -0.5;
         s.receivers[0].position = {0.5, 0.25, 0};
       }},
      {"source-in-sponge",
       [](Setup &s) {
         s.boundaries = {Boundary::neumann, {{"z min", Boundary::sponge}}, 0.4};
       }},
      {"static-offset",
       [](Setup &s) {
         s.boundaries.others = Boundary::absorbing;
         s.sources[0].wavelet = Wavelet::smooth_step(0.5, 2.4);
       }},
      {"unresolved-initial-condition",
       [](Setup &s) {
         s.initial_velocity = [](const Coordinates<3> &x) {
           return bump({6 * x[0], 6 * x[1], 6 * x[2]});
         };
       }},
      {"unresolved-sourcefiltered-wavelet",
       [](Setup &s) { s.sources[0].wavelet = impulse_at(700); }}};
  const Mesh mesh = box(4);
  for (const auto &[expected, change] : cases) {
    Setup setup = sound_setup();
    change(setup);
    const Simulation<3> simulation(mesh, setup);
    std::string kinds;
    for (const Warning &warning : simulation.warnings())
      kinds += warning.kind;
    EXPECT_EQ(kinds, expected);
  }
}

TEST(Doubts, AContrastCostsOnlySipdgItsStep) {
  const auto simulation = [](const char *method, double density) {
    SimulationSetup<3> setup = sound_setup();
    setup.method = Method<3>(method);
    setup.materials = {MaterialRegion<3>(
        [=](const Coordinates<3> &x) { return Material<3>::acoustic(x[2] > 0 ? density : 1, 1); })};
    return Simulation<3>(box(4), setup);
  };
  EXPECT_TRUE(simulation("DG3a", 2).warnings().empty());
  const Simulation<3> sipdg = simulation("DG3a", 1000);
  EXPECT_LT(sipdg.stable_step(), simulation("DG3a", 1).stable_step() / 5);
  ASSERT_EQ(sipdg.warnings().size(), 1U);
  EXPECT_EQ(sipdg.warnings()[0].kind, "material-contrast");
  const Simulation<3> lumped = simulation("ML3n32", 1000);
  EXPECT_GT(lumped.stable_step(), 0.8 * simulation("ML3n32", 1).stable_step());
  EXPECT_TRUE(lumped.warnings().empty());
}

TEST(Doubts, ThePredictedMisfitIsOfTheRightSize) {
  for (const auto &[method, n] :
       {std::pair{"ML1", 12U}, {"ML2n15", 3U}, {"DG2a", 3U}, {"ML3n32", 2U}}) {
    SimulationSetup<3> setup = sound_setup();
    setup.sources[0].wavelet = Wavelet::ricker(0.8, 1.5);
    setup.method = Method<3>("ML4n65");
    const std::vector<double> reference = run_traces(box(4), setup);
    setup.method = Method<3>(method);
    Simulation<3> simulation(box(n), setup);
    simulation.run();
    const double ratio = simulation.predicted_errors()[0].misfit /
                         relative_difference(simulation.traces().values, reference);
    std::cout << method << ": predicted over measured " << ratio << '\n';
    EXPECT_TRUE(ratio > 0.25 && ratio < 4) << method;
  }
}

TEST(SampledWavelets, AnImpulseKeepsItsAreaAndTraceWhereverItFalls) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 20; ++trial) {
    const double step = 0.01 + 0.05 * std::uniform_real_distribution<>()(random);
    const int sample = trial < 5 ? 1 + 7 * trial : static_cast<int>(1 + random() % 1998);
    const Wavelet carried = carried_by_steps(impulse_at(sample), step);
    double area = step * carried(0) / 2;
    for (int n = 1; n < 300; ++n)
      area += step * carried(n * step);
    EXPECT_NEAR(area, 1, 1e-9) << sample;
  }
  const auto energy = [](int sample) {
    SimulationSetup<3> setup = sound_setup();
    setup.sources[0].wavelet = impulse_at(sample);
    Simulation<3> simulation(box(4), setup);
    simulation.run();
    return simulation.energy();
  };
  EXPECT_TRUE(is_close(energy(1003), energy(1014), 1e-3));
}

TEST(SampledWavelets, AFilterKeepsAPlateau) {
  const Wavelet carried = carried_by_steps(Wavelet::sampled({2, 2.001}, {1, 3}), 0.05);
  for (const double time : {0.0, 0.5, 3.5, 100.0})
    EXPECT_NEAR(carried(time), time < 2 ? 1 : 3, 1e-4) << time;
}

TEST(SampledWavelets, RoundedAndUnevenTimesLoseLittle) {
  const Wavelet ricker = Wavelet::ricker(0.6, 2);
  const auto error = [&](const Wavelet &wavelet) {
    double worst = 0;
    for (int k = 100; k < 300; ++k)
      worst = std::max(worst, std::abs(wavelet(0.01 * k) - ricker(0.01 * k)));
    return worst;
  };
  const auto two_decimals = [](double time) { return std::round(100 * time) / 100; };
  for (const int rate : {12, 15, 30, 80})
    EXPECT_LT(error(samples_of(
                  ricker, 4 * rate + 1, [=](int k) { return 1.0 * k / rate; }, two_decimals)),
              1e-6)
        << rate;
  EXPECT_LT(error(samples_of(ricker, 50, [](int k) { return 0.08 * (k + 0.4 * noise(k)); })), 1e-5);
  const Wavelet corners =
      Wavelet::sampled({0, 1, 1.5, 3, 3.2, 5, 5.5, 7, 7.1, 9}, {0, 0, 1, 1, 0, 0, 2, 2, 0, 0});
  EXPECT_NEAR(corners(1.1), 0.2, 1e-14);
  EXPECT_NEAR(corners(2), 1, 1e-14);
}

TEST(MomentTensors, AreAsGoodOnVerticesEdgesAndFacesAsInsideCells) {
  const std::array methods{"ML2n15", "ML3n32", "DG2b"};
  const auto misfits = [&](const Coordinates<3> &position) {
    SimulationSetup<3> setup = plain_setup("ML4n65", true, 2.6);
    setup.time.order = 4;
    setup.sources = {{position,
                      {},
                      {{{0.7, 1, -0.5}, {1, -1, 0.3}, {-0.5, 0.3, 0.4}}},
                      Wavelet::ricker(0.7, 1.5)}};
    setup.receivers = {
        {"", {0.45, -0.4, 0.43}}, {"", {-0.48, 0.41, 0.37}}, {"", {-0.4, -0.43, -0.47}}};
    setup.sampling_interval = 0.05;
    const std::vector<double> reference = run_traces(box(5), setup);
    return Vec3(Vec3::NullaryExpr([&](Index k) {
      setup.method = Method<3>(methods[k]);
      return relative_difference(run_traces(box(6), setup), reference);
    }));
  };
  const Vec3 inside = (misfits({0.125, 0.083, 0.042}) + misfits({0.03, 0.11, -0.06})) / 2;
  for (const Coordinates<3> &position :
       {Coordinates<3>{0, 0, 1e-7}, {0.08, 0, 0}, {0.11, 0.05, 0}}) {
    const Vec3 ratios = misfits(position).cwiseQuotient(inside);
    std::cout << ratios.transpose() << " times " << inside.transpose() << '\n';
    EXPECT_LT(ratios.maxCoeff(), 1.5);
  }
}

} // namespace
} // namespace tetwave::test
