#include "simulation/solver.h"

#include "base/errors.h"
#include "operators/eigenvalue.h"
#include "operators/local_steps.h"
#include "simulation/media/regions.h"
#include "simulation/response.h"
#include "simulation/sources/source_loads.h"
#include "simulation/sources/wavelet_data.h"

namespace tetwave::internal {

namespace {

template <typename Values>
double largest_size(const Values &values) {
  return values.empty() ? 0
                        : Eigen::Map<const RealVector>(values.data(), length(values))
                              .template lpNorm<Eigen::Infinity>();
}

template <typename Real>
class SolverIn : public Solver {
public:
  SolverIn(const Problem &problem, const SimulationSetup<3> &setup,
           const std::vector<SparseField> &shapes, const Progress &progress)
      : problem(problem), sources(setup.sources), space(problem.space),
        with_memory(problem.has_memory() ? problem.make_operator_with_memory<Real>() : nullptr),
        plain(with_memory ? with_memory : problem.make_operator<Real>(setup.operator_kind)),
        op(plain) {
    const TimeSettings &time = setup.time;
    const LaxWendroff scheme = time_scheme(setup.method, time.order);
    if (time.local_steps) {
      const LocalSteps<Real> local(
          space, plain,
          [&](const MeshPart &part, bool sampled) {
            return medium_of_regions(part, problem.materials, sampled, problem.averaging);
          },
          scheme.order(),
          time.step > 0 ? scheme.stability_constant() / (time.step * time.step) : 0);
      std::tie(op, local_filter, local_cell_counts) =
          std::tie(local.op, local.filter, local.cell_counts);
    }
    if (space.medium.has_fluid()) {
      coupling = std::make_shared<Coupling<Real>>(space);
      op = make_coupled_operator(space, op, coupling);
    }
    find_limit(time, scheme, progress);
    stepper.emplace(space, *op, scheme.order());
    if (coupling)
      stepper->couple = [this](const Real *of_fluid, Real *acceleration) {
        coupling->to_solid(of_fluid, acceleration);
      };
    std::array initial{initial_field("Value", setup.initial_value, 0),
                       initial_field("Velocity", setup.initial_velocity, 1)};
    if (is_single)
      choose_unit(initial, setup.sources, shapes);
    take(std::move(initial[0]), stepper->current);
    take(std::move(initial[1]), stepper->previous);
  }

  void start(double step, const std::vector<SparseField> &shapes,
             const std::vector<Wavelet> &wavelets) override {
    stepper->set_step(step, s_max, problem.boundary.absorbing, problem.sponge);
    if (with_memory)
      stepper->respond = std::ref(
          response.emplace(problem, sources, *with_memory, local_filter, coupling.get(), step));
    stepper->loads.clear();
    stepper->loads.push_back(std::make_unique<SourceLoads<Real>>(shapes, wavelets, 1 / unit));
  }

  void advance() override { stepper->advance(); }

  Energy energy() override {
    const Energy scaled = stepper->energy();
    return {scaled.total * unit * unit, scaled.kinetic * unit * unit};
  }

  void set_alarm(std::optional<double> time) override {
    if (response)
      response->set_alarm(time);
  }

  void record(Recorder &recorder) const override {
    recorder.record(stepper->current.data(), unit, stepper->n_done);
  }
  const StepState &state() const override { return *stepper; }

  double value(std::size_t field, std::size_t entry) const override {
    const double now = stepper->current[entry];
    const double other = stepper->previous[entry];
    return unit * (field == 0 ? now : is_single && stepper->n_done > 0 ? now - other : other);
  }

  const Field &current([[maybe_unused]] Field &copy) const override {
    if constexpr (is_single) {
      copy.resize(space.size());
      for (std::size_t i = 0; i < copy.size(); ++i)
        copy[i] = value(0, i);
      return copy;
    } else {
      return stepper->current;
    }
  }

  void resume(std::array<Field, 2> fields, std::uint64_t n_done) override {
    for (std::size_t i = 0; i < space.size() && is_single && n_done > 0; ++i)
      fields[1][i] = fields[0][i] - fields[1][i];
    take(std::move(fields[0]), stepper->current);
    take(std::move(fields[1]), stepper->previous);
    stepper->restart(n_done);
  }

  MemorySections memory() override {
    MemorySections sections;
    if (MemoryCopy<Real> copy(sections, false, unit); response)
      response->copy_memory(copy);
    return sections;
  }

  MemorySections damping_memory() override {
    MemorySections sections;
    if (MemoryCopy<double> copy(sections, false, unit); stepper->has_damping_memory())
      stepper->copy_damping_memory(copy, false);
    return sections;
  }

  void set_damping_memory(MemorySections sections) override {
    if (MemoryCopy<double> copy(sections, true, unit); !sections.empty())
      stepper->copy_damping_memory(copy, true);
  }

  void set_memory(MemorySections sections) override {
    if (MemoryCopy<Real> copy(sections, true, unit); response)
      response->copy_memory(copy);
  }

  double noise_energy() override {
    const double scale =
        is_single ? 1 / std::sqrt(max_over(space.part.comm, largest_size(space.inverse_mass))) : 1;
    auto &[probe, image] = stepper->work;
    probe.resize(space.size());
    image.resize(space.size());
    for (std::size_t i = 0; i < probe.size(); ++i)
      probe[i] = static_cast<Real>(
          scale * space.noise_at(i % space.layout.stride, i / space.layout.stride));
    plain->apply(probe.data(), {image.data(), probe.data()});
    return space.dot(probe.data(), image.data()) / (scale * scale);
  }

private:
  static constexpr bool is_single = Stepper<Real>::keeps_change;

  void find_limit(const TimeSettings &time, const LaxWendroff &scheme, const Progress &progress) {
    // One more iteration narrows the margin by 2 / count of itself, and the steps by half of that.
    const auto is_enough = [&](unsigned count, double found, double margin) {
      constexpr double cost_of_an_iteration = 1.3;
      const double n_applications = scheme.n_stages() * time.end_time / scheme.max_step(found);
      if (progress && count % 5 == 0)
        progress("finding the stable step", std::min(count / 50.0, 1.0));
      return margin < 0.2 &&
             (margin <= 0.005 || n_applications * margin / count < cost_of_an_iteration);
    };
    s_max = time.quick_limit
                ? bound_on_eigenvalues<Real>(space, *op, random_start<Real>(space), is_enough)
                : largest_eigenvalue<Real>(space, *op, progress);
    if (!(s_max > 0) || !std::isfinite(s_max))
      reject("the mesh has no unknown that is free to move, or the sizes of its cells and "
             "materials overflow");
    if (is_single)
      require_single_range(s_max);
  }

  /// Empty for zero.
  Field initial_field(const std::string &key, const FieldFunction<3> &function, std::size_t index) {
    if (!function)
      return {};
    Field field =
        in_context("Initial conditions/" + key, [&] { return space.represent(function); });
    initial_probes[index] = space.dot(field.data(), field.data());
    initial_probes[2 + index] = space.dot(field.data(), space.noise_field<double>().data());
    return field;
  }

  /// So that the field stays in the range of single precision, whatever its units.
  void choose_unit(const std::array<Field, 2> &initial, const std::vector<Source<3>> &sources,
                   const std::vector<SparseField> &shapes) {
    double size = std::max(largest_size(initial[0]), largest_size(initial[1]) / std::sqrt(s_max));
    for (std::size_t k = 0; k < shapes.size(); ++k) {
      const WaveletData *wavelet = sources[k].wavelet.data();
      const double peak = wavelet == nullptr ? 0
                          : wavelet->samples ? largest_size(wavelet->samples->values)
                                             : 1;
      for (const auto &entry : shapes[k])
        size = std::max(size, std::abs(entry.second) * peak / s_max);
    }
    size = max_over(space.part.comm, size);
    unit = size > 0 ? std::exp2(std::round(std::log2(size))) : 1;
  }

  void take(Field from, KernelArray<Real> &to) const {
    if constexpr (is_single)
      std::transform(from.begin(), from.end(), to.begin(),
                     [&](double value) { return static_cast<Real>(value / unit); });
    else if (!from.empty())
      to = std::move(from);
  }

  const Problem &problem;
  const std::vector<Source<3>> &sources;
  const Space &space;
  const std::shared_ptr<OperatorWithMemory<Real>> with_memory;
  /// Without local steps and the coupling of fluid to solid, which `op` has.
  const std::shared_ptr<Operator<Real>> plain;
  std::shared_ptr<Operator<Real>> op;
  std::function<void(Real *)> local_filter;
  std::shared_ptr<Coupling<Real>> coupling;
  std::optional<Response<Real>> response;
  std::optional<Stepper<Real>> stepper;
  /// The unit of the stepper's fields; a power of two.
  double unit = 1;
};

} // namespace

std::unique_ptr<Solver> Solver::make(const Problem &problem, const SimulationSetup<3> &setup,
                                     const std::vector<SparseField> &shapes,
                                     const Progress &progress) {
  if (setup.precision == Precision::single_precision)
    return std::make_unique<SolverIn<float>>(problem, setup, shapes, progress);
  return std::make_unique<SolverIn<double>>(problem, setup, shapes, progress);
}

} // namespace tetwave::internal
