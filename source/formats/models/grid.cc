#include "formats/models/grid.h"

#include "base/errors.h"
#include "base/text.h"

#include <algorithm>

namespace tetwave::internal {

const char *GridAxis::name() const {
  return std::array{"x", "y", "z", "latitude", "longitude"}[kind];
}

std::vector<double> Grid::sample() const {
  std::vector<double> all;
  for (unsigned corner = 0; corner < 9; ++corner) {
    Counts start{};
    Counts counts{};
    for (unsigned d = 0; d < 3; ++d) {
      const std::size_t n = axes[d].values.size();
      counts[d] = std::min<std::size_t>(n, 3);
      start[d] = corner == 8 ? (n - counts[d]) / 2 : (corner >> d & 1) * (n - counts[d]);
    }
    for (const double value : read(start, counts))
      all.push_back(value);
  }
  return all;
}

std::string Grid::describe(unsigned dim) const {
  std::vector<std::string> parts;
  for (const GridAxis &axis : axes)
    if (axis.values.size() > 1)
      parts.push_back(fmt::format("{} from {:.8g} to {:.8g} in {} samples",
                                  dim == 2 && axis.kind == GridAxis::z ? "y" : axis.name(),
                                  axis.values.front() + 0.0, axis.values.back() + 0.0,
                                  axis.values.size()));
  return fmt::format("{}", fmt::join(parts, "; "));
}

const std::vector<std::string> &property_names() {
  static const std::vector<std::string> names{"rho",    "vp",   "vs",      "qp",   "qs",
                                              "qkappa", "tilt", "azimuth", "twist"};
  return names;
}

std::array<unsigned, 3> axis_order(const ModelOptions &options, const std::string &reason) {
  std::string letters = fold_name(options.order);
  letters.erase(std::remove(letters.begin(), letters.end(), ','), letters.end());
  if (letters.size() != 3 || !std::is_permutation(letters.begin(), letters.end(), "xyz"))
    reject("{}; set Material/Grid order to x, y and z in the file's order, slowest first", reason);
  std::array<unsigned, 3> order{};
  std::transform(letters.begin(), letters.end(), order.begin(), [](char c) { return c - 'x'; });
  return order;
}

std::array<GridAxis, 3> even_axes(const ModelOptions &options, const Grid::Counts &counts,
                                  const std::array<unsigned, 3> &order) {
  if (!options.origin || !options.spacing)
    reject("it does not say where it lies; set Material/Grid origin and Grid spacing");
  std::array<GridAxis, 3> axes;
  for (unsigned k = 0; k < 3; ++k) {
    const unsigned d = order[k];
    axes[k].kind = static_cast<GridAxis::Kind>(d);
    for (std::size_t i = 0; i < counts[d]; ++i)
      axes[k].values.push_back((*options.origin)[d] +
                               static_cast<double>(i) * (*options.spacing)[d]);
  }
  return axes;
}

Warning assumed_axes() {
  return {"assumed-axes", "x, y and z are taken as east, north and up. Say so, or otherwise, with "
                          "Coordinates/Axes."};
}

} // namespace tetwave::internal
