#include "space/medium.h"

#include "base/errors.h"

#include <boost/container_hash/hash.hpp>

namespace tetwave::internal {

Medium::Medium(const MeshPart &part, Lookup lookup, std::vector<bool> varies_by_cell, bool sampled,
               const Averaging &averaging)
    : part(part), lookup(std::move(lookup)), varying(std::move(varies_by_cell)),
      any_varies(
          any_of_ranks(part.comm, sampled || std::count(varying.begin(), varying.end(), true) > 0)),
      averaging(averaging), roughnesses(averaging.n_samples > 0 ? part.cells.size() : 0) {
  this->averaging.dim = part.dim;
  collectively(part.comm, [&] {
    if (!part.cells.empty())
      components = this->lookup(0, to_coordinates(part.cell(0).centre())).n_components();
  });
  components = static_cast<unsigned>(max_over(part.comm, components));
  collectively(part.comm, [&] {
    std::optional<Material<3>> last; // neighbours mostly share theirs, which is checked once
    for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
      const Material<3> own = this->lookup(cell, place(cell, cell_middle(part.dim)));
      fluids.push_back(own.is_fluid());
      if (last && are_same(own, *last))
        continue;
      last = own;
      if (!is_acoustic_or_elastic(at(cell), part.dim))
        reject("the material of cell {} is neither acoustic nor elastic", part.cell_numbers[cell]);
    }
  });
  any_fluid = any_of_ranks(part.comm, std::count(fluids.begin(), fluids.end(), true) > 0);
}

Coordinates<3> Medium::place(std::size_t cell, const Barycentric &point) const {
  if (!varies_in(cell))
    return {};
  // A hair inside the cell, so that a jump along a face counts for the right side.
  const CellMap shape = part.map(cell);
  const Vec3 x = shape.point(point);
  return to_coordinates(x + 1e-10 * (shape.point(cell_middle(part.dim)) - x));
}

Material<3> Medium::at(std::size_t cell, const Barycentric &point) const {
  const Coordinates<3> x = place(cell, point);
  const std::lock_guard lock(*mutex);
  const Material<3> material = lookup(cell, x);
  if (material.n_components() != components)
    reject("acoustic and elastic materials cannot be mixed, as they are at cell {}; for water over "
           "rock take Material::fluid()",
           part.cell_numbers[cell]);
  if (material.is_fluid() != fluids[cell])
    reject("cell {} is partly fluid and partly solid; the mesh must follow their interface",
           part.cell_numbers[cell]);
  return as_solved(material);
}

std::optional<Roughness> Medium::roughness(std::size_t cell) const {
  if (averaging.n_samples == 0 || !varies_in(cell))
    return std::nullopt;
  if (const std::lock_guard lock(*mutex); roughnesses[cell])
    return roughnesses[cell];
  const Roughness found([&](const Barycentric &point) { return at(cell, point); }, averaging);
  const std::lock_guard lock(*mutex);
  return roughnesses[cell] = found;
}

CellMaterial Medium::in_cell(std::size_t cell, const CellRule &rule) const {
  CellMaterial material{at(cell), {}};
  if (!any_varies && !part.is_curved(cell))
    return material;
  if (const std::optional<Roughness> rough = roughness(cell); rough && rough->of_stiffness) {
    material.samples = mean_stiffnesses([&](const Barycentric &point) { return at(cell, point); },
                                        part.cell(cell).jacobian(), rule, averaging);
  } else {
    material.samples.reserve(rule.points.size());
    for (const Barycentric &point : rule.points)
      material.samples.push_back(at(cell, point));
  }
  for (std::size_t q = 0; q < rule.points.size() && part.is_curved(cell); ++q)
    material.samples[q] =
        pulled_back(material.samples[q], part.map(cell).deformation(rule.points[q]));
  return material;
}

RealVector Medium::mass_weights(std::size_t cell, const CellRule &rule) const {
  RealVector weights = part.map(cell).weights(rule);
  if (!varies_in(cell))
    return at(cell).inertia() * weights;
  if (const std::optional<Roughness> rough = roughness(cell); rough && rough->of_inertia)
    return weights.cwiseProduct(
        mean_inertias([&](const Barycentric &point) { return at(cell, point); }, rule, averaging));
  for (Index q = 0; q < weights.size(); ++q)
    weights(q) *= at(cell, rule.points[q]).inertia();
  return weights;
}

std::size_t Medium::checksum() const {
  std::size_t sum = 0;
  const auto add = [&](const Material<3> &material) {
    boost::hash_combine(sum, material.inertia());
    for (unsigned row = 0; row < 3 * components; ++row)
      for (unsigned column = row; column < 3 * components; ++column)
        boost::hash_combine(sum, material.stiffness(row / 3, row % 3, column / 3, column % 3));
  };
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    add(at(cell));
    for (unsigned face = first_face(part.dim); face < 4 && varies_in(cell); ++face)
      if (part.at_boundary(cell, face))
        add(at(cell, face_middle(face, part.dim)));
  }
  return sum;
}

} // namespace tetwave::internal
