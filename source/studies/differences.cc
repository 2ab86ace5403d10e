#include "studies/differences.h"

#include "base/errors.h"
#include "studies/case_data.h"
#include "time/stencil.h"
#include "waves/probes/quantities.h"

#include <unsupported/Eigen/FFT>

namespace tetwave {

using namespace internal;

namespace {

/// Two sets of traces at the times of the first, as far as both reach.
class TracePair {
public:
  TracePair(const SimulationSetup<3> &setup, const Traces &own, const Traces &other)
      : own(own), other(other) {
    if (setup.receivers.empty() || own.times.empty() || other.times.empty())
      reject("there are no traces to compare; that needs receivers");
    n_columns = length(own.values) / length(own.times);
    const unsigned dim = dimension_of(setup);
    const std::size_t each = n_columns / setup.receivers.size();
    const std::vector<TraceColumn> columns = trace_columns(
        setup.quantities, trace_columns(setup.quantities, 1, dim).size() == each ? 1 : dim, dim);
    for (const Traces *traces : {&own, &other})
      if (traces->values.size() != traces->times.size() * columns.size() * setup.receivers.size())
        reject("the traces are not those of this problem's {} receivers and their quantities",
               setup.receivers.size());
    for (std::size_t k = 0; k < setup.receivers.size(); ++k)
      for (std::size_t first = 0, q = 0; first < each; first += columns[first].n_components, ++q)
        groups.push_back({{k, setup.quantities[q]},
                          static_cast<Index>(k * each + first),
                          columns[first].n_components});

    const Index n = length(other.times);
    const double start = other.times[0];
    const double interval = n > 1 ? (other.times.back() - start) / static_cast<double>(n - 1) : 1;
    for (Index k = 0; k < n; ++k)
      if (!(std::abs((other.times[k] - start) / interval - static_cast<double>(k)) < 1e-3))
        reject("the times of the reference must be evenly spaced");
    for (Index row = 0; row < length(own.times); ++row) {
      const double place = (own.times[row] - start) / interval;
      if (place < -1e-6 || place > static_cast<double>(n - 1) + 1e-6)
        continue;
      const bool is_sample = std::abs(place - std::round(place)) < 1e-9;
      const Index width = is_sample ? 1 : std::min<Index>(10, n);
      const Index first =
          is_sample ? std::lround(place)
                    : std::clamp<Index>(static_cast<Index>(place) + 1 - width / 2, 0, n - width);
      rows.push_back({row, first, stencil_weights(width, place - static_cast<double>(first), 1)});
    }
    if (rows.empty())
      reject("the traces and the reference have no time in common");
  }

  /// The components of one quantity at one receiver.
  struct Group {
    Misfit name;
    Index first_column;
    Index n_components;
  };

  /// The values of the first traces and of the second, with a row for each time.
  std::array<RealMatrix, 2> values(const Group &group) const {
    const Eigen::Map<const RealMatrix> first(own.values.data(), n_columns, length(own.times));
    const Eigen::Map<const RealMatrix> second(other.values.data(), n_columns, length(other.times));
    std::array both{RealMatrix(rows.size(), group.n_components),
                    RealMatrix(rows.size(), group.n_components)};
    for (Index k = 0; k < length(rows); ++k)
      for (Index a = 0; a < group.n_components; ++a) {
        const Row &row = rows[k];
        both[0](k, a) = first(group.first_column + a, row.own);
        both[1](k, a) = second.row(group.first_column + a)
                            .segment(row.first_other, row.weights.size())
                            .dot(row.weights);
      }
    return both;
  }

  std::vector<Group> groups;

private:
  struct Row {
    Index own;
    Index first_other;
    RealVector weights;
  };

  const Traces &own;
  const Traces &other;
  Index n_columns = 0;
  std::vector<Row> rows;
};

constexpr double bands_per_octave = 8;

/// The energy of traces in narrow bands of frequency.
class BandEnergies {
public:
  /// The traces are mirrored at their end, so that the transform sees no jump, and then keep their
  /// first value up to a length that transforms quickly.
  RealVector operator()(const RealMatrix &traces) {
    std::size_t n = 16;
    while (n < 2 * static_cast<std::size_t>(traces.rows()))
      n *= 2;
    for (std::size_t k = bands.size(); k <= n / 2; ++k)
      bands.push_back(std::lround(bands_per_octave * std::log2(1 + static_cast<double>(k) / 2)));
    RealVector energies = RealVector::Zero(bands[n / 2] + 1);
    for (Index a = 0; a < traces.cols(); ++a) {
      values.assign(n, traces(0, a));
      for (Index k = 0; k < traces.rows(); ++k)
        values[k] = values[2 * traces.rows() - 1 - k] = traces(k, a);
      fft.fwd(transform, values);
      for (std::size_t k = 0; k <= n / 2; ++k)
        energies(bands[k]) += std::norm(transform[k]) * (k == 0 ? 1 : 2);
    }
    return energies;
  }

private:
  Eigen::FFT<double> fft;
  std::vector<Index> bands;
  std::vector<double> values;
  std::vector<Complex> transform;
};

/// Over about an eighth of an octave to each side, which bridges the notches of echoes.
RealVector smoothed(RealVector energies) {
  const Index n = energies.size();
  for (unsigned pass = 0; pass < 2; ++pass)
    energies = RealVector(RealVector::NullaryExpr(n, [&](Index k) {
      return energies(std::max<Index>(k - 1, 0)) / 4 + energies(k) / 2 +
             energies(std::min(k + 1, n - 1)) / 4;
    }));
  return energies;
}

} // namespace

double Difference::error_after(double refinement) const {
  const std::size_t k =
      std::upper_bound(refinements.begin() + 1, refinements.end() - 1, refinement) -
      refinements.begin();
  const double share =
      std::log(refinement / refinements[k - 1]) / std::log(refinements[k] / refinements[k - 1]);
  return errors[k - 1] > 0 ? errors[k - 1] * std::pow(errors[k] / errors[k - 1], share) : 0;
}

std::vector<Difference> internal::compare_runs(const SimulationSetup<3> &setup,
                                               const Traces &coarse, const Traces &fine,
                                               double ratio, unsigned best_order,
                                               double dispersion) {
  const TracePair pair(setup, fine, coarse);
  BandEnergies energies_of;
  std::vector<Difference> differences;
  for (const TracePair::Group &group : pair.groups) {
    auto [own, other] = pair.values(group);
    Difference &found = differences.emplace_back();
    const double scale = std::max(own.stableNorm(), other.stableNorm());
    if (scale == 0)
      continue;
    own /= scale;
    other /= scale;
    found.size = scale * own.norm() / std::sqrt(own.rows());
    found.between = (own - other).norm() / std::max(own.norm(), 1e-10);
    if (found.between == 0)
      continue;
    const RealVector of_difference = energies_of(own - other);
    const RealVector relative =
        (smoothed(of_difference).array() /
             (smoothed(energies_of(own) + energies_of(other)).array() + 1e-100) +
         1e-100)
            .log() /
        2;

    // The share of its error at a band that the coarser run keeps when it is refined.
    const auto kept = [&](Index band, double refinement) {
      const double place = std::max(
          static_cast<double>(band) - dispersion * bands_per_octave * std::log2(refinement), 0.0);
      const auto below = std::min(static_cast<Index>(place), relative.size() - 2);
      const double there = relative(below) + (place - static_cast<double>(below)) *
                                                 (relative(below + 1) - relative(below));
      return std::clamp(std::exp(there - relative(band)), std::pow(refinement, -1.0 * best_order),
                        std::pow(refinement, -2));
    };
    for (std::size_t k = 0; k < found.errors.size(); ++k) {
      double sum = 0;
      // The difference is the coarser run's error less the finer one's. Errors that fall slowly are
      // alike in both, and so cancel in part.
      for (Index band = 0; band < relative.size(); ++band)
        sum += of_difference(band) * std::pow(kept(band, ratio * Difference::refinements[k]) /
                                                  (1 - std::pow(kept(band, ratio), 1.5)),
                                              2);
      found.errors[k] = found.between * std::sqrt(sum / of_difference.sum());
    }
  }
  return differences;
}

template <int dim>
std::vector<Misfit> misfits(const Case<dim> &problem, const Traces &traces,
                            const Traces &reference) {
  const TracePair pair(problem.data().setup, traces, reference);
  std::vector<Misfit> all;
  for (const TracePair::Group &group : pair.groups) {
    const auto [own, other] = pair.values(group);
    Misfit &misfit = all.emplace_back(group.name);
    if (const double error = RealMatrix(own - other).stableNorm();
        error == 0 || std::isfinite(error / other.stableNorm()))
      misfit.relative_l2 = error == 0 ? 0 : error / other.stableNorm();
  }
  return all;
}

template std::vector<Misfit> misfits(const Case<2> &, const Traces &, const Traces &);
template std::vector<Misfit> misfits(const Case<3> &, const Traces &, const Traces &);

} // namespace tetwave
