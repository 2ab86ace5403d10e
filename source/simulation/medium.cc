#include "simulation/medium.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

std::vector<MaterialRegion<3>> by_region(const Tags &tags,
                                         const std::vector<MaterialRegion<3>> &materials) {
  std::vector<std::vector<std::vector<int>>> meant;
  for (const MaterialRegion<3> &material : materials) {
    meant.emplace_back();
    for (const std::string &tag : material.tags)
      meant.back().push_back(tags.find(tag));
  }
  std::vector<MaterialRegion<3>> chosen;
  for (const std::vector<int> &region : tags.of_region) {
    std::multimap<std::size_t, std::size_t, std::greater<>> fitting; // by their number of tags
    for (std::size_t k = 0; k < materials.size(); ++k)
      if (std::all_of(meant[k].begin(), meant[k].end(),
                      [&](const auto &any) { return share_a_tag(any, region); }))
        fitting.emplace(meant[k].size(), k);
    if (fitting.empty() || fitting.count(fitting.begin()->first) > 1)
      reject("the cells with tag {} have {} material", tags.describe(region),
             fitting.empty() ? "no" : "more than one");
    chosen.push_back(materials[fitting.begin()->second]);
  }
  return chosen;
}

} // namespace

Medium::Medium(const MeshPart &part, const std::vector<MaterialRegion<3>> &materials)
    : part(part), regions(by_region(part.cell_tags, materials)) {
  collectively(part.comm, [&] {
    components = region(0).at(to_coordinates(part.cell(0).centre())).n_components();
  });
  components = static_cast<unsigned>(max_over(part.comm, components));
  for (const MaterialRegion<3> &each : regions)
    any_varies = any_varies || each.varies;
  collectively(part.comm, [&] {
    std::vector<bool> seen(regions.size());
    for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
      if (!seen[part.cell_regions[cell]] && !is_acoustic_or_elastic(at(cell)))
        reject("the material of cell {} is neither acoustic nor elastic", part.cell_numbers[cell]);
      seen[part.cell_regions[cell]] = true;
    }
  });
}

Material<3> Medium::at(std::size_t cell, const Barycentric &point) const {
  std::unique_lock lock(mutex, std::defer_lock);
  Coordinates<3> x{};
  if (varies_in(cell)) {
    // A hair inside the cell, so that a jump along a face counts for the right side.
    const Tetrahedron shape = part.cell(cell);
    x = to_coordinates(shape.point(point) + 1e-10 * (shape.centre() - shape.point(point)));
    lock.lock();
  }
  const Material<3> material = region(cell).at(x);
  if (material.n_components() != components)
    reject("acoustic and elastic materials cannot be mixed, as they are at cell {}",
           part.cell_numbers[cell]);
  return material;
}

CellMaterial Medium::in_cell(std::size_t cell, const CellRule &rule) const {
  CellMaterial material{at(cell), {}};
  if (any_varies) {
    material.samples.reserve(rule.points.size());
    for (const Barycentric &point : rule.points)
      material.samples.push_back(at(cell, point));
  }
  return material;
}

RealVector Medium::mass_weights(std::size_t cell, const CellRule &rule) const {
  RealVector weights = part.cell(cell).volume() * rule.weight_vector();
  if (!varies_in(cell))
    return at(cell).inertia() * weights;
  for (Index q = 0; q < weights.size(); ++q)
    weights(q) *= at(cell, rule.points[q]).inertia();
  return weights;
}

} // namespace tetwave::internal
