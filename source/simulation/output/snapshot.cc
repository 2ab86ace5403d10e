#include "simulation/output/snapshot.h"

#include "numerics/subdivided_vtu.h"

namespace tetwave::internal {

std::filesystem::path write_snapshot(const Space &space, const Field &field,
                                     const std::filesystem::path &stem) {
  const SubdividedVtu vtu(space.method.degree(), 3);
  const auto at_points = space.evaluator(vtu.points);
  return vtu.write(
      space.part, space.n_components == 1 ? "pressure" : "displacement", space.n_components,
      [&](std::size_t cell) {
        return space.stretching.n_axes(cell) > 0 ? RealMatrix() : at_points(field, cell);
      },
      stem);
}

} // namespace tetwave::internal
