#pragma once

#include "mesh/finishing.h"

#include <filesystem>
#include <unordered_map>

// Meshes in other formats than Gmsh's. Gmsh's own library reads only two of them, and loses their
// tags. Errors do not name the file.
namespace tetwave::internal {

/// Collects what a file lists. Nodes have the file's numbers, and come before what uses them.
class MeshBuilder {
public:
  using Number = std::uint64_t;

  explicit MeshBuilder(bool curved) : curved(curved) {}

  void add_node(Number number, const Vec3 &x);

  /// Four corners, and perhaps the nodes of the edges 12, 23, 31, 14, 24 and 34.
  void add_cell(Number number, const std::vector<Number> &nodes, int tag);
  /// `cell` counts the calls of add_cell().
  void add_cell_tag(std::size_t cell, int tag);

  /// The first three nodes are its corners. A tag of 0 is none.
  void add_face(const std::vector<Number> &nodes, int tag);
  /// The face of a cell that lacks one of its corners.
  void add_face(std::size_t cell, unsigned opposite, int tag);

  std::uint32_t vertex(Number node) const;

  /// Without tagged faces, those in the sides of the bounding box get the tags of a box.
  TetMesh finish(const std::string &format);

  TetMesh mesh;

private:
  bool curved;
  bool has_higher_order = false;
  EdgeNodes edge_nodes;
  std::unordered_map<Number, std::uint32_t> vertices;
};

[[noreturn]] void refuse_cells(const std::string &kind);

/// From some numbers of a list.
std::vector<MeshBuilder::Number> node_numbers(const std::vector<double> &list, std::size_t first,
                                              std::size_t count);

/// `include` gives the text of a file that another names.
TetMesh parse_abaqus(const std::string &text, bool curved,
                     const std::function<std::string(const std::string &)> &include);
TetMesh parse_medit(const std::string &text, bool curved);
TetMesh parse_netgen(const std::string &text, bool curved);
/// `faces` may be empty.
TetMesh parse_tetgen(const std::string &nodes, const std::string &cells, const std::string &faces,
                     bool curved);
TetMesh parse_vtk(std::string_view bytes, bool curved);
TetMesh parse_vtu(std::string_view bytes, bool curved);
/// Exodus or PUML.
TetMesh read_netcdf_mesh(const std::filesystem::path &file, bool curved);

} // namespace tetwave::internal
