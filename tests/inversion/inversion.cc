// The parts of an inversion, and the whole from the library.

#include "inversion/low_pass.h"
#include "inversion/search_space.h"
#include "support/surveys.h"

namespace tetwave::test {
namespace {

TEST(Inversion, LowPassIsButterworthsForDataAndWavelets) {
  Traces sines;
  for (int n = 0; n < 2000; ++n) {
    sines.times.push_back(0.02 * n);
    for (const double frequency : {1.0, 2.0, 3.0})
      sines.values.push_back(std::sin(2 * internal::pi * frequency * sines.times.back()));
  }
  const Traces passed = internal::causally_low_passed(sines, 2);
  for (std::size_t column = 0; column < 3; ++column) {
    double sum = 0;
    for (std::size_t n = 1000; n < 2000; ++n)
      sum += std::pow(passed.values[3 * n + column], 2) / 500;
    EXPECT_TRUE(is_close(sum, 1 / (1 + std::pow(static_cast<double>(column + 1) / 2, 16)), 1e-6));
  }
  const Wavelet wavelet = Wavelet::ricker(2, 0.8);
  Traces own{{sines.times.begin(), sines.times.begin() + 70}, std::vector<double>(70)};
  std::transform(own.times.begin(), own.times.end(), own.values.begin(), wavelet);
  const Wavelet filtered = internal::causally_low_passed(wavelet, 2);
  own = internal::causally_low_passed(own, 2);
  for (std::size_t n = 0; n < own.times.size(); ++n)
    EXPECT_NEAR(own.values[n], filtered(own.times[n]), 1e-5);
}

TEST(Inversion, SmoothingKeepsConstantsAndHasItsTranspose) {
  const internal::GridSmoothing smoothing({{0, 1, 3, 4}, {5}, {9, 7, 6}}, 1.3);
  const internal::RealVector a = internal::RealVector::LinSpaced(24, 0, 40).array().sin();
  const internal::RealVector b = internal::RealVector::LinSpaced(24, 0, 70).array().cos();
  EXPECT_NEAR(a.dot(smoothing.apply(b)), b.dot(smoothing.apply(a, true)), 1e-13);
  EXPECT_TRUE(smoothing.apply(internal::RealVector::Ones(24)).isOnes(1e-13));
  EXPECT_LT(smoothing.apply(a).norm(), 0.8 * a.norm());
}

TEST(Inversion, EstimatedSourceFitsAnotherWaveletWithExactSlopes) {
  Traces ours;
  Traces data;
  for (int n = 0; n < 300; ++n) {
    data.times.push_back(ours.times.emplace_back(0.02 * n));
    for (const double delay : {2.0, 3.1}) {
      ours.values.push_back(Wavelet::ricker(1, delay)(0.02 * n));
      data.values.push_back(-7 * Wavelet::ricker(0.9, delay + 0.23)(0.02 * n));
    }
  }
  const auto given = [&](std::size_t) { return data; };
  const MisfitFunction misfit = least_squares(given, {{}, 1.5, 0.13});
  const ShotMisfit found = misfit(0, ours);
  EXPECT_LT(found.value, 1e-4 * least_squares(given)(0, ours).value);
  ours.values[230] += 1e-6;
  const double above = misfit(0, ours).value;
  ours.values[230] -= 2e-6;
  EXPECT_TRUE(is_close((above - misfit(0, ours).value) / 2e-6, found.slopes[230], 1e-4));
}

struct TwoLayers {
  TwoLayers() {
    Objective<2> objective(survey.made, survey.basis, {});
    for (std::size_t shot = 0; shot < 2; ++shot)
      data.push_back(objective.traces(truth, shot));
  }

  InverseProblem<2> problem() const {
    const auto discretize = [this](const Case<2> &own) {
      Discretization<2> made = own.discretize(Resolution<2>(own.setup()));
      made.shots = survey.made.shots;
      return made;
    };
    return {Case<2>(survey.made.mesh, survey.made.setup), discretize, survey.basis,
            [this](std::size_t shot) { return data[shot]; }};
  }

  const TinySurvey<2> survey{{"elastic", "shots", "order 4"}};
  const std::vector<double> truth{2.4, 1.6, 1.9, 1.55, 1.05, 0.86};
  std::vector<Traces> data;
};

TEST(Inversion, FindsTwoLayersAndResumesAsIfItHadNotStopped) {
  const TwoLayers layers;
  InversionSettings settings{{1, 0}, 25};
  std::vector<std::string> checkpoints;
  const InversionState whole = invert(layers.problem(), settings, [&](const InversionState &state) {
    checkpoints.push_back(state.checkpoint);
  });
  for (std::size_t k = 0; k < layers.truth.size(); ++k)
    EXPECT_TRUE(is_close(whole.values[k], layers.truth[k], 2e-3));
  for (const std::size_t n_done : {std::size_t{4}, checkpoints.size() - 3}) {
    std::size_t n_more = 0;
    const InversionState resumed = invert(
        layers.problem(), settings, [&](const InversionState &) { ++n_more; },
        checkpoints[n_done - 1]);
    EXPECT_EQ(resumed.values, whole.values);
    EXPECT_EQ(resumed.history.size(), whole.history.size());
    EXPECT_EQ(n_done + n_more, checkpoints.size());
  }
}

TEST(Inversion, KeepsToBoundsAndMask) {
  const TwoLayers layers;
  InversionSettings settings{
      {0}, 12, {2, 1, 1.95, 1, 0.5, 0.5}, {2.3, 2, 3, 2, 2, 2}, {1, 0, 1, 1, 1, 1}};
  const InversionState found = invert(layers.problem(), settings);
  EXPECT_LT(found.history.back().misfit, 0.5 * found.history[0].misfit);
  EXPECT_LE(found.values[0], 2.3);
  EXPECT_EQ(found.values[1], layers.survey.basis.values[1]);
  EXPECT_GE(found.values[2], 1.95);
  settings.upper[0] = 2.1;
  EXPECT_TRUE(refuses([&] { invert(layers.problem(), settings); }, "entry 0"));
}

} // namespace
} // namespace tetwave::test
