#pragma once

// Every difference between deal.II versions is in this header or in source/dealii/.

#include <deal.II/base/config.h>
#include <deal.II/fe/fe_simplex_p.h>

#if !DEAL_II_VERSION_GTE(9, 4, 0)
#error "tetwave needs deal.II 9.4 or later"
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

#ifdef TETWAVE_WITH_PATCHES
/// A call into tetwave::patches, without which a linker might drop that library as unused.
bool link_patches();
inline const bool has_patches = link_patches();
#endif

template <int dim>
using MappingData = dealii::internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
template <int dim>
using ElementData = dealii::internal::FEValuesImplementation::FiniteElementRelatedData<dim, dim>;

/// The base class of what deal.II's smart pointers may point to.
#if DEAL_II_VERSION_GTE(9, 7, 0)
using Observable = dealii::EnableObserverPointer;
#else
using Observable = dealii::Subscriptor;
#endif

/// The communicator of a DoFHandler.
template <typename Handler>
auto communicator_of(const Handler &handler) {
#if DEAL_II_VERSION_GTE(9, 7, 0)
  return handler.get_mpi_communicator();
#else
  return handler.get_communicator();
#endif
}

/// FE_SimplexPoly with one constructor for all versions, and with any polynomials. MatrixFree needs
/// this base class.
template <int dim>
class PortableSimplexPoly : public dealii::FE_SimplexPoly<dim> {
protected:
  PortableSimplexPoly(const dealii::ScalarPolynomialsBase<dim> &polynomials,
                      const dealii::FiniteElementData<dim> &data);
};

} // namespace tetwave::internal
