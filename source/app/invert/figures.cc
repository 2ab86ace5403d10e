#include "app/invert/figures.h"

#include "app/output/canvas.h"
#include "app/output/plot.h"
#include "waves/probes/quantities.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// The vertical section through the middle of a grid, along its longest other axis.
struct GridSection {
  explicit GridSection(const InverseTask &task, const ModelGrid &grid) {
    const std::vector<ModelGrid::Axis> axes = grid.axes();
    std::vector<std::size_t> strides(axes.size(), 1);
    for (std::size_t d = axes.size() - 1; d > 0; --d)
      strides[d - 1] = strides[d] * axes[d].values.size();
    std::size_t up = 0;
    for (std::size_t d = 0; d < axes.size(); ++d)
      up = axes[d].name == (axes.size() == 2 ? "y" : "z") ? d : up;
    std::size_t across = up == 0 ? 1 : 0;
    for (std::size_t d = 0; d < axes.size(); ++d)
      across = d != up && axes[d].values.size() > axes[across].values.size() ? d : across;
    std::size_t first = 0;
    if (const std::size_t other = 3 - up - across; axes.size() == 3) {
      first = axes[other].values.size() / 2 * strides[other];
      place = fmt::format(", at {} = {:g}", axes[other].name,
                          axes[other].values[axes[other].values.size() / 2]);
    }
    const std::vector<std::size_t> columns = lay_out(task, axes[across], true, spans[0]);
    std::vector<std::size_t> rows = lay_out(task, axes[up], task.job.z_is_up, spans[1]);
    std::reverse(rows.begin(), rows.end());
    width = columns.size();
    for (const std::size_t row : rows)
      for (const std::size_t column : columns)
        entries.push_back(first + row * strides[up] + column * strides[across]);
  }

  /// The nearest sample of each pixel along an axis.
  static std::vector<std::size_t> lay_out(const InverseTask &task, const ModelGrid::Axis &axis,
                                          bool grows, Canvas::Span &span) {
    const Eigen::Map<const RealVector> values(axis.values.data(), length(axis.values));
    span = {axis.name, values.minCoeff(), values.maxCoeff() + (values.size() == 1 ? 1 : 0),
            task.is_in_si_units && axis.name.size() == 1 ? "m" : ""};
    if (!grows)
      std::swap(span.from, span.to);
    std::vector<std::size_t> samples(std::min<std::size_t>(axis.values.size(), 500));
    const RealVector places = RealVector::LinSpaced(length(samples), span.from, span.to);
    for (Index k = 0; k < places.size(); ++k)
      (values.array() - places(k)).abs().minCoeff(&samples[k]);
    return samples;
  }

  RealVector values(const double *all) const {
    return RealVector::NullaryExpr(length(entries), [&](Index k) { return all[entries[k]]; });
  }

  Figure draw(const std::string &name, const std::string &title, const RealVector &shown,
              double low, double high, Raster::Palette palette) const {
    const Eigen::VectorXf scaled =
        (2 * (shown.array() - low) / std::max(high - low, 1e-300) - 1).cast<float>();
    const Raster raster{width, {scaled.begin(), scaled.end()}, palette};
    const Canvas canvas(spans[0], spans[1], true);
    const int n_digits = high < 1 ? 2 : 4;
    return canvas.finish(name, title + place,
                         canvas.image(raster, raster.height()) +
                             canvas.colour_bar(palette, fmt::format("{:.{}g}", low, n_digits),
                                               fmt::format("{:.{}g}", high, n_digits)));
  }

  std::array<Canvas::Span, 2> spans;
  std::string place;
  std::size_t width;
  /// By pixel.
  std::vector<std::size_t> entries;
};

const char *name_of(const InverseTask &task, std::size_t property) {
  return unknown_names[static_cast<std::size_t>(task.unknowns.properties[property])];
}

} // namespace

void add_models(Report &report, const InverseTask &task, const std::vector<double> &values) {
  const Unknowns &unknowns = task.unknowns;
  if (!unknowns.grid)
    return;
  const GridSection section(task, *unknowns.grid);
  for (std::size_t p = 0; p < unknowns.properties.size(); ++p) {
    const RealVector first = section.values(&unknowns.basis.values[p * unknowns.n_points()]);
    const RealVector last = section.values(&values[p * unknowns.n_points()]);
    const double high = first.cwiseMax(last).maxCoeff();
    const double low = (first.array() > 0).select(first.cwiseMin(last), high).minCoeff();
    const auto where_given = [&](const RealVector &own) {
      return RealVector((first.array() > 0).select(own, std::nan("")));
    };
    const std::string name = name_of(task, p);
    report.add(section.draw(name + "_first", "The first " + name, where_given(first), low, high,
                            Raster::speeds));
    report.add(
        section.draw(name, "The last " + name, where_given(last), low, high, Raster::speeds));
    const double change = (last - first).lpNorm<Eigen::Infinity>();
    report.add(section.draw(name + "_change", "The change of " + name, where_given(last - first),
                            -change, change, Raster::signed_values));
  }
}

void add_gradients(Report &report, const InverseTask &task, const std::vector<double> &by_entry) {
  const Unknowns &unknowns = task.unknowns;
  if (!unknowns.grid)
    return;
  const GridSection section(task, *unknowns.grid);
  for (std::size_t p = 0; p < unknowns.properties.size(); ++p) {
    RealVector own = section.values(&by_entry[p * unknowns.n_points()]);
    if (!task.settings.mask.empty())
      own = own.cwiseProduct(section.values(&task.settings.mask[p * unknowns.n_points()]));
    RealVector sizes = own.cwiseAbs();
    std::sort(sizes.begin(), sizes.end());
    // The few values beside the sources would drown the rest.
    const double most = std::max(sizes(sizes.size() * 99 / 100), 1e-3 * sizes.maxCoeff());
    const std::string name = name_of(task, p);
    report.add(section.draw("gradient_" + name, "The derivative of the misfit by " + name,
                            own.cwiseMax(-most).cwiseMin(most), -most, most,
                            Raster::signed_values));
  }
}

void add_comparison(Report &report, const InverseTask &task, std::size_t shot,
                    const ShotComparison &comparison) {
  const std::vector<TraceColumn> columns =
      trace_columns(task.first.setup.quantities, task.job.n_components(), task.job.dim);
  const RealMatrix data = comparison.weights.cwiseProduct(comparison.data);
  const RealMatrix ours = comparison.weights.cwiseProduct(comparison.fitted);
  const Index n_receivers = data.cols() / length(columns);
  Index strongest = 0;
  data.colwise()
      .squaredNorm()
      .eval()
      .reshaped(length(columns), n_receivers)
      .rowwise()
      .sum()
      .maxCoeff(&strongest);
  const TraceColumn &column = columns[strongest];
  LinePlot plot{fmt::format("Shot {}: {}, each over its peak", shot + 1,
                            trim(column.quantity + ' ' + column.component)),
                axis_in("time", task.is_in_si_units ? "s" : ""),
                {"receiver"},
                {},
                {}};
  constexpr Index most_traces = 12;
  const Index every = (n_receivers - 1) / most_traces + 1;
  for (Index receiver = every / 2; receiver < n_receivers; receiver += every) {
    const Index k = receiver * length(columns) + strongest;
    const double peak =
        std::max(data.col(k).lpNorm<Eigen::Infinity>(), ours.col(k).lpNorm<Eigen::Infinity>());
    for (unsigned side = 0; side < 2 && peak > 0; ++side) {
      Series series{plot.series.size() >= 2 ? ""
                    : side == 0             ? "data"
                                            : "ours",
                    {side, side},
                    {},
                    false};
      for (Index row = 0; row < data.rows(); row += data.rows() / 600 + 1)
        series.points.emplace_back(static_cast<double>(row) * comparison.interval,
                                   static_cast<double>(receiver + 1) +
                                       0.7 * static_cast<double>(every) *
                                           (side == 0 ? data : ours)(row, k) / peak);
      plot.series.push_back(std::move(series));
    }
  }
  report.add(plot.draw("traces"));
}

Table table_by_tag(const InverseTask &task, const std::string &name, const std::string &title,
                   const std::vector<double> &values) {
  Table table{name, title, {{"tag", "of the cells"}}, {}};
  for (std::size_t p = 0; p < task.unknowns.properties.size(); ++p)
    table.columns.push_back(
        {name_of(task, p),
         std::array{"the density", "the P wave speed",
                    "the S wave speed"}[static_cast<std::size_t>(task.unknowns.properties[p])]});
  return task.unknowns.grid ? table : tabulate(table, task.unknowns.by_tag(task.job, values));
}

} // namespace tetwave::app
