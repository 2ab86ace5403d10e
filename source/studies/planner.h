#pragma once

#include "simulation/planning/misfit_model.h"
#include "simulation/planning/wave_sizes.h"
#include "studies/case_data.h"

#include <tetwave/simulation/planning.h>

namespace tetwave::internal {

/// A resolution, with its mesh and what the MisfitModel makes of that.
struct Rung {
  Resolution<3> resolution;
  Discretization<3> made;
  /// Without a model, only its ratios between meshes have a meaning.
  Fineness fineness = {};
  /// The estimated misfit; 0 without a model.
  double estimate = 0;
  /// About the core-seconds of its steps, on the machine of seconds_per_cell().
  double work = 0;
};

/// Chooses resolutions for a Case by the MisfitModel. Every function is collective.
class Planner {
public:
  /// A Case with initial conditions or without a source has no model, and can make no guess().
  Planner(const Case<3> &problem, const Request &request);

  bool has_model() const { return paths.has_value(); }

  /// The cheapest resolution whose estimate is this misfit, or else the most accurate that the
  /// request allows. A given mesh is not split.
  Rung guess(double aim) const;

  /// Makes the mesh of a resolution, and changes nothing in it.
  Rung take(const Resolution<3> &resolution) const;

  /// Makes the mesh, and chooses the steps and the precision for it, but for what is `kept`.
  Rung complete(Resolution<3> resolution, const Request::Kept &kept) const;

  /// The cheapest time scheme on a rung's mesh whose error is under this misfit.
  TimeSettings time_scheme_for(const Rung &rung, const Request::Kept &kept, double allowed) const;

  /// For a method on a rung's mesh, if that were so many times finer. It needs a model.
  double error_in_space(const Rung &rung, const Method<3> &method, double refinement = 1) const;

  /// How many times finer `coarse` would have to be to match `fine`.
  double ratio(const Rung &coarse, const Rung &fine) const;

  /// An InputError unless the rung, with its layer, fits in memory.
  void require_room(const Rung &rung) const;

  const Case<3> problem;
  const Request request;
  /// What the request keeps, and first values for the rest.
  Resolution<3> given;
  std::optional<Paths> paths;
  /// The exponent by which attenuation weakens the dominant wave on its way, at most.
  double decay = 0;

private:
  Resolution<3> guess_on_lattice(double aim) const;
  Resolution<3> guess_on_mesh(double aim) const;
  /// Calls `rate` with each method and use of fits that the request allows. It completes the
  /// resolution, and returns its fineness and its cells times steps of leap-frog.
  Resolution<3>
  cheapest(double aim,
           const std::function<std::pair<Fineness, double>(const MisfitModel &, Resolution<3> &)>
               &rate) const;
  /// Sets the time scheme, and returns the misfit.
  double estimate(const MisfitModel &model, const Fineness &fineness,
                  Resolution<3> &resolution) const;
  void measure(Rung &rung) const;

  /// The sizes of a lattice that follows the waves.
  std::shared_ptr<const WaveSizes> waves;
  /// By layer of its box, the area of the faces that get a perfectly matched layer.
  std::vector<double> open_areas;
};

/// An InputError unless the misfit of this set-up can be estimated, and the tolerance is in range.
void require_plannable(const Request &request, const SimulationSetup<3> &setup);

} // namespace tetwave::internal
