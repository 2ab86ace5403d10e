#include <tetwave/simulation/planning.h>

#include "base/parallel.h"
#include "studies/single_run.h"

namespace tetwave {

using namespace internal;

namespace {

template <int dim>
Plan<dim> plan_for(const Request &request, const Case<dim> &problem) {
  const SerialBlas serial;
  const SingleRun chosen(Case<3>(problem.data()), request);
  const Resolution<3> &resolution = chosen.rung.resolution;
  return {with_dimension<dim>(chosen.rung.made.mesh),
          with_dimension<dim>(chosen.rung.made.setup),
          resolution.elements_per_wavelength,
          resolution.focus,
          chosen.rung.estimate,
          chosen.warnings};
}

} // namespace

template <int dim>
Plan<dim> plan_simulation(const Request &request, const LayeredBox<dim> &box,
                          const SimulationSetup<dim> &setup, MPI_Comm comm) {
  return plan_for(request, Case<dim>(box, setup, comm));
}

template <int dim>
Plan<dim> plan_simulation(const Request &request, const SimulationMesh<dim> &mesh,
                          const SimulationSetup<dim> &setup) {
  return plan_for(request, Case<dim>(mesh, setup));
}

template <int dim>
TimeSettings cheapest_time_scheme(const Request &request, const SimulationMesh<dim> &mesh,
                                  const SimulationSetup<dim> &setup) {
  const SerialBlas serial;
  const SimulationSetup<3> in_space = with_dimension<3>(setup);
  const Planner planner(Case<3>(with_dimension<3>(mesh), in_space), request);
  Rung rung = planner.take(Resolution<3>(in_space));
  rung.resolution.fit_points = true; // for the least error that the method can have
  return planner.time_scheme_for(
      rung, request.kept,
      planner.has_model() ? planner.error_in_space(rung, in_space.method) / 2 : 0);
}

template Plan<2> plan_simulation(const Request &, const LayeredBox<2> &, const SimulationSetup<2> &,
                                 MPI_Comm);
template Plan<2> plan_simulation(const Request &, const SimulationMesh<2> &,
                                 const SimulationSetup<2> &);
template TimeSettings cheapest_time_scheme(const Request &, const SimulationMesh<2> &,
                                           const SimulationSetup<2> &);

template Plan<3> plan_simulation(const Request &, const LayeredBox<3> &, const SimulationSetup<3> &,
                                 MPI_Comm);
template Plan<3> plan_simulation(const Request &, const SimulationMesh<3> &,
                                 const SimulationSetup<3> &);
template TimeSettings cheapest_time_scheme(const Request &, const SimulationMesh<3> &,
                                           const SimulationSetup<3> &);

} // namespace tetwave
