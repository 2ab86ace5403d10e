#pragma once

#include "mesh/tet_mesh.h"

// VTK's XML files, for ParaView. deal.II 9.4's DataOut cannot subdivide tetrahedra more than twice.
namespace tetwave::internal {

struct VtuGrid {
  struct Array {
    std::string name;
    unsigned n_components;
    std::vector<float> values;
  };

  std::vector<Vec3> points;
  std::vector<VertexList> cells;
  std::vector<Array> point_data;
  std::vector<Array> cell_data;
  unsigned dim = 3;

  std::string as_vtu() const;
  /// The index of several grids with the point data of this one.
  std::string as_pvtu(const std::vector<std::string> &pieces) const;
};

/// The index of a series of files, by time.
std::string as_pvd(const std::vector<std::pair<double, std::string>> &files);

} // namespace tetwave::internal
