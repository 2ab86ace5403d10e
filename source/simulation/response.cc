#include "simulation/response.h"

namespace tetwave::internal {

template <typename Real>
Response<Real>::Response(const Problem &problem, const std::vector<Source<3>> &sources,
                         OperatorWithMemory<Real> &op, std::function<void(Real *)> local_filter,
                         Coupling<Real> *coupling, double step)
    : op(op), local_filter(std::move(local_filter)), coupling(coupling), step(step) {
  const Space &space = problem.space;
  const Attenuation &attenuation = problem.attenuation;
  const auto is_fluid = [&](std::size_t node) {
    return space.n_components == 1 || space.is_fluid_node(node);
  };
  op.start(step);
  if (coupling != nullptr)
    coupling->start(step);
  if (attenuation.of_solids)
    relaxed.emplace(space, *attenuation.of_solids, step);
  if (attenuation.of_fluids)
    of_fluid.emplace_back(space, 1, is_fluid, attenuation.fluid_weights(space),
                          attenuation.of_fluids->rates, false, step);
  if (!space.stretching.is_on())
    return;
  const std::vector<Field> weights = Pml::inertia_weights(space);
  const RealVector rates = RealVector::Constant(length(weights), space.stretching.shift);
  if (space.n_components == 1 || space.medium.has_fluid())
    of_fluid.emplace_back(space, 1, is_fluid, weights, rates, true, step);
  if (space.n_components == 1)
    return;
  of_solid.emplace(space, space.n_components, std::not_fn(is_fluid), weights, rates, true, step);
  damping.emplace(space, problem.pml.damping(space, sources), problem.pml.rise_time(), step);
}

template <typename Real>
void Response<Real>::operator()(const Real *u, double time,
                                const std::function<void(Real *)> &add_loads, Real *acceleration) {
  op.respond(relaxed ? relaxed->from(u) : u, -step * step, acceleration);
  add_loads(acceleration);
  if (local_filter)
    local_filter(acceleration);
  if (coupling != nullptr)
    coupling->to_fluid(u, step * step, acceleration, true);
  for (InertiaFilter<Real> &filter : of_fluid)
    filter.apply(acceleration);
  if (coupling != nullptr)
    coupling->to_solid(acceleration, true);
  if (of_solid)
    of_solid->apply(acceleration);
  if (damping)
    damping->apply(acceleration, time);
}

template <typename Real>
void Response<Real>::copy_memory(MemoryCopy<Real> &copy) {
  op.copy_memory(copy);
  if (coupling != nullptr)
    coupling->copy_memory(copy);
  if (relaxed)
    relaxed->memory.copy_memory(copy);
  for (InertiaFilter<Real> &filter : of_fluid)
    filter.memory.copy_memory(copy);
  if (of_solid)
    of_solid->memory.copy_memory(copy);
  if (damping)
    damping->memory.copy_memory(copy);
}

template class Response<double>;
template class Response<float>;

} // namespace tetwave::internal
