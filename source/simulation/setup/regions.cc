#include "simulation/setup/regions.h"

#include "base/errors.h"
#include "mesh/tag_index.h"
#include "space/locate.h"
#include "waves/equation/attenuation.h"

#include <set>

namespace tetwave::internal {

std::vector<std::size_t> material_indices(const Tags &tags,
                                          const std::vector<MaterialRegion<3>> &materials) {
  const TagIndex index(tags);
  std::vector<std::vector<std::vector<int>>> meant;
  std::multimap<std::optional<int>, std::size_t> by_first_tag;
  for (const MaterialRegion<3> &material : materials) {
    meant.emplace_back();
    for (const std::string &tag : material.tags)
      meant.back().push_back(index.find(tag));
    if (material.tags.empty())
      by_first_tag.emplace(std::nullopt, meant.size() - 1);
    else
      for (const int tag : meant.back().front())
        by_first_tag.emplace(tag, meant.size() - 1);
  }
  std::vector<std::size_t> chosen;
  for (const std::vector<int> &region : tags.of_region) {
    std::set<std::size_t> candidates;
    const auto add_candidates = [&](std::optional<int> tag) {
      for (auto [entry, end] = by_first_tag.equal_range(tag); entry != end; ++entry)
        candidates.insert(entry->second);
    };
    add_candidates(std::nullopt);
    std::for_each(region.begin(), region.end(), add_candidates);
    std::multimap<std::size_t, std::size_t, std::greater<>> fitting; // by their number of tags
    for (const std::size_t k : candidates)
      if (std::all_of(meant[k].begin(), meant[k].end(),
                      [&](const auto &any) { return share_a_tag(any, region); }))
        fitting.emplace(meant[k].size(), k);
    if (fitting.empty() || fitting.count(fitting.begin()->first) > 1)
      reject("the cells with tag {} have {} material", tags.describe(region),
             fitting.empty() ? "no" : "more than one");
    chosen.push_back(fitting.begin()->second);
  }
  return chosen;
}

std::vector<MaterialRegion<3>>
materials_by_region(const Tags &tags, const std::vector<MaterialRegion<3>> &materials) {
  std::vector<MaterialRegion<3>> chosen;
  for (const std::size_t index : material_indices(tags, materials))
    chosen.push_back(materials[index]);
  return chosen;
}

Materials materials_of_regions(const Tags &tags, const std::vector<MaterialRegion<3>> &materials) {
  const auto regions =
      std::make_shared<const std::vector<MaterialRegion<3>>>(materials_by_region(tags, materials));
  const auto region_of = [regions](const MeshPart &part, std::size_t cell) -> const auto & {
    return (*regions)[part.cell_regions[cell]];
  };
  Materials result{
      [=](const MeshPart &part, std::size_t cell, const Coordinates<3> &x) {
        return region_of(part, cell).at(x);
      },
      [=](const MeshPart &part, std::size_t cell) { return region_of(part, cell).varies; }};
  if (std::any_of(materials.begin(), materials.end(),
                  [](const MaterialRegion<3> &region) { return region.quality; }))
    result.quality = [=](const MeshPart &part, std::size_t cell, const Coordinates<3> &x) {
      const MaterialRegion<3> &region = region_of(part, cell);
      const Quality quality = region.quality ? region.quality(x) : Quality();
      const auto has_shear = [&] {
        return region.at(x).n_components() > 1 && !region.at(x).is_fluid();
      };
      if (const bool is_p = !is_quality(quality.p); is_p || (!is_quality(quality.s) && has_shear()))
        reject("Material/{} must be {} or more, or 0 for no loss, but is {}{}", is_p ? "Qp" : "Qs",
               least_quality, is_p ? quality.p : quality.s,
               region.varies ? fmt::format(" at ({:g})", fmt::join(x, ", ")) : "");
      return quality;
    };
  return result;
}

RealMatrix mean_at_points(
    const MeshPart &part, const std::vector<MaterialRegion<3>> &materials,
    const std::vector<Vec3> &points, Index n,
    const std::function<RealVector(std::size_t point, const Material<3> &)> &properties) {
  const std::vector<MaterialRegion<3>> regions = materials_by_region(part.cell_tags, materials);
  const auto locations = locate(part, points, {});
  std::vector<double> sums((n + 1) * points.size());
  Eigen::Map<RealMatrix> table(sums.data(), n + 1, length(points));
  collectively(part.comm, [&] {
    for (Index k = 0; k < length(points); ++k)
      for (const Location &at : locations[k]) {
        const Vec3 inside = points[k] + 1e-9 * (part.cell(at.cell).centre() - points[k]);
        table.col(k).head(n) +=
            properties(k, regions[part.cell_regions[at.cell]].at(to_coordinates(inside)));
        ++table(n, k);
      }
  });
  sum_over(part.comm, sums);
  return table.topRows(n).array().rowwise() / table.row(n).array();
}

} // namespace tetwave::internal
