#include "app/input/surface.h"

#include "base/errors.h"
#include "base/linear_algebra.h"

#include <algorithm>
#include <memory>
#include <set>

namespace tetwave::app {

using namespace internal;

namespace {

struct Grid {
  /// The interval of an axis that has a value, and the share of it that lies below.
  std::pair<Index, double> place(unsigned d, double value) const {
    const std::vector<double> &axis = axes[d];
    const Index k = std::upper_bound(axis.begin() + 1, axis.end() - 1, value) - axis.begin() - 1;
    return {k, std::clamp((value - axis[k]) / (axis[k + 1] - axis[k]), 0.0, 1.0)};
  }

  double at(const Coordinates<2> &x) const {
    const auto [i, s] = place(0, x[0]);
    const auto [j, t] = place(1, x[1]);
    // In this form, level ground is level to the last bit.
    const Eigen::RowVector2d ends =
        z.block<1, 2>(i, j) + s * (z.block<1, 2>(i + 1, j) - z.block<1, 2>(i, j));
    return ends[0] + t * (ends[1] - ends[0]);
  }

  std::array<std::vector<double>, 2> axes;
  RealMatrix z;
};

/// A line of the plane, as a grid that is the same for y = 0 and 1.
std::vector<Record> read_line(const std::filesystem::path &file, Warnings &warnings) {
  std::vector<Record> records;
  for (const Record &record :
       read_columns(file, {{{"x"}, {"y", "z", "height", "elevation"}}}, warnings))
    for (const double y : {0, 1})
      records.push_back({"", {record.numbers[0], y, record.numbers[1]}});
  std::set<double> seen;
  for (std::size_t k = 0; k < records.size(); k += 2)
    if (!seen.insert(records[k].numbers[0]).second)
      reject("{}: it has x = {:g} twice, and each x needs one y", file.string(),
             records[k].numbers[0]);
  return records;
}

Grid to_grid(const std::vector<Record> &records, const AnyBox &box) {
  Grid grid;
  for (unsigned d = 0; d < 2; ++d) {
    std::vector<double> &axis = grid.axes[d];
    for (const Record &record : records)
      axis.push_back(record.numbers[d]);
    std::sort(axis.begin(), axis.end());
    axis.erase(std::unique(axis.begin(), axis.end()), axis.end());
    const double slack = 1e-6 * (box.upper[d] - box.lower[d]);
    if (d + 1 < box.dim && (axis.size() < 2 || axis.front() > box.lower[d] + slack ||
                            axis.back() < box.upper[d] - slack))
      reject("its {} goes from {:g} to {:g}, which does not cover the Box, from {:g} to {:g}",
             "xy"[d], axis.empty() ? 0 : axis.front(), axis.empty() ? 0 : axis.back(), box.lower[d],
             box.upper[d]);
  }
  if (grid.axes[0].size() * grid.axes[1].size() != records.size())
    reject("its {} points are not a grid: they have {} values of x and {} of y, and each pair "
           "needs one z",
           records.size(), grid.axes[0].size(), grid.axes[1].size());
  grid.z.setConstant(length(grid.axes[0]), length(grid.axes[1]), std::nan(""));
  for (const Record &record : records) {
    const auto index = [&](unsigned d) {
      return std::lower_bound(grid.axes[d].begin(), grid.axes[d].end(), record.numbers[d]) -
             grid.axes[d].begin();
    };
    double &z = grid.z(index(0), index(1));
    if (!std::isnan(z))
      reject("it has x = {:g}, y = {:g} twice", record.numbers[0], record.numbers[1]);
    z = record.numbers[2];
  }
  return grid;
}

} // namespace

LayeredBox<3>::Surface read_surface(const std::filesystem::path &file, const AnyBox &box,
                                    Warnings &warnings) {
  const std::vector<Record> records = box.dim == 3
                                          ? read_columns(file, {{{"x"}, {"y"}, {"z"}}}, warnings)
                                          : read_line(file, warnings);
  const auto grid = std::make_shared<const Grid>(
      in_context(file.string(), [&] { return to_grid(records, box); }));
  const unsigned up = box.dim - 1;
  const double height = box.upper[up] - box.lower[up];
  for (const double z : {grid->z.minCoeff(), grid->z.maxCoeff()})
    if (z < box.lower[up] - height / 2 || z > box.upper[up] + height / 2)
      warnings.push_back(
          {"far-surface",
           fmt::format(
               "{0} reaches {1} = {2:g}, far outside the Box, from {3:g} to {4:g}. Check it for "
               "fill values, its unit and the direction of {1}.",
               file.string(), "xyz"[up], z, box.lower[up], box.upper[up])});
  return [grid](const Coordinates<2> &x) { return grid->at(x); };
}

} // namespace tetwave::app
