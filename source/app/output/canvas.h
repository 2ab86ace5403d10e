#pragma once

#include "app/output/scale.h"

#include <array>

namespace tetwave::app {

/// Values by row from the top, in colours. One that is not a number is left clear.
struct Raster {
  enum Palette { signed_values, speeds };

  std::size_t width;
  /// From -1 to 1.
  std::vector<float> values;
  Palette palette;

  std::size_t height() const { return values.size() / width; }
  /// An SVG image of one unit to a pixel.
  std::string as_image() const;
};

/// A rectangle with axes, on which rasters and paths are laid.
class Canvas {
public:
  struct Span {
    std::string label;
    /// At the left or the bottom, and at the other end.
    double from;
    double to;
    /// As in Axis.
    std::string unit = {};
  };

  /// With `is_to_scale`, both axes have one scale, unless that leaves a thin strip.
  Canvas(const Span &across, const Span &up, bool is_to_scale);

  /// For a path.
  std::string point(double u, double v) const;
  bool holds(double u, double v) const;

  /// Shows `rows` of the raster's rows, from `first` on.
  std::string image(const Raster &raster, std::size_t rows, std::size_t first = 0) const;
  /// With the values at its ends.
  std::string colour_bar(Raster::Palette palette, const std::string &low,
                         const std::string &high) const;
  /// Below the axes.
  std::string remark(const std::string &text, const char *attributes = "", double indent = 0) const;

  Figure finish(const std::string &name, const std::string &title, const std::string &body) const;

  const double width;
  const double height;

private:
  std::array<Span, 2> spans;
  Scale x;
  Scale y;
};

} // namespace tetwave::app
