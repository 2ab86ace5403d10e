#pragma once

#include "space/functionals.h"

namespace tetwave::internal {

/// For each point, the terms whose sum over cells and ranks is a field's gradient there, with three
/// rows each. A point well inside a cell has no patch, and no terms.
///
/// A cell's own gradient is at its worst on its vertices, edges and faces. There the gradient is
/// that of the polynomial of two degrees more that fits the field best on all cells that hold the
/// point. Gradients jump with the material, so each material has its own fit. Collective.
struct PatchGradients {
  PatchGradients(const Model &model, const std::vector<Vec3> &points);

  std::vector<bool> has_patch;
  std::vector<std::vector<CellTerm>> terms;
};

} // namespace tetwave::internal
