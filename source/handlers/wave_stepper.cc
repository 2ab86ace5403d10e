#include <tetwave/simulation/wave_stepper.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "handlers/stepper_equation.h"
#include "mesh/dealii_geometry.h"
#include "physics/penalty.h"
#include "simulation/checks/checks.h"
#include "simulation/setup/dimensions.h"
#include "waves/loads/dirichlet_faces.h"
#include "waves/loads/forcing.h"
#include "waves/loads/wavelet_load.h"
#include "waves/probes/receivers.h"
#include "waves/propagator.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave {

using namespace internal;

namespace {

void require_values(const OwnedDofs &owned, const ConstEntries &values, const std::string &name) {
  collectively(owned.comm, [&] {
    owned.require_size(values.size());
    const auto *bad =
        std::find_if(values.begin(), values.end(), [](double x) { return !std::isfinite(x); });
    if (bad != values.end())
      reject("entry {} of {} is not finite", owned.first + (bad - values.begin()), name);
  });
}

} // namespace

template <int dim>
struct WaveStepper<dim>::Implementation : StepperEquation<dim> {
  using StepperEquation<dim>::equation;
  using StepperEquation<dim>::map;
  using StepperEquation<dim>::sources;

  Implementation(DofOperator<dim> &op, const AdditionalData &data)
      : StepperEquation<dim>(op, data), start_time(data.start_time),
        points(with_dimension<3>(data.receivers)),
        receivers(model, points, locate_receivers(model.part, points)),
        offsets(receivers.n_values()), propagator(Propagator::make(equation, this->request)) {
    const double stable = propagator->stable_step();
    if (data.step > stable)
      reject("the step must be from 0 to the stability limit of {:.6g}, but is {}", stable,
             data.step);
    propagator->start(data.step > 0 ? data.step : 0.9 * stable);
    lift_inhomogeneities();
    add_sources();
  }

  /// The propagator has u - g, to which g is a constant load.
  void lift_inhomogeneities() {
    const Field lift = map->inhomogeneities();
    if (lift.empty())
      return;
    if (equation.has_memory() || model.has_fluid)
      reject("a layer, attenuation and fluids take no inhomogeneous constraints; use dirichlet_ids "
             "and set_boundary_values()");
    const SparseField image = to_sparse(propagator->stiffness_times(lift));
    propagator->expect_load(size_of(image));
    propagator->loads.push_back(
        std::make_unique<WaveletLoad>(image, Wavelet::sampled({0, 1}, {-1, -1})));
    offsets = receivers.read(lift.data(), 1);
  }

  void add_sources() {
    const Forcing forcing(model, sources);
    std::vector<Wavelet> wavelets;
    for (std::size_t k = 0; k < sources.size(); ++k) {
      if (forcing.is_integrated[k] && start_time > 0 && first_onset({sources[k]}) < 0)
        reject("source {} is in a fluid, and so must not begin before the start_time", k + 1);
      wavelets.push_back(sources[k].wavelet);
    }
    change_each(wavelets, {},
                [&](const Wavelet &own) { return carried_by_steps(own, propagator->step()); });
    propagator->expect_load(forcing.size(sources));
    propagator->loads.push_back(forcing.load(std::move(wavelets), model, equation.attenuation,
                                             propagator->step(), propagator->series.order()));
  }

  /// Sets `field` to M^-1 times a load of the user's.
  void accelerate(const ConstEntries &load, const std::string &name, Field &field) {
    require_values(map->owned, load, name);
    rows.assign(load.begin(), load.end());
    map->apply_inverse_mass(rows.data());
    map->to_field(rows.data(), field);
  }

  void write(const Field &field, bool with_inhomogeneities, const Entries &values) const {
    map->owned.require_size(values.size());
    map->from_field(field, values.data());
    const Constraints &constraints = map->constraints;
    for (std::size_t k = 0; k < constraints.rows.size() && with_inhomogeneities; ++k)
      values[constraints.rows[k]] += constraints.inhomogeneities[k];
  }

  const Model &model = *equation.model;
  const double start_time;
  const std::vector<Receiver<3>> points;
  const Receivers receivers;
  /// This rank's part of g at the receivers.
  std::vector<double> offsets;
  const std::unique_ptr<Propagator> propagator;

  /// Stand-ins with the wavelets of add_load().
  std::vector<Source<3>> loads;
  std::vector<std::function<void(double, const Fill &, const Take &)>> terms;
  /// For SIPDG, the load of set_boundary_values().
  std::optional<std::size_t> boundary_load;
  bool is_sampling_ahead = false;
  bool was_read_ahead = false;
  std::vector<double> rows;
  Field scratch;
};

template <int dim>
WaveStepper<dim>::WaveStepper(const WaveOperator<dim> &op, const AdditionalData &data) : op(op) {
  const SerialBlas serial;
  self = std::make_unique<Implementation>(*op.data(), data);
}

template <int dim>
WaveStepper<dim>::WaveStepper(WaveStepper &&) noexcept = default;

template <int dim>
WaveStepper<dim> &WaveStepper<dim>::operator=(WaveStepper &&other) noexcept {
  self = std::move(other.self); // first, since it refers to the operator
  op = std::move(other.op);
  return *this;
}

template <int dim>
WaveStepper<dim>::~WaveStepper() = default;

template <int dim>
void WaveStepper<dim>::set_fields(const ConstEntries &current, const ConstEntries &previous,
                                  std::uint64_t n_steps) {
  if (n_steps > 0 && self->equation.has_memory())
    reject(
        "a layer and attenuation remember more than two fields; use get_state() and set_state()");
  require_values(self->map->owned, current, "the field");
  require_values(self->map->owned, previous, n_steps == 0 ? "the velocity" : "the previous field");
  std::array<Field, 2> fields;
  self->map->to_field(current.data(), fields[0]);
  self->map->to_field(previous.data(), fields[1]);
  self->propagator->set_fields(std::move(fields[0]), std::move(fields[1]), n_steps);
}

template <int dim>
void WaveStepper<dim>::set_boundary_values(dealii::Function<dim> &values) {
  const DofOperator<dim> &given = *op.data();
  const Model &model = self->model;
  if (!any_of_ranks(model.part.comm, !given.model.dirichlet_sides.empty()))
    reject("set_boundary_values() needs an operator with dirichlet_ids");
  const unsigned n_all = given.part->handler.get_fe_collection().n_components();
  if (values.n_components != model.n_components && values.n_components != n_all)
    reject("the boundary values have {} components, but the field has {}", values.n_components,
           model.n_components);
  const BoundaryValues function =
      [&values, start = self->start_time,
       first = values.n_components == n_all ? given.first_component : 0](double time, const Vec3 &x,
                                                                         unsigned component) {
        if (values.get_time() != start + time)
          values.set_time(start + time);
        return values.value(to_point<dim>(x), first + component);
      };
  if (model.method.is_mass_lumped())
    return self->propagator->set_held_values(
        held_on_faces(model, given.model.dirichlet_sides, function));
  if (self->equation.attenuation.mechanisms.of_solids)
    reject(
        "SIPDG takes no boundary values on a solid with attenuation; take a mass-lumped element");
  auto &loads = self->propagator->loads;
  std::unique_ptr<Load> load = penalized_on_faces(model, model.dirichlet_sides, function);
  self->boundary_load = self->boundary_load.value_or(loads.size());
  loads.resize(std::max(loads.size(), *self->boundary_load + 1));
  loads[*self->boundary_load] = std::move(load);
}

template <int dim>
void WaveStepper<dim>::get_field(Wanted wanted, const Entries &values) const {
  Propagator &propagator = *self->propagator;
  self->was_read_ahead = self->was_read_ahead || self->is_sampling_ahead;
  Field field;
  if (wanted == Wanted::solution)
    return self->write(propagator.current(field), true, values);
  if (wanted == Wanted::velocity)
    return self->write(propagator.velocity(), false, values);
  field.resize(self->model.size());
  for (std::size_t entry = 0; entry < field.size(); ++entry)
    field[entry] = propagator.previous_value(entry);
  self->write(field, n_steps_done() > 0, values);
}

template <int dim>
typename WaveStepper<dim>::State WaveStepper<dim>::get_state() const {
  State state{n_steps_done(), step(), {}};
  for (internal::State::Block &block : self->propagator->save().blocks)
    state.blocks[block.name] = std::move(block.values);
  return state;
}

template <int dim>
void WaveStepper<dim>::set_state(const State &state) {
  internal::State own = self->propagator->save();
  collectively(self->model.part.comm, [&] {
    if (!(std::abs(state.step - step()) <= 1e-12 * step()))
      reject("the state is of a stepper whose step is {}, not {}", state.step, step());
    for (internal::State::Block &block : own.blocks) {
      const auto found = state.blocks.find(block.name);
      if (found == state.blocks.end() || found->second.size() != block.values.size())
        reject("the state's block \"{}\" is missing or of another size; a state fits only the "
               "mesh, ranks and settings that it came from",
               block.name);
      if (!Eigen::Map<const RealVector>(found->second.data(), length(block.values)).allFinite())
        reject("the state's block \"{}\" is not finite", block.name);
      block.values = found->second;
    }
    if (state.blocks.size() != own.blocks.size())
      reject("the state is of a stepper with another layer, attenuation or damping");
  });
  own.n_steps = state.n_steps_done;
  self->propagator->restore(own);
}

template <int dim>
void WaveStepper<dim>::add_scaled_load(const ConstEntries &load, const Wavelet &wavelet) {
  Field field;
  self->accelerate(load, "the load", field);
  const SparseField shape = to_sparse(field);
  const Wavelet own = self->start_time != 0 ? seen_from(wavelet, self->start_time) : wavelet;
  self->propagator->expect_load(size_of(shape) * peak_of(own));
  self->propagator->loads.push_back(
      std::make_unique<WaveletLoad>(shape, carried_by_steps(own, step())));
  self->loads.push_back({{}, {1}, {}, own});
}

template <int dim>
void WaveStepper<dim>::add_sampled_load(const std::function<void(double, const Take &)> &assemble) {
  const auto sample = [&own = *self, assemble](double since_start, Field &field) {
    const double time = own.start_time + since_start;
    own.is_sampling_ahead = own.propagator->series.order() > 2;
    assemble(time, [&](const ConstEntries &load) {
      own.is_sampling_ahead = false;
      own.accelerate(load, fmt::format("the right-hand side at time {:g}", time), field);
    });
  };
  self->propagator->loads.push_back(
      std::make_unique<SampledLoad>(sample, self->model.layout.workers.size()));
}

template <int dim>
void WaveStepper<dim>::add_field_term(
    const std::function<void(double, const Fill &, const Take &)> &assemble) {
  const auto sum = [&own = *self](double since_start, const Field &u, Field &total) {
    const double time = own.start_time + since_start;
    for (std::size_t k = 0; k < own.terms.size(); ++k) {
      own.terms[k](
          time, [&](const Entries &values) { own.write(u, true, values); },
          [&](const ConstEntries &load) {
            own.accelerate(load, fmt::format("a term at time {:g}", time),
                           k == 0 ? total : own.scratch);
          });
      if (k > 0)
        std::transform(total.begin(), total.end(), own.scratch.begin(), total.begin(),
                       std::plus<>());
    }
  };
  self->terms.push_back(assemble);
  self->propagator->term = std::make_unique<FieldTerm>(self->model, sum);
}

template <int dim>
void WaveStepper<dim>::advance(std::uint64_t n_steps) {
  for (; n_steps > 0; --n_steps)
    self->propagator->advance();
}

template <int dim>
double WaveStepper<dim>::step() const {
  return self->propagator->step();
}

template <int dim>
double WaveStepper<dim>::stable_step() const {
  return self->propagator->stable_step();
}

template <int dim>
std::uint64_t WaveStepper<dim>::n_steps_done() const {
  return self->propagator->n_steps_done();
}

template <int dim>
double WaveStepper<dim>::time() const {
  return self->start_time + step() * static_cast<double>(n_steps_done());
}

template <int dim>
std::vector<double> WaveStepper<dim>::receiver_values() const {
  std::vector<double> values =
      self->receivers.read(self->propagator->field(), self->propagator->unit());
  std::transform(values.begin(), values.end(), self->offsets.begin(), values.begin(),
                 std::plus<>());
  sum_over(self->model.part.comm, values);
  return values;
}

template <int dim>
double WaveStepper<dim>::energy() const {
  return self->propagator->energy().total;
}

template <int dim>
Warnings WaveStepper<dim>::warnings() const {
  const Model &model = self->model;
  const bool absorbs = any_of_ranks(model.part.comm, !self->equation.absorbing.empty());
  const double no_end = std::numeric_limits<double>::infinity();
  Warnings of_calls;
  if (any_of_ranks(model.part.comm, self->was_read_ahead))
    of_calls.push_back(
        {"field-in-right-hand-side",
         "A function of add_right_hand_side() has read the field. It is called for later times "
         "than the field's, so the steps fall to order 1. Use add_term()."});
  std::vector<Source<3>> loads = self->loads;
  for (std::size_t k = 0; k < loads.size(); ++k)
    loads[k].name = fmt::format("Load {}", k + 1);
  return joined({model.part.warnings, self->warnings, of_calls,
                 check_places(self->equation, self->sources, self->points, {Quantity::field}),
                 check_wavelets(self->sources, step(), no_end, absorbs),
                 check_wavelets(loads, step(), no_end, absorbs), check_contrast(model),
                 check_penalty(model.method)});
}

template class WaveStepper<2>;
template class WaveStepper<3>;

} // namespace tetwave
