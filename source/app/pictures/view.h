#pragma once

#include "app/output/canvas.h"
#include "app/output/report.h"
#include "app/pictures/subject.h"
#include "base/simplex.h"

namespace tetwave::app {

/// A grid of pixels through the mesh. Making one is collective.
struct View {
  /// The vertical plane through the middle of the sources and their farthest receiver, or all of a
  /// mesh of triangles.
  static View section(const Subject &subject, double n_pixels);
  /// The top of the mesh, seen from above.
  static View surface(const Subject &subject, double n_pixels);

  /// The coordinates on the canvas.
  Eigen::Vector2d project(const internal::Vec3 &x) const { return axes.transpose() * (x - origin); }

  /// Sources and receivers, wherever they lie before or behind the plane.
  std::string markers(const Subject &subject) const;

  std::string title;
  internal::Vec3 origin;
  Eigen::Matrix<double, 3, 2> axes;
  Canvas canvas;
  std::size_t width = 0;
  /// By row from the top.
  std::vector<Coordinates<3>> points = {};
  /// The P wave speed at each; nothing outside the mesh.
  std::vector<std::optional<double>> speeds = {};
};

/// What a section cuts, as SVG. Collective.
struct Cut {
  Cut(const Subject &subject, const View &section);

  /// Empty if there are too many.
  std::string cells;
  /// Boundaries in their colours, and interfaces.
  std::string outlines;
  std::string legend;
};

Figure draw_model(const Subject &subject, const View &section, const Cut &cut);

} // namespace tetwave::app
