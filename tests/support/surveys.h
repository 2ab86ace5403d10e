#pragma once

#include "support/checks.h"
#include "support/program.h"

#include <tetwave/studies/gradient.h>

#include <random>
#include <set>

// Tiny surveys in two layers, for the tests of gradients.
namespace tetwave::test {

using Features = std::set<std::string>;

template <int dim>
struct TinySurvey {
  explicit TinySurvey(Features chosen) : features(std::move(chosen)), made(discretize()) {
    std::vector<ModelProperty> properties{ModelProperty::density, ModelProperty::p_speed};
    if (has("elastic"))
      properties.push_back(ModelProperty::s_speed);
    std::array<std::vector<double>, dim> axes;
    axes.fill({0.1, 0.6, 1.1});
    basis = has("grid") ? basis_on_grid<dim>(made.setup, axes, properties)
                        : basis_by_material(made.setup, properties);
  }

  bool has(const std::string &feature) const { return features.count(feature) > 0; }

  /// From a place along the box and a height.
  static Coordinates<dim> at(double x, double height) {
    Coordinates<dim> point{x, 0.3 + 0.2 * x};
    point[dim - 1] = height;
    return point;
  }

  const Features features;
  Discretization<dim> made;
  ModelBasis<dim> basis;

private:
  std::vector<MaterialRegion<dim>> materials() const {
    const auto solid = [is_elastic = has("elastic")](double density, double speed) {
      return is_elastic ? Material<dim>::elastic(density, speed, 0.55 * speed)
                        : Material<dim>::acoustic(density, speed);
    };
    MaterialRegion<dim> lower(solid(2.2, 2), {"1"});
    if (has("varying"))
      lower = {
          [=](const Coordinates<dim> &x) { return solid(2.2 + 0.2 * x[0], 2 - 0.3 * x[dim - 1]); },
          {"1"}};
    MaterialRegion<dim> upper(has("water") ? Material<dim>::fluid(1, 1.2) : solid(1.7, 1.5), {"2"});
    if (has("Q")) {
      lower.set_quality(
          Quality{has("Qs alone") && has("elastic") ? 0.0 : 30.0, has("elastic") ? 18.0 : 0.0});
      upper.set_quality(Quality{45, has("elastic") && !has("water") ? 40.0 : 0.0});
    }
    return {lower, upper};
  }

  std::vector<Source<dim>> sources() const {
    Source<dim> lower{
        at(0.37, 0.41), {1, has("elastic") ? -0.6 : 0}, {}, Wavelet::ricker(0.9, 1.2)};
    Source<dim> upper{at(0.81, 0.93), {}, {}, Wavelet::ricker(0.8, 1.4)};
    if (has("elastic"))
      lower.moment[0][1] = lower.moment[1][0] = 0.2;
    if (has("water") && has("explosion"))
      for (unsigned d = 0; d < dim; ++d)
        upper.moment[d][d] = 1;
    else
      (has("water") && !has("push") ? upper.pressure : upper.force[0]) = 1;
    return {lower, upper};
  }

  std::vector<Quantity> quantities() const {
    if (has("motion"))
      return {Quantity::displacement, Quantity::velocity, Quantity::acceleration,
              Quantity::pressure};
    if (has("strain") && has("elastic"))
      return {Quantity::strain,      Quantity::stress,        Quantity::rotation,
              Quantity::strain_rate, Quantity::rotation_rate, Quantity::fibre_strain};
    return {Quantity::field};
  }

  Discretization<dim> discretize() const {
    start_mpi();
    SimulationSetup<dim> setup;
    setup.method = Method<dim>(dim == 3 ? "ML2n15" : has("cubic") ? "ML3n12" : "ML2n7");
    setup.materials = materials();
    setup.sources = sources();
    setup.quantities = quantities();
    const bool stays_dry = has("water") && setup.quantities[0] == Quantity::strain;
    setup.receivers = {{"low", at(1.03, 0.22)}, {"high", at(0.21, stays_dry ? 0.55 : 1.01)}};
    for (Receiver<dim> &receiver : setup.receivers)
      if (setup.quantities[0] == Quantity::strain)
        receiver.gauge = {receiver.position, at(0.6, 0.3)};
    const std::string up(1, "xyz"[dim - 1]);
    setup.boundaries.others = has("absorbing") ? Boundary::absorbing : Boundary::neumann;
    setup.boundaries.by_tag = {{up + " max", Boundary::free_surface}};
    if (has("pml"))
      setup.boundaries.by_tag.insert(setup.boundaries.by_tag.end(),
                                     {{up + " min", Boundary::pml}, {"x max", Boundary::pml}});
    if (has("walls"))
      setup.boundaries.by_tag.emplace_back("x min",
                                           has("Q") ? Boundary::dirichlet : Boundary::symmetry);
    setup.boundaries.pml_refinement = 0.25;
    setup.time.end_time = 3;
    setup.time.order = has("order 6") ? 6 : has("order 4") ? 4 : 2;
    setup.sampling_interval = has("every step") ? 0 : 0.07;
    setup.precision = has("single") ? Precision::single_precision : Precision::double_precision;
    setup.fit_points = dim == 3 && has("fit");
    setup.n_threads = has("threads") ? 2 : 1;
    LayeredBox<dim> box{{}, {1.2, 0.8}};
    box.upper[dim - 1] = 1.2;
    box.interfaces = {[](const Coordinates<dim - 1> &) { return 0.7; }};
    if (has("topography"))
      box.topography = [](const Coordinates<dim - 1> &x) {
        return 1.2 + 0.08 * std::sin(4 * x[0]);
      };
    std::array<unsigned, dim> counts{dim == 3 ? 2 : 4, 1};
    counts[dim - 1] = dim == 3 ? 3 : 4;
    Discretization<dim> own = Case<dim>(box, counts, setup).discretize(Resolution<dim>(setup));
    if (has("shots"))
      own.shots = {{0}, {1}};
    return own;
  }
};

/// The product of the traces with smooth weights, which is linear in them.
inline ShotMisfit weighted_sum(std::size_t shot, const Traces &traces) {
  ShotMisfit found;
  const std::size_t n_columns = traces.values.size() / traces.times.size();
  for (std::size_t k = 0; k < traces.values.size(); ++k) {
    found.slopes.push_back(
        std::sin(5 * traces.times[k / n_columns] + static_cast<double>(3 * shot + k % n_columns)));
    found.value += found.slopes.back() * traces.values[k];
  }
  return found;
}

/// Each with a chance of a half.
inline Features draw_features(std::mt19937 &random) {
  Features features;
  for (const char *name :
       {"elastic",   "water", "Q",       "Qs alone",   "pml",    "absorbing", "walls",
        "order 4",   "grid",  "varying", "topography", "motion", "strain",    "shots",
        "explosion", "push",  "cubic",   "every step", "fit",    "threads"})
    if (random() % 2 == 0)
      features.insert(name);
  if (features.count("water") > 0)
    features.insert("elastic");
  return features;
}

} // namespace tetwave::test
