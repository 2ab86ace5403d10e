#include "studies/jumps.h"

#include "simulation/setup/regions.h"
#include "simulation/setup/survey.h"

namespace tetwave::internal {

namespace {

/// The logarithms of a material's inertia, and of its stiffness along and across z.
Vec3 signature(const Material<3> &material) {
  const unsigned up = dimension_of(material) - 1;
  const unsigned last = material.is_fluid() ? 0 : material.n_components() - 1;
  const double along = material.stiffness(last, last, last, last);
  return Eigen::Array3d(material.inertia(), along,
                        material.is_fluid() ? 1e-3 * along : material.stiffness(0, up, 0, up))
      .log();
}

struct Jump {
  double z;
  /// The change of the signature.
  double strength;
  /// Whether a fluid meets a solid there, which no mean can stand for.
  bool is_shore;
};

/// The jumps of one layer between two values of z.
class JumpFinder {
public:
  JumpFinder(const MaterialRegion<3> &region, const Layers &layers, double low, double high)
      : region(region), layers(layers), low(low), interval((high - low) / n_samples) {
    for (unsigned k = 0; k < 7; ++k) {
      const Eigen::Array3d turns = 0.5 + k * Eigen::Array3d(0.7548776662, 0.5698402910, 0);
      columns.push_back(layers.point(0, turns - turns.floor()));
    }
  }

  /// Where the signature changes faster than this along z, in every column.
  std::vector<Jump> steeper_than(double rate) const {
    std::vector<Jump> jumps;
    double weighted = 0;
    double strength = 0;
    unsigned count = 0;
    for (unsigned k = 0; k <= n_samples; ++k) {
      const double z = low + k * interval;
      double least = k < n_samples ? change(columns[0], z, z + interval) : 0;
      for (std::size_t c = 1; c < columns.size() && least > rate * interval; ++c)
        least = std::min(least, change(columns[c], z, z + interval));
      if (least > rate * interval) {
        weighted += least * (z + interval / 2);
        strength += least;
        ++count;
      } else if (count > 0) {
        const double start = z - count * interval;
        jumps.push_back({sharpest(start, z, strength).value_or(weighted / strength), strength,
                         at(columns[0], start).is_fluid() != at(columns[0], z).is_fluid()});
        weighted = strength = count = 0;
      }
    }
    return jumps;
  }

  Material<3> at(const Vec3 &column, double z) const {
    return region.at(to_coordinates(layers.at_height(column, z)));
  }

  std::vector<Vec3> columns;

private:
  static constexpr unsigned n_samples = 4096;

  double change(const Vec3 &column, double from, double to) const {
    return (signature(at(column, to)) - signature(at(column, from))).lpNorm<Eigen::Infinity>();
  }

  /// The place of a true discontinuity, to round-off, if most of the change is one.
  std::optional<double> sharpest(double from, double to, double strength) const {
    for (unsigned k = 0; k < 50; ++k) {
      const double middle = (from + to) / 2;
      const bool is_below = change(columns[0], from, middle) > change(columns[0], middle, to);
      (is_below ? to : from) = middle;
    }
    return change(columns[0], from, to) > strength / 2 ? std::optional(to) : std::nullopt;
  }

  const MaterialRegion<3> &region;
  const Layers &layers;
  const double low;
  const double interval;
};

/// The values of z that are inside a layer for all x and y.
std::pair<double, double> common_range(const Layers &layers, unsigned layer) {
  constexpr unsigned n = 33;
  double low = -std::numeric_limits<double>::infinity();
  double high = -low;
  for (unsigned j = 0; j < n; ++j)
    for (unsigned i = 0; i < n; ++i) {
      const Vec3 x = layers.point(layer, Vec3(i, j, 0) / (n - 1));
      low = std::max(low, layers.bounds(layer, x).first);
      high = std::min(high, layers.bounds(layer, x).second);
    }
  const double hair = 1e-9 * (high - low);
  return {low + hair, high - hair};
}

} // namespace

std::vector<double> flat_jumps(const Layers &layers, const SimulationSetup<3> &setup,
                               double elements_per_wavelength) {
  const std::vector<MaterialRegion<3>> regions =
      materials_by_region(layers.empty_mesh().cell_tags, setup.materials);
  std::vector<double> followed;
  for (unsigned layer = 0; layer < layers.size() && !layers.periodic[layers.up()]; ++layer) {
    if (!regions[layer].varies)
      continue;
    const auto [low, high] = common_range(layers, layer);
    if (low >= high)
      continue;
    const JumpFinder finder(regions[layer], layers, low, high);
    constexpr unsigned n_speeds = 64;
    double slowness = 0;
    for (unsigned k = 0; k < n_speeds; ++k)
      slowness +=
          1 / rough_speeds(finder.at(finder.columns[0], low + (k + 0.5) / n_speeds * (high - low)))
                  .first;
    const double size =
        std::min(n_speeds / (slowness * Survey(setup).frequency * elements_per_wavelength),
                 (layers.upper - layers.lower).maxCoeff() / 4);

    std::vector<Jump> jumps = finder.steeper_than(1 / size);
    std::stable_sort(jumps.begin(), jumps.end(), [](const Jump &a, const Jump &b) {
      return std::tie(a.is_shore, a.strength) > std::tie(b.is_shore, b.strength);
    });
    // A layer thinner than this would shorten the step more than finer cells would.
    const double thinnest = size / 20;
    std::vector<double> taken{low, high};
    for (const Jump &jump : jumps)
      if (jump.is_shore || (jump.strength > 0.03 &&
                            static_cast<double>(jumps.size()) < 4 + 4 * (high - low) / size &&
                            std::none_of(taken.begin(), taken.end(), [&](double z) {
                              return std::abs(z - jump.z) < thinnest;
                            })))
        taken.push_back(jump.z);
    followed.insert(followed.end(), taken.begin() + 2, taken.end());
  }
  std::stable_sort(followed.begin(), followed.end());
  return followed;
}

} // namespace tetwave::internal
