#include "space/medium.h"

#include "base/errors.h"

namespace tetwave::internal {

Medium::Medium(const MeshPart &part, Lookup lookup, std::vector<bool> varies_by_cell, bool sampled)
    : part(part), lookup(std::move(lookup)), varying(std::move(varies_by_cell)),
      any_varies(any_of_ranks(part.comm,
                              sampled || std::count(varying.begin(), varying.end(), true) > 0)) {
  collectively(part.comm, [&] {
    components = this->lookup(0, to_coordinates(part.cell(0).centre())).n_components();
  });
  components = static_cast<unsigned>(max_over(part.comm, components));
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
      if (!is_acoustic_or_elastic(at(cell), part.dim))
        reject("the material of cell {} is neither acoustic nor elastic", part.cell_numbers[cell]);
  });
}

Material<3> Medium::at(std::size_t cell, const Barycentric &point) const {
  Coordinates<3> x{};
  if (varies_in(cell)) {
    // A hair inside the cell, so that a jump along a face counts for the right side.
    const Vec3 place = part.map(cell).point(point);
    x = to_coordinates(place + 1e-10 * (part.map(cell).point(cell_middle(part.dim)) - place));
  }
  const std::lock_guard lock(*mutex);
  const Material<3> material = lookup(cell, x);
  if (material.n_components() != components)
    reject("acoustic and elastic materials cannot be mixed, as they are at cell {}",
           part.cell_numbers[cell]);
  return material;
}

CellMaterial Medium::in_cell(std::size_t cell, const CellRule &rule) const {
  CellMaterial material{at(cell), {}};
  if (any_varies || part.is_curved(cell)) {
    material.samples.reserve(rule.points.size());
    for (const Barycentric &point : rule.points)
      material.samples.push_back(
          part.is_curved(cell) ? pulled_back(at(cell, point), part.map(cell).deformation(point))
                               : at(cell, point));
  }
  return material;
}

RealVector Medium::mass_weights(std::size_t cell, const CellRule &rule) const {
  RealVector weights = part.map(cell).weights(rule);
  if (!varies_in(cell))
    return at(cell).inertia() * weights;
  for (Index q = 0; q < weights.size(); ++q)
    weights(q) *= at(cell, rule.points[q]).inertia();
  return weights;
}

} // namespace tetwave::internal
