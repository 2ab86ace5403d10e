#pragma once

#include "app/output/svg.h"

#include <optional>
#include <string>
#include <vector>

// Line plots. Colours are Okabe and Ito's, which colour-blind readers can tell apart, and series
// of one colour differ in both marker and dashes.
namespace tetwave::app {

struct Style {
  unsigned colour = 0;
  unsigned variant = 0;
};

/// Styles for methods: a colour for each degree, and a variant for each method of that degree. No
/// two of the first 42 are alike.
std::vector<Style> styles_by_degree(const std::vector<unsigned> &degrees);

struct Series {
  std::string label; ///< empty for none in the legend
  Style style;
  std::vector<std::pair<double, double>> points;
  bool markers = true;
};

struct Axis {
  std::string label;
  bool logarithmic = false;
  /// Places with names, which take the place of the numbers.
  std::vector<std::pair<double, std::string>> marks = {};
  /// Without a prefix, which is chosen to suit the values.
  std::string unit = {};
};

inline Axis axis_in(std::string label, std::string unit, bool logarithmic = false) {
  return {std::move(label), logarithmic, {}, std::move(unit)};
}

struct LinePlot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
  /// On log-log axes: pairs of a series and a slope, for a guide below its end.
  std::vector<std::pair<std::size_t, int>> slopes;
  /// Whether both axes have one scale, with the origin in the middle.
  bool is_polar = false;

  /// Nothing if no point can be shown on the axes.
  std::optional<Figure> draw(const std::string &name) const;
};

} // namespace tetwave::app
