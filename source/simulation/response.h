#pragma once

#include "operators/coupling.h"
#include "simulation/media/nodal_filters.h"
#include "simulation/problem.h"

namespace tetwave::internal {

/// The acceleration where attenuation or a perfectly matched layer makes it depend on the past.
/// Every function is collective.
template <typename Real>
class Response {
public:
  /// With no past. `local_filter` is LocalSteps::filter, and `coupling` is null without a fluid.
  /// The arguments must outlive it.
  Response(const Problem &problem, const std::vector<Source<3>> &sources,
           OperatorWithMemory<Real> &op, std::function<void(Real *)> local_filter,
           Coupling<Real> *coupling, double step);

  /// Gives dt^2 u'' for the field of the next step. `add_loads` adds dt^2 M^-1 f to a Field.
  void operator()(const Real *u, double time, const std::function<void(Real *)> &add_loads,
                  Real *acceleration);

  /// Damps a perfectly matched layer from this time on, if it is not yet.
  void set_alarm(std::optional<double> time) {
    if (damping)
      damping->alarm = time;
  }

  void copy_memory(MemoryCopy<Real> &copy);

private:
  OperatorWithMemory<Real> &op;
  const std::function<void(Real *)> local_filter;
  Coupling<Real> *const coupling;
  const double step;
  std::optional<RelaxedFields<Real>> relaxed;
  /// The filters of acoustic materials count as the fluid's.
  std::vector<InertiaFilter<Real>> of_fluid;
  std::optional<InertiaFilter<Real>> of_solid;
  std::optional<RisingDamping<Real>> damping;
};

} // namespace tetwave::internal
