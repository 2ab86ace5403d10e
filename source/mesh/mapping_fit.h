#pragma once

#include "mesh/cell_map.h"

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_values.h>

namespace tetwave::internal {

/// Reads the shapes of cells from a deal.II Mapping, which can only be evaluated: each becomes the
/// polynomial of the lowest degree that matches it, or else its interpolant of max_bend_degree.
template <int dim>
class MappingFit {
public:
  explicit MappingFit(const dealii::Mapping<dim> &mapping);

  std::pair<Simplex, Bend>
  operator()(const typename dealii::Triangulation<dim>::cell_iterator &cell);

private:
  const dealii::Mapping<dim> &mapping;
  const dealii::FE_Nothing<dim> no_element;
  /// By degree: at the points of its lattice, and then at some others.
  std::vector<std::vector<Barycentric>> points;
  std::vector<std::unique_ptr<dealii::FEValues<dim>>> values;
};

} // namespace tetwave::internal
