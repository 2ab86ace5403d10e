#pragma once

#include "space/model.h"

namespace tetwave::internal {

/// Takes a symmetric part of the stiffness matrix, by component and node. It is of an owned cell,
/// or across a face of that cell and then its `neighbour`, which may be a ghost.
using LocalMatrixVisit = std::function<void(std::size_t cell, std::optional<std::size_t> neighbour,
                                            const RealMatrix &local)>;

/// Visits all parts that have rows of this rank's cells. They are in the reference basis, and come
/// from the public elements and forms. Collective.
template <int dim>
void for_each_local_stiffness(const Model &model, const LocalMatrixVisit &visit);

/// The diagonal of their sum. Collective.
template <int dim>
Field stiffness_diagonal(const Model &model);

} // namespace tetwave::internal
