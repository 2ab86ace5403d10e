#include "simulation/output/snapshot.h"

#include "numerics/subdivided_vtu.h"

namespace tetwave::internal {

std::filesystem::path write_snapshot(const Model &model, const Field &field,
                                     const std::filesystem::path &stem) {
  const SubdividedVtu vtu(model.method.degree(), model.part.dim);
  const auto at_points = model.evaluator(vtu.points);
  return vtu.write(
      model.part, model.n_components == 1 ? "pressure" : "displacement", model.n_components,
      [&](std::size_t cell) {
        return model.stretching.n_axes(cell) > 0 ? RealMatrix() : at_points(field, cell);
      },
      stem);
}

} // namespace tetwave::internal
