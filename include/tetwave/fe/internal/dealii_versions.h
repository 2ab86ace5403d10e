#pragma once

// Every difference between deal.II versions is in this header and in its source file.

#include <deal.II/base/config.h>
#include <deal.II/fe/fe_simplex_p.h>

#if !DEAL_II_VERSION_GTE(9, 4, 0) || DEAL_II_VERSION_GTE(9, 8, 0)
#error "tetwave supports deal.II 9.4 to 9.7"
#endif

// The orientation parameters of face_to_cell_index(), and their combination into one code.
#if DEAL_II_VERSION_GTE(9, 7, 0)
#define TETWAVE_ORIENTATION_PARAMETERS                                                             \
  dealii::types::geometric_orientation code = dealii::numbers::default_geometric_orientation
#define TETWAVE_ORIENTATION_CODE code
#elif DEAL_II_VERSION_GTE(9, 6, 0)
#define TETWAVE_ORIENTATION_PARAMETERS                                                             \
  unsigned char code = dealii::ReferenceCell::default_combined_face_orientation()
#define TETWAVE_ORIENTATION_CODE code
#else
#define TETWAVE_ORIENTATION_PARAMETERS                                                             \
  bool orientation = true, bool flip = false, bool rotation = false
#define TETWAVE_ORIENTATION_CODE ((orientation ? 1U : 0U) + (rotation ? 2U : 0U) + (flip ? 4U : 0U))
#endif

namespace tetwave::internal {

template <int dim>
using MappingData = dealii::internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
template <int dim>
using ElementData = dealii::internal::FEValuesImplementation::FiniteElementRelatedData<dim, dim>;

/// FE_SimplexPoly with one constructor for all versions. MatrixFree needs this base class.
template <int dim>
class PortableSimplexPoly : public dealii::FE_SimplexPoly<dim> {
protected:
  PortableSimplexPoly(const dealii::BarycentricPolynomials<dim> &polynomials,
                      const dealii::FiniteElementData<dim> &data)
      : dealii::FE_SimplexPoly<dim>(polynomials, data,
#if DEAL_II_VERSION_GTE(9, 6, 0)
                                    data.n_dofs_per_vertex() == 0,
#endif
                                    {}, std::vector<std::vector<dealii::Point<dim - 1>>>(1),
                                    dealii::FullMatrix<double>()) {
  }
};

/// The column for an orientation code in an element's table of face permutations. deal.II before
/// 9.6 reads past the table's six columns for one code.
unsigned face_table_column(unsigned code);

/// Throws on deal.II 9.5 for an element with several nodes on an edge.
void require_orientable_edges(const std::string &element_name, unsigned nodes_per_edge);

/// To be called in clone(): aborts if the caller is an FESystem that would corrupt memory.
void refuse_fe_system(const dealii::FiniteElement<3> &fe);

/// To be called in fill_fe_values(): throws if the unknowns on the current cell of the FEValues
/// that owns `output` need orient_edge_dofs().
void require_oriented_edges(const dealii::FiniteElement<3> &fe, const ElementData<3> &output);

} // namespace tetwave::internal
