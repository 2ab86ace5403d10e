#include <tetwave/simulation/wave_stepper.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "operators/dof_operator.h"
#include "physics/penalty.h"
#include "simulation/checks/checks.h"
#include "simulation/receivers/receivers.h"
#include "simulation/sources/point_sources.h"
#include "simulation/sources/sampled_load.h"
#include "simulation/sources/wavelet_data.h"
#include "simulation/sources/wavelet_load.h"
#include "simulation/stepper.h"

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

template <int dim>
std::vector<Source<3>> in_space(const std::vector<Source<dim>> &sources) {
  std::vector<Source<3>> all;
  for (const Source<dim> &source : sources) {
    all.push_back({to_coordinates(to_vec3(source.position)),
                   to_coordinates(to_vec3(source.force)),
                   {},
                   source.wavelet,
                   source.pressure});
    for (unsigned a = 0; a < dim; ++a)
      all.back().moment[a] = to_coordinates(to_vec3(source.moment[a]));
  }
  return all;
}

template <int dim>
std::vector<Receiver<3>> in_space(const std::vector<Receiver<dim>> &receivers) {
  std::vector<Receiver<3>> all(receivers.size());
  for (std::size_t k = 0; k < all.size(); ++k)
    all[k] = {receivers[k].name, to_coordinates(to_vec3(receivers[k].position))};
  return all;
}

} // namespace

template <int dim>
struct WaveStepper<dim>::Implementation {
  Implementation(DofOperator &op, const AdditionalData &data)
      : op(op), data(data), stepper(space, op, data.order),
        receivers(space, in_space(data.receivers)), offsets(receivers.n_values()),
        absorbing(space.part.sides_with({data.absorbing_ids.begin(), data.absorbing_ids.end()})) {
    if (any_of_ranks(op.owned.comm, space.medium.checksum() != op.material_checksum))
      reject("the MaterialMap gives other materials than when the WaveOperator was made; make a "
             "new WaveOperator");
    const auto is_dirichlet = [&](std::uint32_t side) {
      return space.is_dirichlet(side / 4, side % 4);
    };
    if (any_of_ranks(op.owned.comm, std::any_of(absorbing.begin(), absorbing.end(), is_dirichlet)))
      reject("a boundary id is among both the absorbing_ids and the dirichlet_ids");
    lift_inhomogeneities();

    const double stable = stepper.scheme.max_step(op.largest_eigenvalue());
    if (!(data.step >= 0 && data.step <= stable))
      reject("the step must be from 0 to the stability limit of {:.6g}, but is {}", stable,
             data.step);
    stepper.set_step(data.step > 0 ? data.step : 0.9 * stable, op.largest_eigenvalue(), absorbing,
                     Sponge(space));
    const std::vector<SparseField> sources = SourceTerms(space, in_space(data.sources)).shapes;
    for (std::size_t k = 0; k < sources.size(); ++k)
      add_load(sources[k], data.sources[k].wavelet);
  }

  void add_load(const SparseField &shape, const Wavelet &wavelet) {
    stepper.loads.push_back(
        std::make_unique<WaveletLoad<double>>(shape, carried_by_steps(wavelet, stepper.step)));
  }

  /// The stepper has u - g, to which g is a constant load.
  void lift_inhomogeneities() {
    const Field lift = op.inhomogeneities();
    if (lift.empty())
      return;
    Field image(lift.size());
    op.apply(lift.data(), {image.data(), lift.data()});
    stepper.loads.push_back(std::make_unique<WaveletLoad<double>>(
        to_sparse(image), Wavelet::sampled({0, 1}, {-1, -1})));
    offsets = receivers.read(lift);
  }

  DofOperator &op;
  const AdditionalData data;
  /// Stand-ins with the wavelets of add_load().
  std::vector<Source<3>> loads;
  const Space &space = *op.space;
  Stepper<double> stepper;
  const Receivers receivers;
  /// This rank's part of g at the receivers.
  std::vector<double> offsets;
  const Sides absorbing;
};

template <int dim>
WaveStepper<dim>::WaveStepper(const WaveOperator<dim> &op, const AdditionalData &data) : op(op) {
  const SerialBlas serial;
  op.largest_eigenvalue(); // before the fields take their memory
  self = std::make_unique<Implementation>(*op.data(), data);
}

template <int dim>
WaveStepper<dim>::WaveStepper(WaveStepper &&) noexcept = default;

template <int dim>
WaveStepper<dim> &WaveStepper<dim>::operator=(WaveStepper &&) noexcept = default;

template <int dim>
WaveStepper<dim>::~WaveStepper() = default;

template <int dim>
void WaveStepper<dim>::set_fields(const ConstEntries &current, const ConstEntries &previous,
                                  std::uint64_t n_steps) {
  require_values(self->op.owned, current, "the field");
  require_values(self->op.owned, previous, n_steps == 0 ? "the velocity" : "the previous field");
  self->op.to_field(current.data(), self->stepper.current);
  self->op.to_field(previous.data(), self->stepper.previous);
  self->stepper.restart(n_steps);
}

template <int dim>
void WaveStepper<dim>::get_field(bool previous, const Entries &values) const {
  self->op.owned.require_size(values.size());
  self->op.from_field(previous ? self->stepper.previous : self->stepper.current, values.data());
  const Constraints &constraints = self->op.constraints;
  const bool is_velocity = previous && n_steps_done() == 0;
  for (std::size_t k = 0; k < constraints.rows.size() && !is_velocity; ++k)
    values[constraints.rows[k]] += constraints.inhomogeneities[k];
}

template <int dim>
void WaveStepper<dim>::add_scaled_load(const ConstEntries &load, const Wavelet &wavelet) {
  require_values(self->op.owned, load, "the load");
  std::vector<double> values(load.begin(), load.end());
  self->op.apply_inverse_mass(values.data());
  Field field;
  self->op.to_field(values.data(), field);
  self->add_load(to_sparse(field), wavelet);
  self->loads.push_back({{}, {1}, {}, wavelet});
}

template <int dim>
void WaveStepper<dim>::add_sampled_load(const std::function<Entries(double)> &assemble) {
  const auto sample = [&target = self->op, assemble](double time, Field &field) {
    const Entries load = assemble(time);
    require_values(target.owned, load, fmt::format("the right-hand side at time {:g}", time));
    target.apply_inverse_mass(load.data());
    target.to_field(load.data(), field);
  };
  self->stepper.loads.push_back(
      std::make_unique<SampledLoad>(sample, self->space.layout.workers.size()));
}

template <int dim>
void WaveStepper<dim>::advance(std::uint64_t n_steps) {
  for (; n_steps > 0; --n_steps)
    self->stepper.advance();
}

template <int dim>
double WaveStepper<dim>::step() const {
  return self->stepper.step;
}

template <int dim>
std::uint64_t WaveStepper<dim>::n_steps_done() const {
  return self->stepper.n_done;
}

template <int dim>
std::vector<double> WaveStepper<dim>::receiver_values() const {
  std::vector<double> values = self->receivers.read(self->stepper.current);
  std::transform(values.begin(), values.end(), self->offsets.begin(), values.begin(),
                 std::plus<>());
  sum_over(self->op.owned.comm, values);
  return values;
}

template <int dim>
double WaveStepper<dim>::energy() const {
  return self->stepper.energy().total;
}

template <int dim>
Warnings WaveStepper<dim>::warnings() const {
  const AdditionalData &data = self->data;
  const Space &space = self->space;
  const bool absorbs = !data.absorbing_ids.empty();
  const double no_end = std::numeric_limits<double>::infinity();
  const std::vector<Source<3>> sources = in_space(data.sources);
  return joined({space.part.warnings,
                 check_places(space, self->absorbing, Sponge(space), sources,
                              in_space(data.receivers), {Quantity::field}),
                 check_wavelets("Source", sources, step(), no_end, absorbs),
                 check_wavelets("Load", self->loads, step(), no_end, absorbs),
                 check_contrast(space), check_penalty(space.method)});
}

template class WaveStepper<2>;
template class WaveStepper<3>;

} // namespace tetwave
