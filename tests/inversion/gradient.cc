// The gradient against transposes, differences and the forward solver.

#include "inversion/adjoint/reversal.h"
#include "support/simulations.h"
#include "support/surveys.h"

#include <tetwave/simulation/simulation.h>

#include <fmt/ranges.h>

namespace tetwave::test {
namespace {

/// For each property, along a random direction, at a model that is not the set-up's own.
template <int dim>
double worst_against_differences(const Features &features, std::mt19937 &random) {
  const TinySurvey<dim> survey(features);
  const ModelBasis<dim> &basis = survey.basis;
  std::uniform_real_distribution<double> share(0.2, 1);
  std::vector<double> values = basis.values;
  for (double &value : values)
    value -= 0.04 * share(random);
  Objective<dim> truth(survey.made, basis, {});
  const std::vector<Traces> data{truth.traces(basis.values, 0),
                                 truth.traces(basis.values, survey.has("shots") ? 1 : 0)};
  Objective<dim> objective(survey.made, basis,
                           least_squares([&](std::size_t shot) { return data[shot]; }));
  const Gradient<dim> gradient = objective.gradient(values);
  double worst = 0;
  for (const ModelProperty property : std::set(basis.properties.begin(), basis.properties.end())) {
    std::vector<double> above = values;
    std::vector<double> below = values;
    double change = 0;
    double size = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      const double step = basis.properties[k] == property ? 1e-6 * share(random) : 0;
      above[k] += step;
      below[k] -= step;
      change += 2 * step * gradient.by_entry[k];
      size += std::abs(2 * step * gradient.by_entry[k]);
    }
    const double miss = std::abs(objective.misfit(above) - objective.misfit(below) - change) / size;
    EXPECT_LT(miss, 1e-6) << fmt::format("{}-D, property {}: {}", dim, static_cast<int>(property),
                                         fmt::join(features, ", "));
    worst = std::max(worst, miss);
  }
  return worst;
}

/// Each stage of a step alone, and then where they meet.
const std::vector<Features> stages{{},
                                   {"elastic"},
                                   {"order 4"},
                                   {"order 6", "elastic"},
                                   {"absorbing"},
                                   {"absorbing", "elastic", "order 4"},
                                   {"pml"},
                                   {"pml", "elastic", "order 4"},
                                   {"Q"},
                                   {"Q", "elastic"},
                                   {"walls", "elastic"},
                                   {"water", "elastic"},
                                   {"water", "elastic", "order 4", "absorbing"},
                                   {"water", "elastic", "Q", "pml"},
                                   {"motion"},
                                   {"motion", "elastic", "water", "Q"},
                                   {"strain", "elastic", "Q"},
                                   {"grid"},
                                   {"grid", "elastic", "pml"}};

// A linear misfit is the product of the loads with the adjoint field.
TEST(Gradient, EachStagePassesTheDotProductTest) {
  for (const Features &features : stages) {
    const TinySurvey<2> survey(features);
    ObjectiveSettings settings;
    settings.with_sources = true;
    const Gradient<2> found = Objective<2>(survey.made, survey.basis, weighted_sum, settings)
                                  .gradient(survey.basis.values);
    ASSERT_EQ(found.sources.size(), 2U);
    EXPECT_TRUE(is_close(found.sources[0].by_amplitude + found.sources[1].by_amplitude,
                         found.misfit, 1e-10))
        << fmt::format("{}", fmt::join(features, ", "));
  }
}

TEST(Gradient, EachStageAgreesWithDifferences) {
  std::mt19937 random(1);
  for (const Features &features : stages)
    worst_against_differences<2>(features, random);
}

TEST(Gradient, CombinationsAgreeWithDifferences) {
  for (unsigned seed = 1; seed <= 16; ++seed) {
    std::mt19937 random(seed);
    (seed % 8 == 0 ? worst_against_differences<3>
                   : worst_against_differences<2>)(draw_features(random), random);
  }
}

TEST(SlowGradient, ManyCombinationsAgreeWithDifferences) {
  double worst = 0;
  for (unsigned seed = 101; seed <= 300; ++seed) {
    std::mt19937 random(seed);
    worst = std::max(worst,
                     (seed % 5 == 0 ? worst_against_differences<3>
                                    : worst_against_differences<2>)(draw_features(random), random));
  }
  std::cout << "The worst relative difference is " << worst << std::endl;
}

/// The first step of a wavelet that is cut at time 0 is a matter of convention.
TinySurvey<2> starting_quietly(const Features &features) {
  TinySurvey<2> survey(features);
  for (Source<2> &source : survey.made.setup.sources)
    source.wavelet = source.wavelet.delayed(0.9);
  return survey;
}

TEST(Gradient, StepsAreThoseOfASimulation) {
  for (const Features &features : stages) {
    TinySurvey<2> survey = starting_quietly(features);
    Objective<2> objective(survey.made, survey.basis, {});
    survey.made.setup.time.step = objective.step();
    survey.made.setup.materials =
        materials_at(survey.made.setup, survey.basis, survey.basis.values);
    Simulation<2> simulation(survey.made.mesh, survey.made.setup);
    simulation.advance(simulation.n_steps());
    const Traces ours = objective.traces(survey.basis.values, 0);
    ASSERT_EQ(ours.values.size(), simulation.traces().values.size());
    EXPECT_LT(relative_difference(ours.values, simulation.traces().values), 1e-9)
        << fmt::format("{}", fmt::join(features, ", "));
  }
}

TEST(Gradient, ByMomentAndWavelet) {
  for (const Features &features :
       {Features{"elastic"}, Features{"elastic", "order 4", "water", "Q", "pml"}}) {
    TinySurvey<2> survey = starting_quietly(features);
    ObjectiveSettings settings;
    settings.with_sources = true;
    Objective<2> objective(survey.made, survey.basis, weighted_sum, settings);
    const Gradient<2> found = objective.gradient(survey.basis.values);
    SimulationSetup<2> &setup = survey.made.setup;
    setup.time.step = objective.step();
    const auto misfit = [&] {
      return Objective<2>(survey.made, survey.basis, weighted_sum).misfit(survey.basis.values);
    };
    setup.sources[0].moment[1][1] += 0.5;
    EXPECT_TRUE(is_close(misfit() - found.misfit, 0.5 * found.sources[0].by_moment[1][1], 1e-9));
    // The wavelets as samples at the steps.
    std::vector<double> times;
    double expected = 0;
    for (std::size_t n = 0; n <= objective.n_steps() + 10; ++n)
      times.push_back(static_cast<double>(n) * objective.step());
    for (std::size_t k = 0; k < 2; ++k) {
      std::vector<double> values(times.size());
      std::transform(times.begin(), times.end(), values.begin(), setup.sources[k].wavelet);
      values[0] = 0;
      setup.sources[k].wavelet = Wavelet::sampled(times, values);
    }
    Objective<2> sampled(survey.made, survey.basis, weighted_sum, settings);
    const Gradient<2> again = sampled.gradient(survey.basis.values);
    for (const SourceGradient<2> &source : again.sources)
      for (std::size_t n = 0; n < source.by_wavelet.size(); ++n)
        expected +=
            sampled.step() * source.by_wavelet[n] * setup.sources[source.source].wavelet(times[n]);
    EXPECT_TRUE(is_close(expected, again.misfit, 1e-8));
  }
}

TEST(Gradient, IsTheSameWithLittleMemoryOrADisk) {
  const Workspace work;
  for (const Features &features : {Features{"shots"}, Features{"elastic", "water", "Q", "pml",
                                                               "absorbing", "order 4", "grid"}}) {
    const TinySurvey<2> survey(features);
    const auto gradient_with = [&](const ObjectiveSettings &settings) {
      return Objective<2>(survey.made, survey.basis, weighted_sum, settings)
          .gradient(survey.basis.values);
    };
    const Gradient<2> whole = gradient_with({});
    EXPECT_EQ(whole.n_passes, 1);
    const double memory = survey.has("pml") ? 5e5 : 2e4;
    for (const ObjectiveSettings &settings :
         {ObjectiveSettings{memory}, ObjectiveSettings{memory / 3, work / "."}}) {
      const Gradient<2> found = gradient_with(settings);
      EXPECT_GT(found.n_passes, 1.2);
      EXPECT_LT(relative_difference(found.by_entry, whole.by_entry), 1e-11);
    }
    EXPECT_TRUE(std::filesystem::is_empty(work / "."));
    EXPECT_TRUE(refuses([&] { gradient_with({100}); }, "allow more"));
  }
}

TEST(Gradient, ReversalVisitsEachStepOnceWithinItsBudget) {
  std::mt19937 random(3);
  for (int k = 0; k < 300; ++k) {
    const std::uint64_t n_steps = 1 + random() % 3000;
    const auto budget = static_cast<double>(70 + random() % 400);
    std::uint64_t now = 0;
    std::uint64_t first_taped = 0;
    std::uint64_t left = n_steps;
    std::vector<std::uint64_t> stack;
    const auto retreat = [&] {
      EXPECT_EQ(now, left);
      EXPECT_LE(static_cast<double>(now - first_taped + 3 * stack.size()), budget);
      left = first_taped;
    };
    const auto pop = [&] {
      now = stack.back();
      stack.pop_back();
    };
    internal::Reversal(n_steps, 1, 3, budget)
        .run({[&](std::uint64_t end, bool) { first_taped = std::exchange(now, end); }, retreat,
              [&] { stack.push_back(now); }, pop});
    EXPECT_EQ(left, 0U);
  }
}

TEST(Gradient, SinglePrecisionIsNearDouble) {
  Features features{"elastic", "water", "pml", "Q", "grid", "motion"};
  const auto gradient = [&] {
    const TinySurvey<2> survey(features);
    return Objective<2>(survey.made, survey.basis, weighted_sum)
        .gradient(survey.basis.values)
        .by_entry;
  };
  const std::vector<double> exact = gradient();
  features.insert("single");
  EXPECT_LT(relative_difference(gradient(), exact), 1e-3);
}

TEST(Gradient, RefusesWhatItCannotDifferentiate) {
  const TinySurvey<2> survey({"elastic"});
  const auto refuses_setup = [&](const std::function<void(SimulationSetup<2> &)> &change,
                                 const std::string &part) {
    Discretization<2> made = survey.made;
    change(made.setup);
    return refuses([&] { Objective<2>(made, survey.basis, weighted_sum); }, part);
  };
  EXPECT_TRUE(refuses_setup([](auto &setup) { setup.method = Method<2>("DG2a"); }, "SIPDG"));
  EXPECT_TRUE(refuses_setup([](auto &setup) { setup.time.local_steps = true; }, "local steps"));
  EXPECT_TRUE(refuses_setup(
      [](auto &setup) {
        setup.materials[0] = {Material<2>::vti(2, 2, 1, 0.1, 0, 0), {"1"}};
      },
      "isotropic"));
  Objective<2> objective(survey.made, survey.basis, weighted_sum);
  EXPECT_TRUE(refuses([&] { objective.misfit({1, 2}); }, "6 finite values"));
  EXPECT_TRUE(refuses([&] { objective.misfit({2, 2, 200, 200, 1, 1}); }, "blown up"));
}

} // namespace
} // namespace tetwave::test
