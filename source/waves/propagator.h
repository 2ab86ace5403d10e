#pragma once

#include "waves/damping/damping.h"
#include "waves/loads/field_term.h"
#include "waves/scheme.h"

namespace tetwave::internal {

struct Energy {
  double total;
  double kinetic;
};

/// Advances the State of an Equation, by steps of Lax and Wendroff. It is the one solver behind
/// Simulation and WaveStepper.
///
/// All that it takes and gives is in double precision and in the user's units, whatever it steps
/// in. Every function but the plain getters is collective.
class Propagator {
public:
  /// Finds the stable step; the field is at rest. The equation must outlive it. With a `frozen`
  /// scheme, it chooses nothing itself.
  static std::unique_ptr<Propagator> make(const Equation &equation, const StepRequest &request,
                                          const Progress &progress = {},
                                          const Scheme *frozen = nullptr);
  virtual ~Propagator() = default;

  /// Sets the length of the steps, and clears the memory. Without a `dashpot`, it finds a stable
  /// one.
  virtual void start(double step, const std::optional<DampingLadder> &dashpot = {}) = 0;
  /// Single precision keeps the field near 1 by a unit of its own. Before the first step, this
  /// tells it of a load with such accelerations.
  void expect_load(double size) { expect_size(size / largest_eigenvalue); }
  /// The same for a field of this size.
  virtual void expect_size(double size) = 0;

  /// `previous` is the field a step earlier, or before the first step the velocity. Either may be
  /// empty for zero. The memory is cleared.
  virtual void set_fields(Field current, Field previous, std::uint64_t n_steps) = 0;
  virtual void set_held_values(std::unique_ptr<HeldValues> values) = 0;
  virtual void advance() = 0;

  /// The field, in units of unit().
  virtual AnyConstField field() const = 0;
  double unit() const { return field_unit; }
  /// An entry of the field, and the same of what set_fields() calls `previous`.
  virtual double value(std::size_t entry) const = 0;
  virtual double previous_value(std::size_t entry) const = 0;
  /// An entry of the RelaxedFields, in units of unit(). A solid must attenuate.
  virtual double relaxed_value(std::size_t entry) = 0;
  /// The whole field, which may be made in `copy`.
  virtual const Field &current(Field &copy) const = 0;
  /// The field's derivative in time, to the order of the scheme. It takes one step less than that
  /// order, and then goes back.
  Field velocity();

  /// Half a step before the field; before the first step, that of the initial conditions.
  virtual Energy energy() = 0;
  /// M^-1 A x for the stiffness alone; or, for a lumped element, A x.
  virtual Field stiffness_times(const Field &x, bool without_mass = false) = 0;

  virtual State save() = 0;
  /// The state must have the blocks of save(), but may lack those of the damping.
  virtual void restore(const State &state) = 0;

  /// After start().
  Scheme scheme() const;
  double step() const { return time_step; }
  double stable_step() const { return series.max_step(largest_eigenvalue); }
  std::uint64_t n_steps_done() const { return n_done; }

  const Equation &equation;
  const Model &model;
  const LaxWendroff series;
  Damping damping;
  /// As LocalSteps::cell_counts.
  std::vector<std::uint64_t> local_cell_counts;

  std::vector<std::unique_ptr<Load>> loads;
  /// The loads that depend on the field; may be null.
  std::unique_ptr<FieldTerm> term;
  /// From this time on, a RisingDamping acts everywhere.
  std::optional<double> alarm;

protected:
  Propagator(const Equation &equation, unsigned order);

  double largest_eigenvalue = 0;
  LocalLevels levels;
  double time_step = 0;
  std::uint64_t n_done = 0;
  /// A power of two.
  double field_unit = 1;
};

} // namespace tetwave::internal
