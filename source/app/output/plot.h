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

/// Styles for methods: a colour for each degree, and a variant for each method of that degree.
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
};

struct LinePlot {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
  /// On log-log axes: pairs of a series and an order, for a guide of that negative slope below it.
  std::vector<std::pair<std::size_t, unsigned>> slopes;

  /// Nothing if no point can be shown on the axes.
  std::optional<Figure> draw(const std::string &name) const;
};

} // namespace tetwave::app
