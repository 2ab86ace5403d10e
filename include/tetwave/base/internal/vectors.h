#pragma once

#include <tetwave/base/exceptions.h>

#include <deal.II/base/array_view.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

#include <numeric>

// The owned entries of the vectors that the public classes take.
namespace tetwave::internal {

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;
using ConstEntries = dealii::ArrayView<const double>;
using Entries = dealii::ArrayView<double>;
using DofList = std::vector<dealii::types::global_dof_index>;

/// Is void for the vectors of Trilinos and PETSc, whose entries are copied.
template <typename VectorType>
using IfWrapped = decltype(std::declval<VectorType &>().set(DofList(), std::vector<double>()));

inline ConstEntries entries(const dealii::Vector<double> &vector) {
  return {vector.begin(), vector.size()};
}

inline ConstEntries entries(const DistributedVector &vector) {
  return {vector.begin(), vector.locally_owned_size()};
}

/// The indices and the values of a vector's owned entries.
struct CopiedEntries {
  template <typename VectorType>
  explicit CopiedEntries(const VectorType &vector) {
    const dealii::IndexSet owned = vector.locally_owned_elements();
    if (!owned.is_contiguous())
      throw InputError("the entries of a vector on each rank must be one range");
    dofs.resize(owned.n_elements());
    values.resize(dofs.size());
    std::iota(dofs.begin(), dofs.end(), dofs.empty() ? 0 : owned.nth_index_in_set(0));
    vector.extract_subvector_to(dofs, values);
  }

  operator ConstEntries() const { return {values.data(), values.size()}; }

  DofList dofs;
  std::vector<double> values;
};

template <typename VectorType, typename = IfWrapped<VectorType>>
CopiedEntries entries(const VectorType &vector) {
  return CopiedEntries(vector);
}

/// Lets `change` read and write the entries.
template <typename Change>
void change_entries(dealii::Vector<double> &vector, const Change &change) {
  change(Entries(vector.begin(), vector.size()));
}

/// Ghost values would be stale afterwards, so they are dropped.
template <typename Change>
void change_entries(DistributedVector &vector, const Change &change) {
  if (vector.has_ghost_elements())
    vector.zero_out_ghost_values();
  change(Entries(vector.begin(), vector.locally_owned_size()));
}

/// For the one kind of vector that can be written and have ghosts.
template <typename VectorType>
void update_any_ghosts(const VectorType &vector) {
  if constexpr (std::is_same_v<VectorType, DistributedVector>)
    vector.update_ghost_values();
}

template <typename VectorType, typename Change, typename = IfWrapped<VectorType>>
void change_entries(VectorType &vector, const Change &change) {
  if (vector.has_ghost_elements())
    throw InputError("a vector of Trilinos or PETSc that has ghosts cannot be written");
  CopiedEntries copy(vector);
  change(Entries(copy.values.data(), copy.values.size()));
  vector.set(copy.dofs, copy.values);
  vector.compress(dealii::VectorOperation::insert);
}

} // namespace tetwave::internal
