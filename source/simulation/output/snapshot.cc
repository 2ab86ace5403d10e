#include "simulation/output/snapshot.h"

#include "numerics/subdivided_vtu.h"

namespace tetwave::internal {

std::filesystem::path write_snapshot(const Model &model, const Field &field, const Field *velocity,
                                     const std::filesystem::path &stem) {
  const SubdividedVtu vtu(model.method.degree(), model.part.dim);
  const auto at_points = model.evaluator(vtu.points);
  const bool is_acoustic = model.n_components == 1;
  std::vector<std::string> names{is_acoustic ? "pressure" : "displacement"};
  if (velocity != nullptr)
    names.emplace_back(is_acoustic ? "pressure_rate" : "velocity");
  const auto values = [&](std::size_t cell) {
    if (model.stretching.covers(cell))
      return RealMatrix();
    RealMatrix all(length(vtu.points), length(names) * model.n_components);
    all.leftCols(model.n_components) = at_points(field, cell);
    if (velocity != nullptr)
      all.rightCols(model.n_components) = at_points(*velocity, cell);
    return all;
  };
  return vtu.write(model.part, names, model.n_components, values, stem);
}

} // namespace tetwave::internal
