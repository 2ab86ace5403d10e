#include "simulation/media/regions.h"

#include "base/errors.h"

namespace tetwave::internal {

std::vector<MaterialRegion<3>>
materials_by_region(const Tags &tags, const std::vector<MaterialRegion<3>> &materials) {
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

Medium medium_of_regions(const MeshPart &part, const std::vector<MaterialRegion<3>> &materials,
                         bool sampled, const Averaging &averaging) {
  const std::vector<MaterialRegion<3>> regions = materials_by_region(part.cell_tags, materials);
  std::vector<bool> varies;
  for (const std::uint32_t region : part.cell_regions)
    varies.push_back(regions[region].varies);
  return {part,
          [&part, regions](std::size_t cell, const Coordinates<3> &x) {
            return regions[part.cell_regions[cell]].at(x);
          },
          varies, sampled, averaging};
}

} // namespace tetwave::internal
