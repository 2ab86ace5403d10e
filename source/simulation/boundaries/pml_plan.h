#pragma once

#include "mesh/extrusion.h"
#include "waves/equation/layer.h"

#include <tetwave/simulation/setup.h>

// How thick the perfectly matched layer at one side is, and how strongly it stretches.
namespace tetwave::internal {

/// The cells and materials at a flat side.
struct SideSurvey {
  /// For one side of an Extrusion of this mesh. Both must outlive it.
  SideSurvey(const TetMesh &mesh, const Extrusion &extrusion, unsigned side, Vec3 outward,
             const std::vector<MaterialRegion<3>> &regions);

  /// The thinnest sheet whose cells, and the cubes at the corners, have at most this stiffness.
  double thickness_for(double limit) const;

  /// The thickness of the first sheet. Its cells are no stiffer than the mesh's stiffest, unless
  /// the slowest waves need thinner ones. Up to `for_the_width`, they are like cells of the side
  /// with the stiffness `model`.
  double first_thickness(unsigned degree, double model, double for_the_width) const;

  /// The mesh's extent along the normal.
  double width() const;
  /// The least extent, along those of these axes that lie in the side, of its slowest solids.
  double soft_thickness(const Mat3 &axes) const;

  const Vec3 normal;
  /// The extreme wave speeds.
  double slow = std::numeric_limits<double>::infinity();
  double fast = 0;
  PmlHazards hazards;
  /// The mean size of the cells of the slowest material; infinite if there is no other.
  double slow_cell_size = 0;
  /// As in cell_stiffnesses(), among the cells at the side.
  double stiffest = 0;
  /// The same, but at most twice that of the cells on nine tenths of the area.
  double stiffest_of_most = 0;

  // The caller sets these.
  double position = 0;
  double stiffest_anywhere = 0;
  /// The sources' highest frequency; 0 without any.
  double highest_frequency = 0;
  /// Whether waves may come from periodic images of the sources.
  bool is_periodic = false;

private:
  const TetMesh &mesh;
  const Extrusion &extrusion;
  /// With their fastest speeds.
  std::vector<std::pair<const Extrusion::Face *, double>> faces;
  /// The slowest speed at each of them; infinite in a fluid.
  std::vector<double> solid_speeds;
};

using SidePlanner = Layer::Side (*)(const SideSurvey &, const SimulationSetup<3> &);

Layer::Side plan_side(const SideSurvey &side, const SimulationSetup<3> &setup);

} // namespace tetwave::internal
