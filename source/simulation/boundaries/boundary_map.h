#pragma once

#include "space/medium.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

struct Equation;

/// A condition on boundary faces. Each is a line in the table of boundary_map.cc.
struct BoundaryKind {
  Boundary boundary;
  /// Its key, and the end of the sentence "The tags of faces ...".
  std::string name;
  std::string meaning;
  /// Whether the field is zero there, and whether the traction is -impedance * velocity.
  bool is_held;
  bool absorbs;
  /// Adds any other terms that its faces on this rank have. It is called on all ranks, if any has
  /// such a face. May be null.
  void (*add_terms)(const Sides &faces, const Boundaries &settings, Equation &equation);
};

const std::vector<BoundaryKind> &boundary_kinds();

/// The boundary faces by their condition. A free surface counts as Dirichlet or Neumann faces.
struct BoundaryMap {
  /// Collective. A tag that is on no boundary face is an InputError.
  BoundaryMap(const MeshPart &part, const Boundaries &boundaries, const Medium &medium);

  std::map<Boundary, Sides> by_kind;
  /// The faces of all kinds that are held, and of all that absorb.
  Sides dirichlet;
  Sides absorbing;
  /// The Dirichlet faces that are no free surface.
  Sides prescribed;
  /// Two of `by_kind`.
  Sides sponge;
  Sides pml;
};

} // namespace tetwave::internal
