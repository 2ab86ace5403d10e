#pragma once

#include <tetwave/base/warning.h>
#include <tetwave/operators/wave_operator.h>
#include <tetwave/simulation/setup.h>

namespace tetwave {

/// Explicit time steps for M u'' + B u' + A u = f with a WaveOperator, from time 0.
///
/// The scheme is that of Lax and Wendroff, of any even order, and B is the damping of absorbing
/// faces. It is the stepper of Simulation, and keeps the field in its own order, so its speed does
/// not depend on your numbering. The operator's constraints hold throughout, with inhomogeneities
/// that stay as they are.
///
/// @code
/// tetwave::WaveStepper<3> stepper(op);
/// stepper.set_initial_values(value, velocity);
/// stepper.add_load(load, tetwave::Wavelet::ricker(2.0, 0.6));
/// while (stepper.time() < 1)
///   stepper.advance();
/// stepper.get_solution(solution);
/// @endcode
///
/// Every function that takes or gives values is collective. Bad input is an InputError.
template <int dim>
class WaveStepper {
public:
  /// The scheme, the absorbing faces, and points that act or record.
  struct AdditionalData {
    /// The order in time, which is even. 2 is leap-frog, and 0 twice the method's degree.
    unsigned order = 0;
    /// The time step; 0 takes 0.9 of the stable one. A step past the stable one is refused.
    double step = 0;
    /// Faces with traction = -impedance * velocity.
    std::set<dealii::types::boundary_id> absorbing_ids;
    /// Point sources. They and the receivers are the same on every rank.
    std::vector<Source<dim>> sources;
    std::vector<Receiver<dim>> receivers;
  };

  /// Makes a stepper whose field is at rest.
  /// @param op The operator, whose materials must not have changed since it was made.
  /// @param data The scheme, the absorbing faces, sources and receivers.
  explicit WaveStepper(const WaveOperator<dim> &op, const AdditionalData &data = AdditionalData());
  WaveStepper(WaveStepper &&other) noexcept;
  WaveStepper &operator=(WaveStepper &&other) noexcept;
  ~WaveStepper();

  /// Goes to time 0.
  /// @param value The field u.
  /// @param velocity Its derivative in time.
  template <typename VectorType>
  void set_initial_values(const VectorType &value, const VectorType &velocity) {
    set_fields(internal::entries(value), internal::entries(velocity), 0);
  }

  /// Adds `load` times the wavelet to f. A load has the integrals against the shape functions, as
  /// from `VectorTools::create_right_hand_side()`.
  template <typename VectorType>
  void add_load(const VectorType &load, const Wavelet &wavelet) {
    add_scaled_load(internal::entries(load), wavelet);
  }

  /// Adds any smooth function of time to f. `assemble(time, load)` is given a zero vector, once for
  /// each step and up to `order - 2` steps ahead; the scheme's derivatives come from those values.
  template <typename VectorType>
  void add_right_hand_side(const std::function<void(double, VectorType &)> &assemble) {
    const auto load = std::make_shared<VectorType>();
    op.initialize_dof_vector(*load);
    add_sampled_load([assemble, load](double time) {
      *load = 0;
      assemble(time, *load);
      return internal::writable_entries(*load);
    });
  }

  /// Takes so many steps.
  void advance(std::uint64_t n_steps = 1);

  /// The length of a step.
  double step() const;
  /// The steps since time 0.
  std::uint64_t n_steps_done() const;
  /// The time of the field that get_solution() gives.
  double time() const { return step() * static_cast<double>(n_steps_done()); }

  /// The field at time(), in a vector from WaveOperator::initialize_dof_vector().
  template <typename VectorType>
  void get_solution(VectorType &solution) const {
    get_field(false, internal::writable_entries(solution));
  }

  /// The field one step earlier; before the first step, the initial velocity.
  template <typename VectorType>
  void get_previous_solution(VectorType &previous) const {
    get_field(true, internal::writable_entries(previous));
  }

  /// Goes on from a saved state of a stepper with the same step.
  /// @param solution What get_solution() gave.
  /// @param previous What get_previous_solution() gave.
  /// @param n_steps_done What n_steps_done() gave.
  template <typename VectorType>
  void resume(const VectorType &solution, const VectorType &previous, std::uint64_t n_steps_done) {
    set_fields(internal::entries(solution), internal::entries(previous), n_steps_done);
  }

  /// The field at the receivers at time(), on every rank: by receiver, and then by component.
  std::vector<double> receiver_values() const;

  /// As Simulation::energy(), of the field less its inhomogeneities.
  double energy() const;

  /// The warnings about places, wavelets and the penalty, as Simulation::warnings() has them.
  Warnings warnings() const;

private:
  void set_fields(const internal::ConstEntries &current, const internal::ConstEntries &previous,
                  std::uint64_t n_steps);
  void get_field(bool previous, const internal::Entries &values) const;
  void add_scaled_load(const internal::ConstEntries &load, const Wavelet &wavelet);
  void add_sampled_load(const std::function<internal::Entries(double)> &assemble);

  struct Implementation;
  WaveOperator<dim> op;
  std::unique_ptr<Implementation> self;
};

} // namespace tetwave
