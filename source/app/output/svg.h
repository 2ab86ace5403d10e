#pragma once

#include <string>
#include <vector>

// What all figures share.
namespace tetwave::app {

struct Figure {
  std::string name; ///< of its file
  std::string svg;
  /// For a film, whose frames lie below one another: their captions, and the one that it shows.
  std::vector<std::string> frames = {};
  std::size_t first_frame = 0;
  /// What it shows, as CSV; may be empty.
  std::string data = {};
};

/// Where titles and axes begin, in pixels.
constexpr double plot_left = 78;

/// A text element; `more` are further attributes.
std::string label_at(double x, double y, const std::string &text, const char *anchor,
                     const char *more = "");

/// How an axis shows its values.
struct AxisUnit {
  /// For values up to `greatest`. The `unit` has no prefix, and may be empty.
  AxisUnit(const std::string &quantity, const std::string &unit, double greatest);

  /// Such as "time (ms)".
  std::string label;
  /// The size of the unit with its prefix.
  double size = 1;
};

/// A whole SVG document around `body`.
Figure framed(const std::string &name, const std::string &title, double height,
              const std::string &body);

} // namespace tetwave::app
