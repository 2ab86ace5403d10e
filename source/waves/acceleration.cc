#include "waves/acceleration.h"

#include "waves/legacy/rising_damping.h"

namespace tetwave::internal {

template <typename Real>
Acceleration<Real>::Acceleration(const Equation &equation, const StepRequest &request,
                                 const LocalLevels *given_levels)
    : equation(equation), model(*equation.model) {
  add_stiffness();
  if (request.local_steps) {
    const LaxWendroff scheme = time_scheme(model.method, request.order);
    const std::vector<bool> &bound = equation.constraints.cells;
    local_steps.emplace(
        model,
        [&](const MeshPart &part, bool sampled) {
          return equation.attenuation.medium(part, 0, sampled);
        },
        make_coupled_operator<Real>, scheme.order(),
        request.step > 0 ? scheme.stability_constant() / (request.step * request.step) : 0,
        [&](std::size_t cell) { return !bound.empty() && bound[cell]; }, given_levels);
  }
  add_stages();
  is_fused = std::none_of(stages.begin(), stages.end(),
                          [](const auto &stage) { return stage->acts_at_once(); });
  image.resize(is_fused ? 0 : model.size());
}

template <typename Real>
void Acceleration<Real>::add_stiffness() {
  const Attenuation &attenuation = equation.attenuation;
  if constexpr (std::is_same_v<Real, double>)
    stiffness = equation.stiffness;
  if (equation.has_memory()) {
    FurtherMedia media;
    for (std::size_t field = 1; field < attenuation.n_fields(); ++field)
      media.push_back(attenuation.medium(model.part, field));
    stiffness = with_memory = make_operator_with_memory<Real>(model, media);
  } else if (!stiffness) {
    stiffness = in_cell_bases<Real>(model, make_matrix_free_operator<Real>(model));
  }
  if (attenuation.mechanisms.of_solids)
    relaxed.emplace(model, *attenuation.mechanisms.of_solids);
}

// The fluids' acceleration must be whole before the solids feel it. Acoustic materials count as
// fluids.
template <typename Real>
void Acceleration<Real>::add_stages() {
  const auto add = [&](auto stage) {
    stages.push_back(std::make_unique<decltype(stage)>(std::move(stage)));
  };
  const auto is_fluid = [&](std::size_t node) {
    return model.n_components == 1 || model.is_fluid_node(node);
  };
  const Layer &layer = equation.layer;
  const std::vector<Field> stretch = layer.is_on() ? layer.inertia(model) : std::vector<Field>();
  const RealVector shifts = RealVector::Constant(length(stretch), model.stretching.shift);

  const bool is_filtered = local_steps && local_steps->filter;
  if (is_filtered && !local_steps->is_coupled)
    add(PlainStage<Real>(local_steps->filter, true));
  if (model.has_fluid)
    add(CouplingStage<Real>(coupling.emplace(model), true));
  if (const auto &mechanisms = equation.attenuation.mechanisms.of_fluids)
    add(InertiaFilter<Real>("fluid loss", model, 1, is_fluid,
                            equation.attenuation.fluid_weights(model), mechanisms->rates, false));
  if (layer.is_on() && (model.n_components == 1 || model.has_fluid))
    add(InertiaFilter<Real>("layer fluid", model, 1, is_fluid, stretch, shifts, true));
  if (model.has_fluid && equation.constraints.project)
    add(PlainStage<Real>(equation.constraints.project, true));
  if (model.has_fluid) {
    add(CouplingStage<Real>(*coupling, false));
    into_solids = stages.back().get();
  }
  if (layer.is_on() && model.n_components > 1)
    add(InertiaFilter<Real>("layer solid", model, model.n_components, std::not_fn(is_fluid),
                            stretch, shifts, true));
  if (layer.has_rising_damping() && model.n_components > 1)
    add(RisingDamping<Real>(model, layer, *equation.sources));
  if (is_filtered && local_steps->is_coupled)
    add(PlainStage<Real>(local_steps->filter, true));
}

template <typename Real>
void Acceleration<Real>::apply_forced(const Real *x, const Update<Real> &update,
                                      const Force<Real> &force) {
  // With the factor and the loads, the image is an acceleration.
  const Update<Real> first = is_fused ? update : Update<Real>{image.data(), x, 0, update.factor};
  stiffness->apply(x, first);
  for (Real *field : {first.out, first.total})
    if (field != nullptr && force)
      force(field);
  if (is_fused)
    return;
  for (const auto &stage : stages)
    if (stage->acts_at_once())
      stage->apply({x, -update.factor, false}, image.data());
  Update<Real> rest = update;
  rest.factor = 1;
  finish_update(model, rest, image.data());
}

template <typename Real>
void Acceleration<Real>::advance(const typename Stage<Real>::Input &input, const Force<Real> &force,
                                 Real *result) {
  if (!with_memory)
    return apply_forced(input.field, {result, input.field, 0, -input.factor}, force);
  respond(input.field, {result, input.field, 0, -input.factor});
  force(result);
  for (const auto &stage : stages)
    stage->apply(input, result);
}

template <typename Real>
bool Acceleration<Real>::advances_in_one_pass() const {
  return with_memory && std::all_of(stages.begin(), stages.end(),
                                    [](const auto &stage) { return stage->is_nodal(); });
}

template <typename Real>
void Acceleration<Real>::advance_in_one_pass(const typename Stage<Real>::Input &input,
                                             const Force<Real> &force, const Update<Real> &update) {
  image.resize(model.size());
  Real *result = image.data();
  force(result);
  respond(input.field, {result, result, 1, -input.factor},
          [&](std::size_t first, std::size_t last) {
            for (const auto &stage : stages)
              stage->apply_at(first, last, result);
            for (std::size_t entry = 0; entry < model.size(); entry += model.layout.stride)
              finish_entries(update, entry + first, entry + last, result);
          });
}

template <typename Real>
const Real *Acceleration<Real>::apply_transposed(const typename Stage<Real>::Input &input,
                                                 Real *given, Real *of_field,
                                                 const std::function<void()> &at_fluids) {
  for (auto stage = stages.rbegin(); stage != stages.rend(); ++stage) {
    if (input.remembers || (*stage)->acts_at_once())
      (*stage)->apply_transposed(input, given, of_field);
    if (stage->get() == into_solids && at_fluids)
      at_fluids();
  }
  const Update<Real> update{of_field, of_field, 1, -input.factor};
  if (!input.remembers || !with_memory) {
    stiffness->apply(given, update);
    return given;
  }
  const Real *fields = relaxed ? relaxed->from(given) : given;
  with_memory->respond(fields, update, {});
  return fields;
}

template <typename Real>
void Acceleration<Real>::respond(const Real *field, const Update<Real> &update,
                                 const NodesDone &then) {
  with_memory->respond(relaxed ? relaxed->from(field) : field, update, then);
}

template <typename Real>
void Acceleration<Real>::constrain(Real *field) {
  if (equation.constraints.project)
    equation.constraints.project(field);
}

template <typename Real>
double Acceleration<Real>::dot(const Model & /*model*/, const Real *a, const Real *b) {
  if (!model.has_fluid)
    return model.dot(a, b);
  stiffness->apply(b, {image.data(), b});
  if (local_steps && local_steps->filter && !local_steps->is_coupled)
    local_steps->filter(image.data());
  for (std::size_t node = 0; node < model.layout.n_nodes; ++node)
    for (std::size_t i = node; i < model.size() && !model.is_fluid_node(node);
         i += model.layout.stride)
      image[i] = b[i];
  return model.dot(a, image.data());
}

template <typename Real>
void Acceleration<Real>::balance(Real *noise) {
  if (!model.has_fluid)
    return;
  KernelArray<Real> fluid(model.size());
  for (std::size_t node = 0; node < model.layout.n_nodes; ++node)
    fluid[node] = model.is_fluid_node(node) ? noise[node] : 0;
  const double scale =
      std::sqrt(model.dot(fluid.data(), fluid.data()) / dot(model, fluid.data(), fluid.data()));
  for (std::size_t node = 0; node < model.layout.n_nodes && std::isfinite(scale); ++node)
    noise[node] *= model.is_fluid_node(node) ? static_cast<Real>(scale) : 1;
}

template <typename Real>
void Acceleration<Real>::start(double step) {
  if (with_memory)
    with_memory->start(step);
  if (relaxed)
    relaxed->start(step);
  for (const auto &stage : stages)
    stage->start(step);
}

template <typename Real>
void Acceleration<Real>::copy_state(StateCopy &copy) {
  if (!with_memory)
    return;
  with_memory->copy_state(copy);
  if (relaxed) {
    copy.begin("solid loss");
    relaxed->memory.copy_state(copy);
  }
  for (const auto &stage : stages)
    stage->copy_state(copy);
}

template class Acceleration<double>;
template class Acceleration<float>;

} // namespace tetwave::internal
