#include "waves/loads/point_sources.h"

#include "base/errors.h"
#include "space/point_fits.h"
#include "waves/loads/in_fluids.h"
#include "waves/loads/moment_patches.h"

namespace tetwave::internal {

namespace {

/// A row for each component: the force, and then the moment.
RealMatrix strengths_of(const Source<3> &source, Index n_components) {
  return RealMatrix::NullaryExpr(n_components, 4, [&](Index a, Index i) {
    return i == 0 ? source.force[a] : source.moment[a][i - 1];
  });
}

} // namespace

SourceTerms::SourceTerms(const Model &model, const std::vector<Source<3>> &given,
                         SourceRules rules) {
  std::vector<Vec3> positions(given.size());
  std::transform(given.begin(), given.end(), positions.begin(),
                 [](const Source<3> &source) { return to_vec3(source.position); });
  auto locations = locate_sources(model.part, given);
  std::vector<Source<3>> sources;
  for (const PotentialSource &own : resolve_fluids(model, given, locations)) {
    if (own.is_explosion) {
      explosions.push_back(sources.size());
      explosion_places.push_back(positions[sources.size()]);
    }
    sources.push_back(own.source);
    is_integrated.push_back(own.is_integrated);
  }
  const PointFits fits(model, rules == SourceRules::fitted ? locations : decltype(locations)());
  const auto is_fitted = [&](std::size_t k) {
    return rules == SourceRules::fitted && fits.has_fit[k];
  };
  // The points of a large fault take the mean of the cells around them, whose errors cancel.
  const auto is_patched = [&](std::size_t k) {
    return has_moment(sources[k]) && (!sources[k].is_part || sources.size() <= 2000);
  };
  std::vector<Vec3> with_moments;
  for (std::size_t k = 0; k < sources.size() && rules != SourceRules::by_cell; ++k)
    if (is_patched(k) && !is_fitted(k))
      with_moments.push_back(positions[k]);
  const PatchGradients patches(model, with_moments);

  std::vector<Functional> functionals(sources.size());
  for (std::size_t k = 0, patch = 0; k < sources.size(); ++k) {
    const RealMatrix strengths = strengths_of(sources[k], model.n_components);
    const auto add = [&](const std::vector<CellTerm> &terms, const RealMatrix &weights) {
      add_terms(
          model, terms, [&](std::size_t) { return weights; }, functionals[k]);
    };
    bool has_own_moment = has_moment(sources[k]);
    if (!is_fitted(k) && patch < with_moments.size() && is_patched(k)) {
      add(patches.terms[patch], strengths.rightCols(3));
      has_own_moment = !patches.has_patch[patch++];
    }
    add(is_fitted(k) ? fits.terms[k] : terms_at(model, locations[k], has_own_moment),
        strengths.leftCols(has_own_moment ? 4 : 1));
  }
  shapes = as_accelerations(model, std::move(functionals));
}

} // namespace tetwave::internal
