#pragma once

#include "space/model.h"

#ifdef DEAL_II_WITH_TRILINOS

#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace tetwave::internal {

/// The stiffness matrix, assembled through the public elements and forms. Component a of the node
/// with global index i is in row m i + a.
void assemble_stiffness(const Model &model, dealii::TrilinosWrappers::SparseMatrix &matrix);

} // namespace tetwave::internal

#endif
