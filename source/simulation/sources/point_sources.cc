#include "simulation/sources/point_sources.h"

#include "base/errors.h"
#include "simulation/sources/in_fluids.h"
#include "simulation/sources/moment_patches.h"
#include "simulation/sources/source_loads.h"
#include "space/point_fits.h"

#include <unordered_map>

namespace tetwave::internal {

namespace {

/// A row for each component.
RealMatrix moment_of(const Source<3> &source, Index n_components) {
  return RealMatrix::NullaryExpr(n_components, 3,
                                 [&](Index a, Index i) { return source.moment[a][i]; });
}

/// By component and shape function of the reference basis.
RealMatrix cell_load(const Space &space, const Source<3> &source, const Location &at,
                     bool with_moment) {
  const RealMatrix moment = moment_of(source, space.n_components) *
                            space.part.map(at.cell).jacobian(at.point).inverse().transpose();
  const std::array<RealMatrix, 3> gradients = gradients_at(space.basis, {at.point});
  RealMatrix load =
      to_vec3(source.force).head(space.n_components) * values_at(space.basis, {at.point});
  for (Index d = 0; d < 3 && with_moment; ++d)
    load += moment.col(d) * gradients[d];
  return at.share * load;
}

} // namespace

SourceTerms::SourceTerms(const Space &space, const std::vector<Source<3>> &given,
                         SourceRules rules) {
  const NodeLayout &layout = space.layout;
  std::vector<Vec3> positions(given.size());
  std::transform(given.begin(), given.end(), positions.begin(),
                 [](const Source<3> &source) { return to_vec3(source.position); });
  auto locations =
      locate(space.part, positions, [](std::size_t k) { return fmt::format("Source {}", k + 1); });
  std::vector<Source<3>> sources;
  for (const PotentialSource &own : resolve_fluids(space, given, locations)) {
    if (own.is_explosion)
      explosions.push_back(sources.size());
    sources.push_back(own.source);
    is_integrated.push_back(own.is_integrated);
  }
  const PointFits fits(space, rules == SourceRules::fitted ? locations : decltype(locations)());
  const auto is_fitted = [&](std::size_t k) {
    return rules == SourceRules::fitted && fits.has_fit[k];
  };
  // The points of a large fault take the mean of the cells around them, whose errors cancel.
  const auto is_patched = [&](std::size_t k) {
    return has_moment(sources[k]) && (!sources[k].is_part || sources.size() <= 2000);
  };
  std::vector<Vec3> with_moments;
  for (std::size_t k = 0; k < sources.size() && rules != SourceRules::release_1_0; ++k)
    if (is_patched(k) && !is_fitted(k))
      with_moments.push_back(positions[k]);
  const PatchGradients patches(space, with_moments);

  shapes.resize(sources.size());
  const auto add = [&](std::size_t source, std::size_t node, std::size_t a, double load) {
    shapes[source].emplace_back(a * layout.stride + node, space.inverse_mass[node] * load);
  };
  std::vector<double> for_all; // source, global node, component and load
  const auto add_cell = [&](std::size_t k, std::size_t cell, const RealMatrix &reference) {
    const RealMatrix load = space.in_cell_basis(cell, reference).transpose();
    for (Index entry = 0; entry < load.size(); ++entry) {
      const std::size_t node = layout.node(cell, entry % load.rows());
      const Index a = entry / load.rows();
      if (node < layout.first_shared)
        add(k, node, a, load(entry));
      else
        for_all.insert(for_all.end(),
                       {static_cast<double>(k), static_cast<double>(layout.global_index[node]),
                        static_cast<double>(a), load(entry)});
    }
  };
  for (std::size_t k = 0, patch = 0; k < sources.size(); ++k) {
    if (is_fitted(k)) {
      for (const auto &[cell, rows] : fits.terms[k])
        add_cell(k, cell,
                 to_vec3(sources[k].force).head(space.n_components) * rows.row(0) +
                     moment_of(sources[k], space.n_components) * rows.bottomRows(3));
      continue;
    }
    bool is_spread = false;
    if (patch < with_moments.size() && is_patched(k)) {
      for (const auto &[cell, rows] : patches.terms[patch])
        add_cell(k, cell, moment_of(sources[k], space.n_components) * rows);
      is_spread = patches.has_patch[patch++];
    }
    for (const Location &at : locations[k])
      add_cell(k, at.cell, cell_load(space, sources[k], at, !is_spread));
  }
  std::unordered_map<std::uint64_t, std::size_t> shared;
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    shared[layout.global_index[node]] = node;
  for_all = gather_all(space.part.comm, for_all);
  const auto whole = [&](std::size_t i) { return static_cast<std::size_t>(for_all[i]); };
  for (std::size_t i = 0; i < for_all.size(); i += 4)
    if (const auto copy = shared.find(whole(i + 1)); copy != shared.end())
      add(whole(i), copy->second, whole(i + 2), for_all[i + 3]);

  for (SparseField &shape : shapes)
    merge_entries(shape);
}

} // namespace tetwave::internal
