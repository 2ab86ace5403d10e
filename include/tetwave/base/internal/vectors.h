#pragma once

#include <deal.II/base/array_view.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

// The owned entries of the vectors that the public classes take.
namespace tetwave::internal {

using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;
using ConstEntries = dealii::ArrayView<const double>;
using Entries = dealii::ArrayView<double>;

inline ConstEntries entries(const dealii::Vector<double> &vector) {
  return {vector.begin(), vector.size()};
}

inline ConstEntries entries(const DistributedVector &vector) {
  return {vector.begin(), vector.locally_owned_size()};
}

inline Entries writable_entries(dealii::Vector<double> &vector) {
  return {vector.begin(), vector.size()};
}

/// Ghost values would be stale afterwards, so they are dropped.
inline Entries writable_entries(DistributedVector &vector) {
  if (vector.has_ghost_elements())
    vector.zero_out_ghost_values();
  return {vector.begin(), vector.locally_owned_size()};
}

} // namespace tetwave::internal
