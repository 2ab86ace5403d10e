#include "dispersion/error_law.h"

#include "dispersion/mode_matching.h"
#include "physics/material_tensors.h"

namespace tetwave::internal {

namespace {

double reference_resolution(const Method<3> &method) {
  return method.degree() == 1 ? 12 : 6;
}

WaveErrors analyse(const Method<3> &method, const Material<3> &material) {
  const PeriodicCell<3> cell;
  const BlochOperator op = assemble_bloch_operator(method, material, cell, Projection::exact);
  std::optional<CondensedOperator> condensed;
  if (op.size() >= smallest_worth_iterating)
    condensed.emplace(op);
  const double top = op.largest_eigenvalue(Vec3::Zero()); // only its scale matters
  const Index n_waves = material.n_components() == 1 ? 1 : 2;
  WaveErrors worst;
  constexpr std::size_t n_directions = 5;
  for (std::size_t i = 0; i < n_directions; ++i) {
    const Vec3 direction = sphere_point(i, 2 * n_directions);
    const Vec3 k = 2 * pi / (reference_resolution(method) * cell.element_size()) * direction;
    const auto [speeds, polarizations] = plane_waves(material, direction);
    const MatchingProblem problem{k,
                                  k.norm() * speeds.head(n_waves),
                                  op.plane_waves(k, polarizations.leftCols(n_waves)),
                                  ModeMatching::overlap,
                                  LaxWendroff(2),
                                  0,
                                  top};
    const WaveErrors errors =
        errors_of(problem, match_modes(op, condensed ? &*condensed : nullptr, problem));
    worst = {std::max(worst.e_disp, errors.e_disp), std::max(worst.e_vec, errors.e_vec)};
  }
  return worst;
}

} // namespace

WaveErrors ErrorLaw::at(double elements_per_wavelength, double speed_ratio) const {
  speed_ratio = n_components == 1 ? 1 : std::clamp(speed_ratio, 1.2, 30.0);
  auto entry = known.lower_bound(speed_ratio / 1.25);
  if (entry == known.end() || entry->first > 1.25 * speed_ratio)
    entry =
        known
            .emplace(speed_ratio,
                     analyse(method, n_components == 1 ? Material<3>::acoustic(1, 1)
                                                       : Material<3>::elastic(1, speed_ratio, 1)))
            .first;
  const double coarseness = reference_resolution(method) / elements_per_wavelength;
  return {std::min(entry->second.e_disp * std::pow(coarseness, 2 * method.degree()), 1.0),
          std::min(entry->second.e_vec * std::pow(coarseness, method.degree() + 1), 1.0)};
}

} // namespace tetwave::internal
