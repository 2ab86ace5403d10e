#pragma once

#include "space/medium.h"

#include <tetwave/physics/quality.h>

namespace tetwave::internal {

/// Which material is where, in a mesh and in any piece that is cut from it.
struct Materials {
  /// The point is given only where the material varies within the cell.
  template <typename Result>
  using AtPoint = std::function<Result(const MeshPart &, std::size_t cell, const Coordinates<3> &)>;

  /// As the Medium's constructor says. The part must outlive the result. Collective.
  Medium on(const MeshPart &part, bool sampled = false) const {
    std::vector<bool> varying(part.cells.size());
    for (std::size_t cell = 0; cell < varying.size(); ++cell)
      varying[cell] = varies_in(part, cell);
    return {
        part,
        [&part, at = at](std::size_t cell, const Coordinates<3> &x) { return at(part, cell, x); },
        std::move(varying), sampled, averaging};
  }

  AtPoint<Material<3>> at;
  std::function<bool(const MeshPart &, std::size_t cell)> varies_in;
  /// Empty if nothing attenuates.
  AtPoint<Quality> quality = {};
  Averaging averaging = {};
};

} // namespace tetwave::internal
