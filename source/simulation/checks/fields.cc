#include "base/errors.h"
#include "base/text.h"
#include "physics/penalty.h"
#include "simulation/checks/checks.h"
#include "simulation/setup/survey.h"
#include "space/point_fits.h"

namespace tetwave::internal {

Warnings check_initial_conditions(const Model &model, const SimulationSetup<3> &setup) {
  Warnings warnings;
  for (const auto &[key, function] :
       {std::pair{"Value", &setup.initial_value}, {"Velocity", &setup.initial_velocity}}) {
    if (!*function || setup.boundary_values) // which give the field on fixed faces
      continue;
    const auto [distance, norm] =
        in_context(std::string("Initial conditions/") + key, [&, &given = *function] {
          return model.l2_distance_and_norm(model.represent(given), given,
                                            2 * model.method.degree() + 2);
        });
    if (distance > 0.05 * norm && model.medium.has_fluid())
      warnings.push_back(
          {"unresolved-initial-condition",
           fmt::format(
               "Initial conditions/{} is off by {} in L2. Fluids start at rest, whatever it is "
               "there; keep it to the solid, and refine the mesh if that is too coarse for it.",
               key, describe_share(distance / std::max(norm, 0.01 * distance)))});
    else if (distance > 0.05 * norm)
      warnings.push_back(
          {"unresolved-initial-condition",
           fmt::format("Initial conditions/{} changes faster than the mesh can follow, or is not "
                       "zero on a fixed face: its interpolation has a relative L2 error of {}. "
                       "Refine the mesh, raise the degree, or smooth it.",
                       key, describe_share(distance / std::max(norm, 0.01 * distance)))});
    else if (norm == 0 && (function == &setup.initial_value || !setup.initial_value) &&
             !setup.source_field)
      warnings.push_back(
          {"unresolved-initial-condition",
           fmt::format("Initial conditions/{} is zero wherever the mesh samples it. Is it outside "
                       "the mesh, or far narrower than a cell?",
                       key)});
  }
  if (model.n_components == 1 && setup.initial_velocity && !setup.receivers.empty() &&
      std::any_of(setup.quantities.begin(), setup.quantities.end(), [](Quantity quantity) {
        return quantity == Quantity::displacement || quantity == Quantity::velocity;
      }))
    warnings.push_back(
        {"initial-motion",
         "Initial conditions/Velocity changes the pressure at time 0, so the fluid then moves, but "
         "receivers count its motion from rest. Where it moved, their velocity is off by a "
         "constant. Record the pressure or the acceleration, or put them where it is still."});
  return warnings;
}

// The mean flux at a face has the stiff side's modulus, which a stable penalty must outweigh. That
// penalty then acts on the light side's mass too.
Warnings check_contrast(const Model &model) {
  if (model.method.is_mass_lumped())
    return {};
  const MeshPart &part = model.part;
  std::vector<std::pair<double, double>> cells; // modulus and inertia
  double fastest = 0;                           // squared, like the next
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const Material<3> material = model.medium.at(cell);
    cells.emplace_back(material.stiffness(0, 0, 0, 0), material.inertia());
    fastest = std::max(fastest, cells.back().first / cells.back().second);
  }
  std::vector<double> worst{0, 0}; // and the cell's number
  for (std::size_t side = 0; side < part.other_side.size(); ++side) {
    const auto &[modulus, inertia] = cells[side / 4];
    if (const double speed = (modulus + cells[part.other_side[side] / 4].first) / (2 * inertia);
        speed > worst[0])
      worst = {speed, static_cast<double>(part.cell_numbers[side / 4])};
  }
  const std::vector<double> all = gather_all(part.comm, worst);
  const Eigen::Map<const RealMatrix> by_rank(all.data(), 2, length(all) / 2);
  Index rank = 0;
  const double factor = std::sqrt(by_rank.row(0).maxCoeff(&rank) / max_over(part.comm, fastest));
  if (factor < 2)
    return {};
  return {{"material-contrast",
           fmt::format("The material jumps so much at cell {:.0f} that SIPDG's penalty makes the "
                       "step up to {:.2g} times shorter than the wave speeds need. Mass-lumped "
                       "elements, such as ML3n32, have no such loss.",
                       by_rank(1, rank), factor)}};
}

Warnings check_settings(const Equation &equation, const SimulationSetup<3> &setup,
                        double step_ratio, bool has_local_steps) {
  Warnings warnings;
  if (setup.sources.empty() && !has_given_fields(setup))
    warnings.push_back({"no-source", "There is no source and no initial condition, so the field "
                                     "stays zero. Set Source/Position."});
  if (!equation.damping.sponge_depth && setup.boundaries.sponge_width > 0)
    warnings.push_back({"unused-key", "Boundary/Sponge width has no effect, because no face is a "
                                      "sponge. Set Boundary/Sponge or Boundary/Default."});
  if (has_local_steps && setup.time.correct_traces)
    warnings.push_back({"uncorrected-local-steps",
                        "Time/Correct traces takes out the error of the long step everywhere, "
                        "so waves get the opposite error where they cross cells with local steps. "
                        "Unless those are few, take Time/Order = 4."});
  if (setup.fit_points && setup.sources.size() > PointFits::max_points &&
      setup.receivers.size() > PointFits::max_points)
    warnings.push_back(
        {"unused-key",
         fmt::format(
             "Solver/Fit points has no effect on more than {} sources and receivers. Remove it.",
             PointFits::max_points)});
  if (setup.fit_points && equation.model->part.dim == 2)
    warnings.push_back(
        {"unused-key", "Solver/Fit points has no effect in two dimensions. Remove it."});
  for (const Warning &warning : check_penalty(setup.method))
    warnings.push_back(warning);
  if (step_ratio > 1)
    warnings.push_back(
        {"unstable-step",
         fmt::format("The step is {:.4g} times the stable one, so the field may blow up. Reduce "
                     "Time/Step or Time/Step fraction.",
                     step_ratio)});
  return warnings;
}

Warnings joined(const std::vector<Warnings> &lists) {
  constexpr std::size_t most = 3;
  Warnings all;
  std::map<std::string, std::pair<std::size_t, std::size_t>> kinds; // count, and the last kept
  for (const Warnings &list : lists)
    for (const Warning &warning : list)
      if (auto &[count, last] = kinds[warning.kind]; ++count <= most) {
        last = all.size();
        all.push_back(warning);
      }
  for (const auto &[kind, entry] : kinds)
    if (entry.first > most)
      all[entry.second].message += fmt::format(" The same holds for {} more.", entry.first - most);
  return all;
}

} // namespace tetwave::internal
