#pragma once

#include "space/model.h"

namespace tetwave::internal {

/// The materials of any part of one mesh, sampled within cells or not.
using MediumOf = std::function<Medium(const MeshPart &part, bool sampled)>;

/// Copies values between two Spaces that have cells in common, on whichever ranks.
class Transfer {
public:
  /// An owned cell of the target, and which cell of which rank it is in the source.
  struct Match {
    std::size_t cell;
    int rank;
    std::size_t source_cell;
  };

  /// For those nodes of the matched cells that are `wanted`; empty means all. Collective.
  Transfer(const Space &source, const Space &target, const std::vector<Match> &matches,
           std::vector<bool> wanted);

  /// Collective.
  template <typename Real>
  void operator()(const Real *from, Real *to, std::size_t n_components);

private:
  const NodeLayout &source;
  const NodeLayout &target;
  /// Nodes of the source and of the target that are both on this rank.
  std::vector<std::array<std::uint32_t, 2>> own;
  Exchange exchange;
};

/// The cells of a Model that feel some of its nodes. It has the whole Model's masses, so for a
/// field that is zero at all other nodes, it has the same M^-1 A. Its cells are spread evenly over
/// the ranks anew, unless they are borrowed.
class Subspace {
public:
  /// `cells` says of each owned and ghost cell whether its nodes are among those. Collective.
  Subspace(const Model &whole, const std::vector<bool> &cells, const MediumOf &medium_of);

  /// The owned cells that a Subspace needs.
  static std::vector<bool> cells_around(const Space &whole, const std::vector<bool> &cells);

  std::unique_ptr<Model> model;
  std::optional<Transfer> down;
  std::optional<Transfer> up;
};

} // namespace tetwave::internal
