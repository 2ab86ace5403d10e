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

/// Writes a field of any primitive element on simplices for ParaView, with each edge cut
/// into 1 to 16 pieces; `DataOut` stops at 2. The approximation degree is enough to show a wave.
///
/// The file is `stem`.vtu, or with several ranks `stem`.pvtu and its pieces; it is returned. The
/// vector is a `Vector<double>` on one rank, or a `LinearAlgebra::distributed::Vector<double>`, and
/// needs no ghosts. Collective.
template <int dim, typename VectorType>
std::filesystem::path write_vtu(const dealii::DoFHandler<dim> &dof_handler, const VectorType &field,
                                const std::string &name, const std::filesystem::path &stem,
                                unsigned n_subdivisions) {
  return internal::write_vtu<dim>(nullptr, dof_handler, internal::entries(field), name, stem,
                                  n_subdivisions);
}

/// On curved cells.
template <int dim, typename VectorType>
std::filesystem::path write_vtu(const dealii::Mapping<dim> &mapping,
                                const dealii::DoFHandler<dim> &dof_handler, const VectorType &field,
                                const std::string &name, const std::filesystem::path &stem,
                                unsigned n_subdivisions) {
  return internal::write_vtu(&mapping, dof_handler, internal::entries(field), name, stem,
                             n_subdivisions);
}

} // namespace tetwave
