#pragma once

#include "simulation/space.h"

namespace tetwave::internal {

/// Entries of a Field, each with a weight.
using SparseField = std::vector<std::pair<std::size_t, double>>;

/// An owned cell that holds a point.
struct Location {
  std::size_t cell;
  Barycentric point;
  /// One over the number of cells, on all ranks, that hold the point.
  double share;
};

/// Collective. A point outside the mesh is an InputError that begins with `name(index)`.
std::vector<std::vector<Location>> locate(const MeshPart &part, const std::vector<Vec3> &points,
                                          const std::function<std::string(std::size_t)> &name);

/// M^-1 f for each source's right-hand side f without its wavelet. Collective.
std::vector<SparseField> source_terms(const Space &space, const std::vector<Source<3>> &sources);

/// For each receiver, this rank's part of the first component's value there. Collective.
std::vector<SparseField> receiver_terms(const Space &space,
                                        const std::vector<Receiver<3>> &receivers);

} // namespace tetwave::internal
