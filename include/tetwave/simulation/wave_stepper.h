#pragma once

#include <tetwave/base/warning.h>
#include <tetwave/operators/wave_operator.h>
#include <tetwave/simulation/setup.h>

#include <deal.II/base/bounding_box.h>
#include <deal.II/base/function.h>

#include <boost/serialization/map.hpp>
#include <boost/serialization/string.hpp>
#include <boost/serialization/vector.hpp>

namespace tetwave {

/// Explicit time steps for M u'' + B u' + A u = f(t, u) with a WaveOperator.
///
/// The scheme is that of Lax and Wendroff, of any even order, and B is any damping. It is the
/// solver of Simulation, with its perfectly matched layer, attenuation, fluids, local steps and
/// single precision. It keeps the field in its own order, so its speed does not depend on your
/// numbering. The operator's constraints hold throughout, with inhomogeneities that stay as they
/// are.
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
/// Vectors are those of WaveOperator. Their entries that are not of its field are neither read nor
/// written. Every function that takes or gives values is collective. Bad input is an InputError.
template <int dim>
class WaveStepper {
public:
  using Cell = typename MaterialMap<dim>::Cell;

  /// The scheme, the terms beyond M and A, and points that act or record.
  struct AdditionalData {
    /// The order in time, which is even. 2 is leap-frog, and 0 twice the method's degree.
    unsigned order = 0;
    /// The time step; 0 takes 0.9 of the stable one. A step past the stable one is refused.
    double step = 0;
    /// Faces with traction = -impedance * velocity.
    std::set<dealii::types::boundary_id> absorbing_ids = {};
    /// Point sources. They and the receivers are the same on every rank.
    std::vector<Source<dim>> sources = std::vector<Source<dim>>(0); // {} can crash GCC 12
    std::vector<Receiver<dim>> receivers = std::vector<Receiver<dim>>(0);

    /// The cells whose centres are outside this box become a perfectly matched layer. They must be
    /// straight, and should be four or more deep. A solid is held at their far
    /// faces.
    std::optional<dealii::BoundingBox<dim>> pml_outside = {};
    /// The dominant frequency of the waves, to which the layer is tuned. 0 takes that of the
    /// `sources`, or else guesses it from the cells.
    double pml_frequency = 0;
    /// The quality factors of each owned and ghost cell; without it, nothing attenuates. The
    /// materials' speeds are then those at the reference frequency.
    std::function<Quality(const Cell &)> quality = {};
    /// With `quality` and no `sources`, it needs a reference frequency or a band.
    AttenuationSettings attenuation = {};
    /// The rate g, 0 or more, of a term g u' beside u''. A wave decays as exp(-g t / 2).
    std::function<double(const Cell &, const dealii::Point<dim> &)> damping = {};
    /// Whether the stiffest cells take shorter steps, where that pays. Those of a fluid at its
    /// edge, and those at constraints, do not; `dirichlet_ids` are no hindrance.
    bool local_steps = false;
    /// Single precision is faster, and leaves errors of about 1e-5. Your vectors stay doubles.
    Precision precision = Precision::double_precision;
    /// The time of the initial values.
    double start_time = 0;
  };

  /// All that a stepper knows of the past: the field, and what its layer, attenuation and damping
  /// remember. Each rank has its own part. Boost's archives can store it.
  struct State {
    template <typename Archive>
    void serialize(Archive &archive, unsigned /*version*/) {
      archive &n_steps_done &step &blocks;
    }

    std::uint64_t n_steps_done = 0;
    double step = 0;
    /// In the stepper's own order.
    std::map<std::string, std::vector<double>> blocks;
  };

  /// Makes a stepper whose field is at rest.
  /// @param op The operator, whose materials must not have changed since it was made.
  /// @param data The scheme, the further terms, sources and receivers.
  explicit WaveStepper(const WaveOperator<dim> &op, const AdditionalData &data = AdditionalData());
  WaveStepper(WaveStepper &&other) noexcept;
  WaveStepper &operator=(WaveStepper &&other) noexcept;
  ~WaveStepper();

  /// Goes to the start time.
  /// @param value The field u.
  /// @param velocity Its derivative in time.
  template <typename VectorType>
  void set_initial_values(const VectorType &value, const VectorType &velocity) {
    set_fields(internal::entries(value), internal::entries(velocity), 0);
  }

  /// Moves the field on the operator's `dirichlet_ids`, at the scheme's order. A fluid's free
  /// surface stays at rest.
  /// @param values It has the field's components, or all of the element's, and must outlive the
  /// stepper. The stepper sets its time, up to `order` steps ahead.
  void set_boundary_values(dealii::Function<dim> &values);

  /// Adds `load` times the wavelet to f. A load has the integrals against the shape functions, as
  /// from `VectorTools::create_right_hand_side()`.
  template <typename VectorType>
  void add_load(const VectorType &load, const Wavelet &wavelet) {
    add_scaled_load(internal::entries(load), wavelet);
  }

  /// Adds any smooth function of time to f. `assemble(time, load)` is given a zero vector, once for
  /// each step and up to `order - 2` steps ahead; the scheme's derivatives come from those values.
  /// So it must not depend on the field; for that there is add_term().
  template <typename VectorType>
  void add_right_hand_side(const std::function<void(double, VectorType &)> &assemble) {
    const auto load = make_vector<VectorType>();
    add_sampled_load([assemble, load](double time, const Take &take) {
      *load = 0;
      assemble(time, *load);
      take(internal::entries(*load));
    });
  }

  /// Adds a smooth function of time and of the field to f, which may be nonlinear. It has order 4
  /// in time, or 2 with leap-frog.
  ///
  /// `assemble(time, u, load)` is given a zero `load`, which it must compress if it adds to other
  /// ranks' entries. Only deal.II's distributed `u` has ghost values. It is called twice for each
  /// step, or once with leap-frog. The stable step does not heed the term, so give a shorter one if
  /// it is as stiff as A.
  template <typename VectorType>
  void add_term(const std::function<void(double, const VectorType &, VectorType &)> &assemble) {
    const auto u = make_vector<VectorType>();
    const auto load = make_vector<VectorType>();
    add_field_term([assemble, u, load](double time, const Fill &fill, const Take &take) {
      internal::change_entries(*u, fill);
      internal::update_any_ghosts(*u);
      *load = 0;
      assemble(time, *u, *load);
      take(internal::entries(*load));
    });
  }

  /// Takes so many steps.
  void advance(std::uint64_t n_steps = 1);

  /// The length of a step.
  double step() const;
  /// The longest that it could be.
  double stable_step() const;
  /// The steps since the start time.
  std::uint64_t n_steps_done() const;
  /// The time of the field that get_solution() gives.
  double time() const;

  /// The field at time(), in a vector from WaveOperator::initialize_dof_vector().
  template <typename VectorType>
  void get_solution(VectorType &solution) const {
    get(Wanted::solution, solution);
  }

  /// The field one step earlier; before the first step, the initial velocity.
  template <typename VectorType>
  void get_previous_solution(VectorType &previous) const {
    get(Wanted::previous, previous);
  }

  /// The field's derivative at time(), at the scheme's order. This takes `order - 1` steps and goes
  /// back, so it calls your functions for later times.
  template <typename VectorType>
  void get_velocity(VectorType &velocity) const {
    get(Wanted::velocity, velocity);
  }

  /// A copy of the whole state.
  State get_state() const;
  /// Goes on exactly as the stepper that gave the state. That had the same mesh, ranks, materials
  /// and AdditionalData. Loads and terms are not part of a state.
  void set_state(const State &state);

  /// Goes on from two fields of a stepper with the same step. With a layer or attenuation, that
  /// takes set_state().
  /// @param solution What get_solution() gave.
  /// @param previous What get_previous_solution() gave.
  /// @param n_steps_done What n_steps_done() gave.
  template <typename VectorType>
  void resume(const VectorType &solution, const VectorType &previous, std::uint64_t n_steps_done) {
    set_fields(internal::entries(solution), internal::entries(previous), n_steps_done);
  }

  /// The field at the receivers at time(), on every rank: by receiver, and then by component. In a
  /// fluid it is the displacement.
  std::vector<double> receiver_values() const;

  /// As Simulation::energy(), of the field less its inhomogeneities.
  double energy() const;

  /// The warnings about places, wavelets, the layer and the penalty, as Simulation::warnings() has
  /// them.
  Warnings warnings() const;

private:
  enum class Wanted { solution, previous, velocity };
  using Fill = std::function<void(const internal::Entries &)>;
  using Take = std::function<void(const internal::ConstEntries &)>;

  template <typename VectorType>
  std::shared_ptr<VectorType> make_vector() const {
    auto vector = std::make_shared<VectorType>();
    op.initialize_dof_vector(*vector);
    return vector;
  }

  template <typename VectorType>
  void get(Wanted wanted, VectorType &vector) const {
    internal::change_entries(vector, [&](const auto &values) { get_field(wanted, values); });
  }

  void set_fields(const internal::ConstEntries &current, const internal::ConstEntries &previous,
                  std::uint64_t n_steps);
  void get_field(Wanted wanted, const internal::Entries &values) const;
  void add_scaled_load(const internal::ConstEntries &load, const Wavelet &wavelet);
  void add_sampled_load(const std::function<void(double, const Take &)> &assemble);
  void add_field_term(const std::function<void(double, const Fill &, const Take &)> &assemble);

  struct Implementation;
  WaveOperator<dim> op;
  std::unique_ptr<Implementation> self;
};

} // namespace tetwave
