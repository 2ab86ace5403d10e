#pragma once

#include "fe/element_file.h"

namespace tetwave::internal {

/// A verified element, with its nodes in deal.II's order: vertices, edges, faces, interior.
struct LumpedElement {
  /// Throws an InputError that lists the checks that fail.
  explicit LumpedElement(const ElementFile &file);

  std::string name;
  std::string reference;
  unsigned dim = 3;
  unsigned degree = 0;
  unsigned nodes_per_edge = 0;
  unsigned nodes_per_face = 0; ///< a triangle is one face
  unsigned nodes_inside = 0;
  CellRule nodes;
  Basis basis;
  /// For materials that vary within a cell.
  CellRule stiffness_rule;
  /// Each check by name, with what it found.
  std::vector<std::pair<std::string, std::string>> checks;
  /// Only for a variant: bit k says that the nodes of edge k are listed backwards.
  std::optional<unsigned> reversed_edges;

  unsigned node_at(const Barycentric &point) const;
  /// The number that a variant gives to a node of the plain element, and the reverse.
  unsigned renumbered(unsigned node) const;
  LumpedElement with_reversed_edges(unsigned bits) const;
};

/// The monomials that do not depend on earlier ones. Their degrees must ascend.
std::vector<Exponents> independent_monomials(const std::vector<Exponents> &space, unsigned dim);

} // namespace tetwave::internal
