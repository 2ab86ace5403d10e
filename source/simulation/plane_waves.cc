#include "simulation/plane_waves.h"

#include "simulation/checks/checks.h"
#include "simulation/setup/survey.h"
#include "waves/incident/shell_load.h"

namespace tetwave::internal {

PlaneWaves::PlaneWaves(const Equation &equation, const SimulationSetup<3> &setup)
    : equation(equation), setup(setup) {
  for (std::size_t k = 0; k < setup.sources.size(); ++k) {
    const Source<3> &source = setup.sources[k];
    if (!source.is_plane_wave())
      continue;
    const std::string name = describe_source(setup.sources, k);
    in_context(name + ", a plane wave", [&] {
      if (!setup.method.is_mass_lumped())
        reject("SIPDG takes none; take a mass-lumped Method");
      if (setup.time.correct_traces || has_given_fields(setup))
        reject("it does not go with Time/Correct traces, initial conditions or other given fields");
      if (Spectrum(source.wavelet).highest_frequency() == 0)
        reject("its wavelet never changes");
      const Incidence &incidence = incidences.try_emplace(k, equation, setup, source).first->second;
      double arrival = 0;
      collectively(equation.model->part.comm,
                   [&] { arrival = incidence.free_field(0)->start_time(); });
      start = std::min(start, arrival);
      size = std::max(size, incidence.size);
      if (arrival > setup.time.end_time)
        warnings.push_back(
            {"late-source", fmt::format("{} reaches the mesh at about time {:.3g}, after the end "
                                        "of the run. Increase Time/End time, or move its Position.",
                                        name, arrival)});
      if (-arrival > 2 * setup.time.end_time)
        warnings.push_back(
            {"early-source",
             fmt::format("{} reaches the mesh at about time {:.3g}, so most of the run is before "
                         "the traces begin. Increase its Delay, or move its Position.",
                         name, arrival)});
    });
  }
}

double PlaneWaves::add_loads(Propagator &propagator, const std::vector<bool> &silenced, double from,
                             double to) const {
  double settled = -std::numeric_limits<double>::infinity();
  for (const auto &entry : incidences) {
    if (!silenced.empty() && silenced[entry.first])
      continue;
    const std::shared_ptr<FreeField> field = entry.second.free_field(propagator.step());
    settled = std::max(settled, field->settling_time());
    propagator.loads.push_back(in_context(describe_source(setup.sources, entry.first), [&] {
      return shell_load(equation, entry.second.shell, field, from, to);
    }));
  }
  return settled;
}

void PlaneWaves::keep_inside(std::vector<std::vector<Location>> &locations) const {
  if (incidences.empty())
    return;
  const Model &model = *equation.model;
  std::vector<double> shares(locations.size());
  for (std::size_t k = 0; k < locations.size(); ++k) {
    std::vector<Location> &own = locations[k];
    own.erase(std::remove_if(own.begin(), own.end(),
                             [&](const Location &at) { return model.stretching.covers(at.cell); }),
              own.end());
    for (const Location &at : own)
      shares[k] += at.share;
  }
  sum_over(model.part.comm, shares);
  for (std::size_t k = 0; k < locations.size(); ++k)
    for (Location &at : locations[k])
      at.share /= shares[k];
}

} // namespace tetwave::internal
