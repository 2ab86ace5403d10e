#pragma once

#include "space/locate.h"
#include "space/model.h"

namespace tetwave::internal {

/// A number that is linear in a field, as what this rank's cells add to it. A receiver reads one,
/// and a source is the transpose of one.
using Functional = SparseField;

/// What the shape functions (columns) of one owned cell add to a field's value and gradient at a
/// point, in the reference basis.
struct CellTerm {
  std::size_t cell;
  RealMatrix rows;
};

/// From the cells that hold a point. Row 0 is for the value, and rows 1 to 3 for any gradient.
std::vector<CellTerm> terms_at(const Model &model, const std::vector<Location> &holders,
                               bool with_gradient);

/// Adds the terms' first rows, times `weights(cell)`. That has a row for each component of the
/// field.
void add_terms(const Model &model, const std::vector<CellTerm> &terms,
               const std::function<RealMatrix(std::size_t cell)> &weights, Functional &sum);

/// M^-1 times the transpose of each functional: the acceleration that it gives as a source.
/// Collective.
std::vector<SparseField> as_accelerations(const Model &model, std::vector<Functional> functionals);

/// Sorts the entries, and sums those that are repeated.
void merge_entries(SparseField &field);

} // namespace tetwave::internal
