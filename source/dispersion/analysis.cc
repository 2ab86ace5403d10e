#include <tetwave/dispersion/analysis.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "dispersion/global_search.h"
#include "dispersion/mode_matching.h"
#include "dispersion/resolution.h"
#include "dispersion/symmetry.h"
#include "physics/material_tensors.h"

namespace tetwave {
using namespace internal;

template <int dim>
struct DispersionAnalysis<dim>::Implementation {
  /// What the analysis needs to know of a method or a baseline.
  struct Subject {
    static Subject of(const Method<dim> &method, const PeriodicCell<dim> &cell) {
      return {method.degree(),
              2 * method.degree(),
              method.degree() + 1,
              cell.element_size(),
              min_resolution,
              method,
              {}};
    }
    static Subject of(const Baseline<dim> &baseline, const PeriodicCell<dim> &cell) {
      const unsigned p = baseline.degree();
      // The nodes of Gauss and Lobatto are more accurate than the rest of a cell.
      if (baseline.kind() == Baseline<dim>::Kind::spectral)
        return {p,
                2 * p,
                p + (p > 1 ? 2 : 1),
                side_of(cell.volume(), dim),
                std::min(2.0 / p, min_resolution),
                {},
                baseline};
      const unsigned exact_degree = baseline.kind() == Baseline<dim>::Kind::scaled ? 1 : p;
      return {p,  2 * exact_degree, exact_degree + 1, cell.element_size(), min_resolution,
              {}, baseline};
    }

    unsigned degree;
    unsigned disp_order;
    unsigned vec_order;
    double element_size;
    double least_resolution;
    /// There is one of these two.
    std::optional<Method<dim>> method;
    std::optional<Baseline<dim>> baseline;
  };

  /// With one material, or one for each region of the cell.
  Implementation(const Subject &subject, const std::vector<Material<3>> &materials,
                 const PeriodicCell<dim> &cell, const AnalysisOptions &options)
      : subject(subject), extrapolates(!subject.method || subject.method->is_mass_lumped() ||
                                       options.projection == Projection::exact),
        materials(materials), cell(cell), options(options),
        scheme(options.time_order > 0 ? options.time_order : 2 * subject.degree),
        n_waves(options.wave == Wave::shear ? std::max(material.n_components(), 2U) - 1 : 1),
        first_wave(options.wave == Wave::shear ? 0 : material.n_components() - 1),
        speeds(speed_range(material, first_wave, dim).first,
               speed_range(material, first_wave + n_waves - 1, dim).second),
        search{{}, thread_count(options.n_threads), options.progress, dim} {
    if (!(options.step_fraction >= 0 && options.step_fraction <= 1))
      reject("the step fraction must be from 0 to 1, but is {}", options.step_fraction);
    const double slowest = speed_range(material, 0, dim).first;
    require_positive("the slowest wave speed", slowest);
    op = subject.method
             ? assemble_bloch_operator(*subject.method, materials, cell, options.projection)
             : assemble_bloch_operator(*subject.baseline, material, cell.data());
    if (!options.dense && op.mass.size() == 0 && op.size() >= smallest_worth_iterating)
      condensed.emplace(op);

    const PeriodicMesh &mesh = cell.data();
    search.symmetries = materials.size() == 1
                            ? find_symmetries(mesh, material)
                            : std::vector<Mat3>{Mat3::Identity(), -Mat3::Identity()};
    const auto largest = [&](const Vec3 &k) {
      return condensed ? op.largest_eigenvalue(k) : internal::eigenvalues(op.dense(k)).maxCoeff();
    };
    top = maximize_over_zone(largest, mesh.lattice, samples_per_axis(), search);
    step = options.step_fraction * scheme.max_step(top.value);
    // A folded branch meets ours where |k - G| slowest = |k| fastest.
    mixing = 2 * pi * (1 + speeds.second / slowest) /
             (shortest_reciprocal_vector(mesh) * subject.element_size);
  }

  int samples_per_axis() const {
    const std::size_t n_cells = cell.data().cells.size();
    return dim == 2 ? 24 : n_cells < 48 ? 8 : n_cells < 200 ? 6 : 4;
  }

  /// The operator is A + f P for the factor f. With B = A + 2 P, which is definite, it has no
  /// negative eigenvalue as long as (2 - f) P does not outweigh B.
  double least_penalty_factor() const {
    if (!subject.method || subject.method->is_mass_lumped())
      reject("only SIPDG has a penalty");
    const auto with_factor = [&](double factor) {
      return assemble_bloch_operator(Method<dim>(subject.degree, subject.method->penalty(), factor),
                                     materials, cell, options.projection);
    };
    const BlochOperator once = with_factor(1);
    const BlochOperator twice = with_factor(2);
    const auto needed = [&](const Vec3 &k) {
      ComplexMatrix both = twice.dense(k);
      const ComplexMatrix penalty = both - once.dense(k);
      both.diagonal().array() += 1e-11 * both.norm(); // for the constants
      return 2 - 1 / internal::eigenvalues(relative_to(penalty, both)).maxCoeff();
    };
    return maximize_over_zone(needed, cell.data().lattice, samples_per_axis() / 2, search).value;
  }

  double wave_number(double resolution) const {
    if (!(resolution >= subject.least_resolution && resolution <= max_resolution))
      reject("the elements per wavelength must be from {} to {}, but are {}",
             subject.least_resolution, max_resolution, resolution);
    return 2 * pi / (resolution * subject.element_size);
  }

  std::pair<MatchingProblem, Modes> match(const Vec3 &k) const {
    if (materials.size() > 1)
      reject("a cell of several materials has no exact plane wave, and so no errors");
    require_positive("the length of a wave vector or direction", k.norm());
    const auto [all_speeds, polarizations] = plane_waves(material, k.normalized());
    const MatchingProblem problem{k,
                                  k.norm() * all_speeds.segment(first_wave, n_waves),
                                  op.plane_waves(k, polarizations.middleCols(first_wave, n_waves)),
                                  options.matching,
                                  scheme,
                                  step,
                                  top.value};
    return {problem, match_modes(op, condensed ? &*condensed : nullptr, problem)};
  }

  /// e_disp, e_vec and, if asked for, e_group.
  RealVector errors(const Vec3 &k) const {
    const auto [problem, modes] = match(k);
    RealVector result = RealVector::Zero(options.group_speed ? 3 : 2);
    const WaveErrors plain = errors_of(problem, modes);
    result.head(2) << plain.e_disp, plain.e_vec;
    for (Index wave = 0; wave < n_waves && options.group_speed; ++wave) {
      const double s = modes.values(wave);
      const double omega_slope =
          scheme.frequency_slope(s, step) * op.slope(k, k, s, modes.vectors.col(wave));
      result(2) = std::max(result(2), std::isfinite(omega_slope)
                                          ? std::abs(omega_slope / problem.frequencies(wave) - 1)
                                          : 1);
    }
    return result;
  }

  /// The first `n_errors` of errors(), each at its worst.
  std::vector<Maximum> worst(double resolution, Index n_errors) const {
    const double k = wave_number(resolution);
    return maximize_over_directions(
        [&](const Vec3 &d) { return RealVector(errors(k * d).head(n_errors)); },
        resolution <= mixing, search);
  }

  double round_off(double resolution) const {
    return std::numeric_limits<double>::epsilon() * top.value /
           std::pow(wave_number(resolution) * speeds.first, 2);
  }

  unsigned disp_order() const {
    return step > 0 ? std::min(subject.disp_order, scheme.order()) : subject.disp_order;
  }

  /// Fine enough for the leading term to dominate, yet well above round-off.
  double extrapolation_resolution() const {
    constexpr double growth = 1.3;
    const double fall = std::pow(growth, disp_order());
    const auto sampled_error = [&](double resolution) {
      double error = 0;
      for (const Vec3 &direction :
           {Vec3(1, 2, 3), Vec3(5, -1, 0.5), Vec3(-1, 4, -1), Vec3(0.1, 0.3, 1)})
        error = std::max(error, errors(wave_number(resolution) *
                                       to_vec3(to_coordinates<dim>(direction)).normalized())(0));
      return error;
    };
    double resolution = 2.5 * mixing;
    // Spectral elements of high degree are then already at round-off.
    while (subject.least_resolution < min_resolution && resolution > 4 * subject.least_resolution &&
           sampled_error(resolution) < 1e3 * round_off(resolution))
      resolution /= 1.1;
    for (; resolution * growth < max_resolution; resolution *= growth) {
      const double error = sampled_error(resolution);
      if (error / fall < 1e3 * round_off(resolution * growth) ||
          (error < 1e-5 && resolution > 10 * mixing))
        break;
    }
    return std::min(resolution, max_resolution);
  }

  LeadingConstants extrapolate() const {
    const double finest = extrapolation_resolution();
    const std::vector<Maximum> maxima = worst(finest, 2);
    const auto limit = [&](Index which, unsigned order) {
      if (!extrapolates)
        return maxima[which].value * std::pow(finest, order);
      return extrapolate_constant(
          [&](double n) { return errors(wave_number(n) * maxima[which].position)(which); }, order,
          finest);
    };
    return {limit(0, disp_order()), limit(1, subject.vec_order), disp_order(), subject.vec_order};
  }

  static WaveErrors named(const RealVector &errors) {
    return {errors(0), errors(1), errors.size() > 2 ? errors(2) : 0};
  }

  const Subject subject;
  const bool extrapolates;
  const std::vector<Material<3>> materials;
  const Material<3> material = materials[0];
  const PeriodicCell<dim> cell;
  const AnalysisOptions options;
  const LaxWendroff scheme;
  const Index n_waves;
  const Index first_wave;
  const std::pair<double, double> speeds; ///< the least and greatest of the analysed waves
  SearchSettings search;
  BlochOperator op;
  std::optional<CondensedOperator> condensed;
  Maximum top;
  double step = 0;
  double mixing = 0;
  std::once_flag constants_computed;
  LeadingConstants constants;
};

template <int dim>
DispersionAnalysis<dim>::DispersionAnalysis(const Method<dim> &method,
                                            const Material<dim> &material,
                                            const PeriodicCell<dim> &cell,
                                            const AnalysisOptions &options) {
  const SerialBlas serial;
  self = std::make_shared<Implementation>(Implementation::Subject::of(method, cell),
                                          std::vector{in_space(material)}, cell, options);
}

template <int dim>
DispersionAnalysis<dim>::DispersionAnalysis(const Baseline<dim> &baseline,
                                            const Material<dim> &material,
                                            const std::optional<PeriodicCell<dim>> &cell,
                                            const AnalysisOptions &options) {
  const SerialBlas serial;
  typename PeriodicCell<dim>::Lattice cube{};
  for (unsigned d = 0; d < dim; ++d)
    cube[d][d] = 1;
  const PeriodicCell<dim> taken =
      cell.value_or(baseline.kind() == Baseline<dim>::Kind::spectral ? PeriodicCell<dim>(cube)
                                                                     : PeriodicCell<dim>());
  self = std::make_shared<Implementation>(Implementation::Subject::of(baseline, taken),
                                          std::vector{in_space(material)}, taken, options);
}

template <int dim>
DispersionAnalysis<dim> DispersionAnalysis<dim>::of_composite(
    const Method<dim> &method, const std::map<int, Material<dim>> &materials,
    const PeriodicCell<dim> &cell, const AnalysisOptions &options) {
  const SerialBlas serial;
  const Tags &tags = cell.data().cell_tags;
  std::vector<Material<3>> by_region;
  for (const std::vector<int> &region : tags.of_region) {
    const auto has_material = [&](int tag) { return materials.count(tag) > 0; };
    if (const auto count = std::count_if(region.begin(), region.end(), has_material); count != 1)
      reject("the cells with tag {} have {} material", tags.describe(region),
             count == 0 ? "no" : "more than one");
    by_region.push_back(
        in_space(materials.at(*std::find_if(region.begin(), region.end(), has_material))));
    if (by_region.back().is_fluid() ||
        by_region.back().n_components() != by_region[0].n_components())
      reject("the materials of a periodic cell must be all acoustic, or all solids");
  }
  if (by_region.empty())
    reject("the periodic cell has no tags; read one from a file");
  return DispersionAnalysis(std::make_shared<Implementation>(
      Implementation::Subject::of(method, cell), by_region, cell, options));
}

template <int dim>
double DispersionAnalysis<dim>::element_size() const {
  return self->subject.element_size;
}

template <int dim>
double DispersionAnalysis<dim>::least_penalty_factor() const {
  const SerialBlas serial;
  return self->least_penalty_factor();
}

template <int dim>
std::size_t DispersionAnalysis<dim>::n_unknowns() const {
  return self->op.size();
}

template <int dim>
std::size_t DispersionAnalysis<dim>::n_nonzeros() const {
  return self->op.n_entries;
}

template <int dim>
double DispersionAnalysis<dim>::s_max() const {
  return self->top.value;
}

template <int dim>
Coordinates<dim> DispersionAnalysis<dim>::s_max_wave_vector() const {
  return to_coordinates<dim>(self->top.position);
}

template <int dim>
double DispersionAnalysis<dim>::stable_step() const {
  return self->scheme.max_step(s_max());
}

template <int dim>
double DispersionAnalysis<dim>::step() const {
  return self->step;
}

template <int dim>
std::vector<double>
DispersionAnalysis<dim>::eigenvalues(const Coordinates<dim> &wave_vector) const {
  const RealVector values = internal::eigenvalues(self->op.dense(to_vec3(wave_vector)));
  return {values.begin(), values.end()};
}

template <int dim>
std::vector<double>
DispersionAnalysis<dim>::frequencies(const Coordinates<dim> &wave_vector) const {
  std::vector<double> values = eigenvalues(wave_vector);
  for (double &value : values)
    value = self->scheme.frequency(value, step());
  return values;
}

template <int dim>
std::vector<double>
DispersionAnalysis<dim>::phase_speeds(const Coordinates<dim> &wave_vector) const {
  const SerialBlas serial;
  const Modes modes = self->match(to_vec3(wave_vector)).second;
  std::vector<double> speeds;
  for (const double eigenvalue : modes.values)
    speeds.push_back(self->scheme.frequency(eigenvalue, step()) / to_vec3(wave_vector).norm());
  return speeds;
}

template <int dim>
WaveErrors DispersionAnalysis<dim>::errors(const Coordinates<dim> &wave_vector) const {
  const SerialBlas serial;
  return Implementation::named(self->errors(to_vec3(wave_vector)));
}

template <int dim>
WaveErrors DispersionAnalysis<dim>::errors(double elements_per_wavelength,
                                           const Coordinates<dim> &direction) const {
  return errors(to_coordinates<dim>(self->wave_number(elements_per_wavelength) *
                                    to_vec3(direction).stableNormalized()));
}

template <int dim>
WaveErrors DispersionAnalysis<dim>::worst_errors(double elements_per_wavelength) const {
  const SerialBlas serial;
  const std::vector<Maximum> maxima =
      self->worst(elements_per_wavelength, self->options.group_speed ? 3 : 2);
  return Implementation::named(
      RealVector::NullaryExpr(length(maxima), [&](Index i) { return maxima[i].value; }));
}

template <int dim>
double DispersionAnalysis<dim>::mixing_resolution() const {
  return self->mixing;
}

template <int dim>
double DispersionAnalysis<dim>::round_off(double elements_per_wavelength) const {
  return self->round_off(elements_per_wavelength);
}

template <int dim>
LeadingConstants DispersionAnalysis<dim>::constants() const {
  const SerialBlas serial;
  std::call_once(self->constants_computed, [&] { self->constants = self->extrapolate(); });
  return self->constants;
}

template <int dim>
double DispersionAnalysis<dim>::asymptotic_resolution(double target) const {
  require_positive("a target error", target);
  return std::pow(constants().e_disp / target, 1.0 / constants().disp_order);
}

template <int dim>
double DispersionAnalysis<dim>::direct_resolution(double target) const {
  const SerialBlas serial;
  const double guess =
      std::clamp(asymptotic_resolution(target), self->subject.least_resolution, max_resolution);
  const double resolution =
      target < round_off(guess)
          ? std::numeric_limits<double>::infinity()
          : solve_for_resolution([&](double n) { return self->worst(n, 1)[0].value; }, target,
                                 self->disp_order(), guess, self->subject.least_resolution,
                                 max_resolution);
  if (!std::isfinite(resolution))
    reject(
        "the target error {} is lost in round-off, or needs more than {} elements per wavelength",
        target, max_resolution);
  return resolution;
}

template <int dim>
Cost DispersionAnalysis<dim>::cost(double elements_per_wavelength) const {
  require_positive("the elements per wavelength", elements_per_wavelength);
  const double wavelength = elements_per_wavelength * element_size();
  const double n_cells = std::pow(wavelength, dim) / self->cell.volume();
  const double n_mat = n_cells * static_cast<double>(n_nonzeros());
  const double n_dt = wavelength / (self->speeds.first * (step() > 0 ? step() : stable_step()));
  return {elements_per_wavelength, n_cells * static_cast<double>(n_unknowns()), n_mat, n_dt,
          n_mat * self->scheme.n_stages() * n_dt};
}

template class DispersionAnalysis<2>;
template class DispersionAnalysis<3>;

} // namespace tetwave
