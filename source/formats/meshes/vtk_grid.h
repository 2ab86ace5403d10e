#pragma once

#include "formats/binary.h"
#include "formats/meshes/mesh_builder.h"

namespace tetwave::internal {

/// The arrays that VTK's two formats share.
struct VtkGrid {
  std::vector<double> points;
  std::vector<double> connectivity;
  /// Where each cell's nodes end.
  std::vector<double> ends;
  std::vector<double> types;
  /// The names of the cells' arrays, and the values of those that may be tags.
  std::map<std::string, std::vector<double>> cell_data;

  static bool names_tags(const std::string &name);

  TetMesh to_mesh(const std::string &format, bool curved) const;
};

/// For names such as "Float32" and "unsigned_char".
NumberType vtk_number_type(const std::string &name, bool is_big_endian);

} // namespace tetwave::internal
