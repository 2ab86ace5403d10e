#pragma once

#include "space/owned_dofs.h"

namespace tetwave::internal {

/// A user's constraints u = C u + g on the owned entries of vectors. Each rank knows only the rows
/// that it owns. Every function is collective.
class Constraints {
public:
  struct Line {
    std::vector<std::pair<std::uint64_t, double>> masters;
    double inhomogeneity = 0;
  };

  /// By local row.
  using Lines = std::map<std::uint32_t, Line>;

  /// A master that is itself more than zero, or one of the `foreign` rows, is an InputError.
  Constraints(const OwnedDofs &owned, const Lines &lines,
              const std::vector<std::uint32_t> &foreign);

  /// The entries of C u in the `rows`.
  std::vector<double> resolve(const double *u) const;
  /// u = C u
  void distribute(double *u) const;
  /// f = C' f; or with the squares of the weights, for the diagonal of C' M C.
  void condense(double *f, bool squared = false) const;

  std::vector<std::uint32_t> rows;
  std::vector<double> inhomogeneities;
  /// Whether on any rank a row has a master, and whether one has several.
  bool any_links = false;
  bool any_mixing = false;

private:
  struct Link {
    std::size_t line;
    std::size_t master; ///< in `masters`
    double weight;
  };

  DofAccess masters;
  std::vector<Link> links;
};

} // namespace tetwave::internal
