#include "dispersion/error_law.h"

#include "dispersion/mode_matching.h"
#include "fe/built_in.h"
#include "mesh/periodic_mesh.h"
#include "physics/material_tensors.h"
#include "physics/method_data.h"

namespace tetwave::internal {

namespace {

double reference_resolution(const Method<3> &method) {
  return method.degree() == 1 ? 12 : 6;
}

} // namespace

WaveErrors sampled_errors(const BlochOperator &op, const PeriodicMesh &mesh,
                          const Material<3> &material, double elements_per_wavelength) {
  std::optional<CondensedOperator> condensed;
  if (op.size() >= smallest_worth_iterating)
    condensed.emplace(op);
  const double top = op.largest_eigenvalue(Vec3::Zero()); // only its scale matters
  const Index n_waves = std::max(material.n_components(), 2U) - 1;
  WaveErrors worst;
  constexpr std::size_t n_directions = 5;
  for (std::size_t i = 0; i < n_directions; ++i) {
    const Vec3 direction = mesh.dim == 3 ? sphere_point(i, 2 * n_directions)
                                         : circle_point(i, 12 * (n_directions - 1));
    const Vec3 k = 2 * pi / (elements_per_wavelength * mesh.element_size()) * direction;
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

namespace {

template <int dim>
WaveErrors errors_on_lattice(const Method<3> &method, double speed_ratio) {
  const Material<3> material = in_space(
      speed_ratio == 1 ? Material<dim>::acoustic(1, 1) : Material<dim>::elastic(1, speed_ratio, 1));
  const PeriodicCell<dim> cell;
  return sampled_errors(
      assemble_bloch_operator(with_dimension<dim>(method), material, cell, Projection::exact),
      cell.data(), material, reference_resolution(method));
}

/// ErrorLaw::constants() for a speed ratio, if the table has them.
std::optional<WaveErrors> tabulated(const Method<3> &method, double speed_ratio) {
  constexpr std::array<double, 6> ratios{1, 1.5, 2, 3, 5, 10};
  static const std::map<std::string, std::array<WaveErrors, 6>> table{
      {"ML2n15",
       {{{1.94, 3.41}, {1.68, 4.13}, {2.34, 4.6}, {4.35, 5.4}, {8.8, 7.03}, {20.3, 10.5}}}},
      {"ML3n32",
       {{{1.13, 1.27}, {2.02, 1.54}, {2.81, 1.85}, {4.38, 2.37}, {7.54, 3.36}, {13.9, 5.47}}}},
      {"ML4n65",
       {{{0.612, 0.753}, {0.937, 0.925}, {1.2, 1.06}, {1.67, 1.25}, {2.55, 1.59}, {4.26, 2.28}}}}};
  const auto entry = table.find(method.name());
  if (dimension_of(method) == 2 || entry == table.end() || !is_built_in(method.element()) ||
      (speed_ratio != 1 && (speed_ratio < ratios[1] || speed_ratio > ratios.back())))
    return std::nullopt;
  const std::size_t k =
      std::lower_bound(ratios.begin() + 1, ratios.end(), speed_ratio) - ratios.begin();
  const double share = std::log(speed_ratio / ratios[k - 1]) / std::log(ratios[k] / ratios[k - 1]);
  const WaveErrors &low = entry->second[k - 1];
  const WaveErrors &high = entry->second[k];
  return WaveErrors{low.e_disp * std::pow(high.e_disp / low.e_disp, share),
                    low.e_vec * std::pow(high.e_vec / low.e_vec, share)};
}

} // namespace

WaveErrors ErrorLaw::constants(const Method<3> &method, double speed_ratio) {
  const WaveErrors errors = dimension_of(method) == 3 ? errors_on_lattice<3>(method, speed_ratio)
                                                      : errors_on_lattice<2>(method, speed_ratio);
  return {errors.e_disp * std::pow(reference_resolution(method), 2 * method.degree()),
          errors.e_vec * std::pow(reference_resolution(method), method.degree() + 1)};
}

WaveErrors ErrorLaw::at(double elements_per_wavelength, double speed_ratio) const {
  speed_ratio = n_components == 1 || speed_ratio < 1.001 ? 1 : std::clamp(speed_ratio, 1.2, 30.0);
  auto entry = known.lower_bound(speed_ratio / 1.25);
  if (entry == known.end() || entry->first > 1.25 * speed_ratio) {
    const std::optional<WaveErrors> kept = tabulated(method, speed_ratio);
    entry = known.emplace(speed_ratio, kept ? *kept : constants(method, speed_ratio)).first;
  }
  return {
      std::min(entry->second.e_disp / std::pow(elements_per_wavelength, 2 * method.degree()), 1.0),
      std::min(entry->second.e_vec / std::pow(elements_per_wavelength, method.degree() + 1), 1.0)};
}

} // namespace tetwave::internal
