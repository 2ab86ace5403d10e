#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

// SVG figures. Colours are Okabe and Ito's, which colour-blind readers can tell apart, and series
// of one colour differ in both marker and dashes.
namespace tetwave::app {

struct Figure {
  std::string name; ///< of its file
  std::string svg;
};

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

/// Values over the upper hemisphere, in patches of equal area.
struct DirectionMap {
  struct Patch {
    double inner; ///< radii in Lambert's projection, 1 at the equator
    double outer;
    double from; ///< azimuths
    double to;
    double value = 0;

    std::array<double, 3> direction() const;
  };

  DirectionMap();

  std::string title;
  std::vector<Patch> patches;

  Figure draw(const std::string &name) const;
};

} // namespace tetwave::app
