#pragma once

#include <tetwave/base/internal/vectors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

#include <filesystem>

namespace tetwave {

namespace internal {
template <int dim>
std::filesystem::path write_vtu(const dealii::Mapping<dim> *mapping,
                                const dealii::DoFHandler<dim> &dof_handler,
                                const ConstEntries &field, const std::string &name,
                                const std::filesystem::path &stem, unsigned n_subdivisions);
}

/// Writes a field of any primitive element on simplices for ParaView. Before deal.II 9.8, `DataOut`
/// cuts an edge into two pieces at most, which is too coarse to show a wave. Collective.
///
/// @code
/// tetwave::write_vtu(dof_handler, solution, "pressure", "wave-001", 3);
/// @endcode
///
/// @param dof_handler That of the field.
/// @param field A `Vector<double>` on one rank, or a `LinearAlgebra::distributed::Vector<double>`.
///   It needs no ghosts.
/// @param name The field's name in ParaView.
/// @param stem The file's path without its extension.
/// @param n_subdivisions The pieces of each edge, from 1 to 16. The degree of approximation is
///   enough.
/// @return The file to open: `stem`.vtu, or with several ranks `stem`.pvtu, which names the pieces.
template <int dim, typename VectorType>
std::filesystem::path write_vtu(const dealii::DoFHandler<dim> &dof_handler, const VectorType &field,
                                const std::string &name, const std::filesystem::path &stem,
                                unsigned n_subdivisions) {
  return internal::write_vtu<dim>(nullptr, dof_handler, internal::entries(field), name, stem,
                                  n_subdivisions);
}

/// Writes a field on curved cells, and is otherwise the same.
template <int dim, typename VectorType>
std::filesystem::path write_vtu(const dealii::Mapping<dim> &mapping,
                                const dealii::DoFHandler<dim> &dof_handler, const VectorType &field,
                                const std::string &name, const std::filesystem::path &stem,
                                unsigned n_subdivisions) {
  return internal::write_vtu(&mapping, dof_handler, internal::entries(field), name, stem,
                             n_subdivisions);
}

} // namespace tetwave
