#include "app/output/plot.h"

#include "app/output/scale.h"
#include "app/output/table.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>

namespace tetwave::app {

namespace {

constexpr double plot_right = 610;
constexpr double plot_top = 40;
constexpr double plot_bottom = 410;
constexpr unsigned n_line_colours = 7;
constexpr unsigned n_variants = 6;

std::string stroke(const std::string &path, const std::string &attributes) {
  return fmt::format("<path d=\"{}\" fill=\"none\" {}/>\n", path, attributes);
}

const char *colour_of(const Style &style) {
  constexpr std::array colours{"#0072B2", "#E69F00", "#009E73", "#000000",
                               "#CC79A7", "#56B4E9", "#D55E00"};
  return colours[style.colour % colours.size()];
}

std::string line_in(const Style &style, const std::string &path) {
  constexpr std::array dashes{"none", "8 4", "2 3", "10 3 2 3", "4 4", "14 4"};
  return stroke(path, fmt::format(R"(stroke="{}" stroke-width="1.6" stroke-dasharray="{}")",
                                  colour_of(style), dashes[style.variant % dashes.size()]));
}

std::string marker_in(const Style &style, double x, double y) {
  constexpr std::array shapes{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
                              "m-3.3-3.3h6.6v6.6h-6.6z",
                              "m0-4.5l4.2 7.5h-8.4z",
                              "m0-4.8l4.8 4.8l-4.8 4.8l-4.8-4.8z",
                              "m-4-4l8 8m0-8l-8 8",
                              "m0 4.5l4.2-7.5h-8.4z"};
  return fmt::format(
      "<path d=\"M{:.1f} {:.1f}{}\" stroke=\"{}\" stroke-width=\"1.3\" fill=\"{}\"/>\n", x, y,
      shapes[style.variant % shapes.size()], colour_of(style),
      style.variant % 2 == 0 ? colour_of(style) : "#fff");
}

/// With a power of ten if it is large or small.
std::string tick_label(double value) {
  if (value == 0 || (std::abs(value) >= 0.01 && std::abs(value) < 1e4))
    return fmt::format("{:.5g}", value);
  const auto power = static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9));
  const std::string factor = fmt::format("{:.5g}", value / std::pow(10, power));
  std::string text = (factor == "1" ? "" : factor + "\u00B7") + "10" + (power < 0 ? "\u207B" : "");
  for (const char digit : std::to_string(std::abs(power)))
    text += std::array{"\u2070", "\u00B9", "\u00B2", "\u00B3", "\u2074",
                       "\u2075", "\u2076", "\u2077", "\u2078", "\u2079"}[digit - '0'];
  return text;
}

AxisUnit unit_of(const Axis &axis, const Scale &scale) {
  return {axis.label, axis.unit, scale.greatest()};
}

std::vector<std::pair<double, std::string>> marks_of(const Axis &axis, const Scale &scale) {
  std::vector<std::pair<double, std::string>> marks = axis.marks;
  for (const double tick : axis.marks.empty() ? scale.ticks() : std::vector<double>())
    marks.emplace_back(tick, tick_label(tick / unit_of(axis, scale).size));
  return marks;
}

/// A series without a label has that of the one before.
std::string as_csv(const LinePlot &plot) {
  Table table{"", "", {{"series", ""}, {"curve", ""}, {plot.x.label, ""}, {plot.y.label, ""}}, {}};
  std::string label;
  for (std::size_t k = 0; k < plot.series.size(); ++k) {
    label = plot.series[k].label.empty() ? label : plot.series[k].label;
    for (const auto &[x, y] : plot.series[k].points)
      if (std::isfinite(x + y))
        table.rows.push_back({label, static_cast<double>(k + 1), x, y});
  }
  return table.as_csv();
}

std::string draw_axes(const LinePlot &plot, const Scale &x, const Scale &y) {
  std::string svg;
  for (const auto &[tick, text] : marks_of(plot.x, x))
    svg +=
        stroke(fmt::format("M{:.1f} {}V{}", x(tick), plot_top, plot_bottom), "stroke=\"#e4e4e4\"") +
        label_at(x(tick), plot_bottom + 18, text, "middle");
  for (const auto &[tick, text] : marks_of(plot.y, y))
    svg +=
        stroke(fmt::format("M{} {:.1f}H{}", plot_left, y(tick), plot_right), "stroke=\"#e4e4e4\"") +
        label_at(plot_left - 6, y(tick) + 4, text, "end");
  return svg +
         stroke(fmt::format("M{0} {1}H{2}V{3}H{0}z", plot_left, plot_top, plot_right, plot_bottom),
                "stroke=\"#444\"") +
         label_at((plot_left + plot_right) / 2, plot_bottom + 40, unit_of(plot.x, x).label,
                  "middle") +
         label_at(-(plot_top + plot_bottom) / 2, 16, unit_of(plot.y, y).label, "middle",
                  " transform=\"rotate(-90)\"");
}

} // namespace

std::vector<Style> styles_by_degree(const std::vector<unsigned> &degrees) {
  std::set<std::pair<unsigned, unsigned>> used;
  std::vector<Style> styles;
  for (const unsigned degree : degrees) {
    unsigned k = (degree - 1) % n_line_colours * n_variants;
    if (used.size() == std::size_t{n_line_colours} * n_variants)
      used.clear();
    while (!used.emplace(k / n_variants % n_line_colours, k % n_variants).second)
      ++k;
    styles.push_back({k / n_variants % n_line_colours, k % n_variants});
  }
  return styles;
}

std::optional<Figure> LinePlot::draw(const std::string &name) const {
  Scale across(x, plot_left, plot_right);
  Scale up(y, plot_bottom, plot_top);
  std::vector<Series> shown = series;
  for (Series &each : shown)
    each.points.erase(std::remove_if(each.points.begin(), each.points.end(),
                                     [&](const auto &p) {
                                       return !across.can_show(p.first) || !up.can_show(p.second);
                                     }),
                      each.points.end());
  std::vector<Series> guides;
  for (const auto &[index, slope] : slopes)
    if (const auto &points = shown[index].points; points.size() > 1) {
      const auto [x_end, y_end] = points.back();
      const double ratio = std::pow(x_end / points.front().first, 0.3);
      guides.push_back(
          {fmt::format("slope {}{}", slope < 0 ? "\u2212" : "", std::abs(slope)),
           {},
           {{x_end / ratio, y_end / 3 * std::pow(ratio, -slope)}, {x_end, y_end / 3}}});
    }
  bool any = false;
  for (const std::vector<Series> *list : {&shown, &guides})
    for (const Series &each : *list)
      for (const auto &[px, py] : each.points) {
        across.include(px);
        up.include(py);
        for (const double sign : is_polar ? std::vector{-1.0, 1.0} : std::vector<double>()) {
          up.include(sign * std::hypot(px, py));
          across.include(sign * std::hypot(px, py) * (plot_right - plot_left) /
                         (plot_bottom - plot_top));
        }
        any = true;
      }
  if (!any)
    return std::nullopt;
  across.add_margin();
  up.add_margin();

  const auto path_of = [&](const Series &each) {
    std::string path;
    for (const auto &[px, py] : each.points)
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', across(px), up(py));
    return path;
  };
  std::string svg = draw_axes(*this, across, up);
  for (const Series &guide : guides)
    svg += stroke(path_of(guide), R"(stroke="#888" stroke-width="1")") +
           label_at(across(guide.points[1].first) + (guide.points[1] < guide.points[0] ? 74 : -30),
                    up(guide.points[1].second) + 8, guide.label, "end",
                    R"( fill="#555" font-size="12")");
  double legend_y = plot_top + 8;
  for (const Series &each : shown) {
    if (each.points.empty())
      continue;
    svg += line_in(each.style, path_of(each));
    for (std::size_t i = 0; each.markers && i < each.points.size(); ++i)
      svg += marker_in(each.style, across(each.points[i].first), up(each.points[i].second));
    if (each.label.empty())
      continue;
    svg += line_in(each.style, fmt::format("M{} {}h44", plot_right + 12, legend_y)) +
           (each.markers ? marker_in(each.style, plot_right + 34, legend_y) : "") +
           label_at(plot_right + 62, legend_y + 4, each.label, "start");
    legend_y += 21;
  }
  Figure figure = framed(name, title, std::max(plot_bottom + 52, legend_y), svg);
  figure.data = as_csv(*this);
  return figure;
}

} // namespace tetwave::app
