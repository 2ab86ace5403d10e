#include "dispersion/global_search.h"

#include "base/parallel.h"
#include "physics/material_tensors.h"

#include <nlopt.h>

#include <memory>
#include <mutex>
#include <numeric>

namespace tetwave::internal {
namespace {

/// Climbs from `start`; `move` gives the position for an offset in units of the sample spacing.
class Climber {
public:
  std::function<double(const Vec3 &)> function;
  std::function<Vec3(const double *)> move;
  Maximum best;

  Maximum climb(unsigned dimension, bool rugged, double tolerance) {
    scale = best.value;
    if (!(scale > 0))
      return best;
    const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimizer(
        nlopt_create(rugged || dimension == 1 ? NLOPT_LN_NELDERMEAD : NLOPT_LN_BOBYQA, dimension),
        nlopt_destroy);
    nlopt_set_max_objective(optimizer.get(), objective, this);
    nlopt_set_lower_bounds1(optimizer.get(), -6);
    nlopt_set_upper_bounds1(optimizer.get(), 6);
    nlopt_set_initial_step1(optimizer.get(), 0.5);
    nlopt_set_xtol_abs1(optimizer.get(), tolerance);
    nlopt_set_maxeval(optimizer.get(), 40 * static_cast<int>(dimension));
    // Off the sample, which may be a saddle on a plane of symmetry.
    std::array<double, 3> offset{0.031, -0.047, 0.019};
    double value = 0;
    nlopt_optimize(optimizer.get(), offset.data(), &value); // however it ends, `best` was attained
    if (failure)
      std::rethrow_exception(failure);
    return best;
  }

  double scale = 1;
  std::exception_ptr failure;

private:
  static double objective(unsigned /*n*/, const double *offset, double * /*gradient*/, void *data) {
    Climber &self = *static_cast<Climber *>(data);
    try {
      const Vec3 position = self.move(offset);
      const double value = self.failure ? 0 : self.function(position);
      if (value > self.best.value)
        self.best = {value, position};
      return value / self.scale;
    } catch (...) { // exceptions must not cross the C library
      self.failure = std::current_exception();
      return 0;
    }
  }
};

void run_tasks(const char *stage, std::size_t n, const SearchSettings &settings,
               const std::function<void(std::size_t)> &task) {
  std::mutex mutex;
  double n_done = 0;
  parallel_for(n, settings.n_threads, [&](std::size_t i) {
    task(i);
    const std::lock_guard lock(mutex);
    if (settings.progress)
      settings.progress(stage, ++n_done / static_cast<double>(n));
  });
}

/// The best samples that have no higher neighbour and reach `floor` times the highest.
std::vector<Index> find_peaks(const RealVector &values,
                              const std::function<bool(Index, Index)> &are_neighbours, double floor,
                              std::size_t most) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return values(a) > values(b); });
  std::vector<Index> peaks;
  for (auto i = order.begin();
       i != order.end() && peaks.size() < most && values(*i) >= floor * values(order[0]); ++i)
    if (std::none_of(order.begin(), i, [&](Index higher) { return are_neighbours(*i, higher); }))
      peaks.push_back(*i);
  return peaks;
}

} // namespace

Maximum maximize_over_zone(const std::function<double(const Vec3 &)> &function, const Mat3 &lattice,
                           int n_per_axis, const SearchSettings &settings) {
  const int n = n_per_axis;
  const Mat3 spacing = 2 * pi / n * lattice.inverse().transpose();
  const Mat3 to_grid = spacing.inverse();
  // The separation of a from the nearest image of b, in grid steps.
  const auto separation = [&](const Vec3 &a, const Vec3 &b) {
    double least = n;
    for (const Mat3 &map : settings.symmetries)
      least =
          std::min(least, (to_grid * (a - map * b))
                              .unaryExpr([&](double x) { return std::abs(std::remainder(x, n)); })
                              .sum());
    return least;
  };
  std::vector<Vec3> samples;
  for (int code = 0; code < n * n * (settings.dim == 3 ? n : 1); ++code) {
    const Vec3 k = spacing * Eigen::Vector3i(code % n, code / n % n, code / (n * n)).cast<double>();
    if (std::none_of(samples.begin(), samples.end(),
                     [&](const Vec3 &known) { return separation(k, known) < 0.5; }))
      samples.push_back(k);
  }
  RealVector values(samples.size());
  run_tasks("sampling the Brillouin zone", samples.size(), settings,
            [&](std::size_t i) { values(static_cast<Index>(i)) = function(samples[i]); });

  const std::vector<Index> peaks = find_peaks(
      values, [&](Index a, Index b) { return separation(samples[a], samples[b]) < 1.5; }, 0.9, 6);
  std::vector<Maximum> maxima(peaks.size());
  run_tasks("climbing to s_max", peaks.size(), settings, [&](std::size_t i) {
    const Vec3 &start = samples[peaks[i]];
    const auto move = [&](const double *offset) {
      return Vec3(start + spacing * Vec3(offset[0], offset[1], settings.dim == 3 ? offset[2] : 0));
    };
    maxima[i] =
        Climber{function, move, {values(peaks[i]), start}, 1, {}}.climb(settings.dim, false, 1e-3);
  });
  return *std::max_element(maxima.begin(), maxima.end(),
                           [](auto &a, auto &b) { return a.value < b.value; });
}

std::vector<Maximum>
maximize_over_directions(const std::function<RealVector(const Vec3 &)> &function, bool rugged,
                         const SearchSettings &settings) {
  // Six degrees apart: on a fine mesh the errors are polynomials of degree 2 p + 2 in the
  // direction.
  const bool is_plane = settings.dim == 2;
  const std::size_t n_on_sphere = is_plane ? (rugged ? 720 : 120) : (rugged ? 3000 : 1200);
  const auto count = static_cast<double>(n_on_sphere);
  const double spacing = is_plane ? 2 * pi / count : std::sqrt(4 * pi / count);
  const auto nearness = [&](const Vec3 &a, const Vec3 &b) {
    double most = -1;
    for (const Mat3 &map : settings.symmetries)
      most = std::max(most, a.dot(map * b));
    return most;
  };
  const Vec3 generic = Vec3(0.2113, 0.3571, is_plane ? 0 : 0.9098).normalized();
  std::vector<Vec3> samples;
  for (std::size_t i = 0; i < n_on_sphere; ++i)
    if (const Vec3 direction = (is_plane ? circle_point : sphere_point)(i, n_on_sphere);
        generic.dot(direction) + 0.03 * spacing >= nearness(generic, direction))
      samples.push_back(direction);
  std::vector<RealVector> values(samples.size());
  run_tasks("sampling directions", samples.size(), settings,
            [&](std::size_t i) { values[i] = function(samples[i]); });

  std::vector<std::pair<Index, Index>> starts; // value and sample
  for (Index v = 0; v < values[0].size(); ++v) {
    const RealVector column =
        RealVector::NullaryExpr(length(samples), [&](Index i) { return values[i](v); });
    const auto are_neighbours = [&](Index a, Index b) {
      return nearness(samples[a], samples[b]) > std::cos(1.5 * spacing);
    };
    for (const Index peak : find_peaks(column, are_neighbours, rugged ? 0.4 : 0.75, 6))
      starts.emplace_back(v, peak);
  }
  std::vector<Maximum> climbed(starts.size());
  run_tasks("climbing to the worst direction", starts.size(), settings, [&](std::size_t i) {
    const Index v = starts[i].first;
    const Vec3 &start = samples[starts[i].second];
    const Vec3 east = spacing * start.unitOrthogonal();
    const auto move = [&](const double *offset) {
      return Vec3(
          (start + offset[0] * east + (is_plane ? 0 : offset[1]) * start.cross(east)).normalized());
    };
    climbed[i] = Climber{
        [&](const Vec3 &d) { return function(d)(v); },
        move,
        {values[starts[i].second](v), start},
        1,
        {}}.climb(settings.dim - 1, rugged, 5e-3);
  });
  std::vector<Maximum> maxima(values[0].size());
  for (std::size_t i = 0; i < starts.size(); ++i)
    if (climbed[i].value > maxima[starts[i].first].value)
      maxima[starts[i].first] = climbed[i];
  return maxima;
}

} // namespace tetwave::internal
