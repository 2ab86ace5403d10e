#pragma once

#include "space/exchange.h"

namespace tetwave::internal {

/// The unknowns of a user's vectors that this rank holds.
struct OwnedDofs {
  MPI_Comm comm = MPI_COMM_SELF;
  std::uint64_t first = 0;
  std::size_t count = 0;
  std::uint64_t n_global = 0;

  bool has(std::uint64_t dof) const { return dof - first < count; }
  /// An InputError unless a vector's local size is `count`.
  void require_size(std::size_t size) const;
};

/// Reads and adds to some entries of a user's vector, whoever owns them, so that the vector needs
/// no ghosts. Everything but index() is collective.
class DofAccess {
public:
  /// `wanted` may have repeats and owned unknowns.
  DofAccess(const OwnedDofs &owned, std::vector<std::uint64_t> wanted);

  std::size_t size() const { return dofs.size(); }
  /// Where a wanted unknown is in the lists below.
  std::size_t index(std::uint64_t dof) const;
  std::vector<double> read(const double *vector) const;
  void add(const std::vector<double> &values, double *vector) const;

private:
  OwnedDofs owned;
  std::vector<std::uint64_t> dofs;
  mutable Exchange from_owners;
  mutable Exchange to_owners;
};

} // namespace tetwave::internal
