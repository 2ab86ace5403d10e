#pragma once

#include "waves/scheme.h"
#include "waves/stages/coupling.h"
#include "waves/stages/nodal_filters.h"

namespace tetwave::internal {

/// Adds loads to a field.
template <typename Real>
using Force = std::function<void(Real *field)>;

/// The u'' of an undamped Equation: the stiffness and the loads, and then each Stage in turn.
///
/// As an Operator it is the L of u'' = -L u, without what depends on the past. If no stage acts at
/// once, that is the stiffness alone, whose kernel is fused with the update. Every function is
/// collective.
template <typename Real>
class Acceleration : public Operator<Real> {
public:
  /// The equation must outlive it. `given_levels` may be null.
  Acceleration(const Equation &equation, const StepRequest &request,
               const LocalLevels *given_levels);

  void apply(const Real *x, const Update<Real> &update) override { apply_forced(x, update, {}); }
  /// The same with loads, which come before the stages. They are scaled as the update's y.
  void apply_forced(const Real *x, const Update<Real> &update, const Force<Real> &force);
  void constrain(Real *field) override;
  /// Twice the kinetic energy, which for a fluid's potential is the product with A.
  double dot(const Model &model, const Real *a, const Real *b) override;
  void balance(Real *noise) override;

  /// Clears the memory, and readies it for steps of this length.
  void start(double step);
  /// Gives `factor` u'' for the field of a step, and takes that into the memory.
  void advance(const typename Stage<Real>::Input &input, const Force<Real> &force, Real *result);
  /// Whether there is memory, and all stages are nodal.
  bool advances_in_one_pass() const;
  /// If so, this is advance() and then an update with its result as y. Each node goes through all
  /// of that while it is in the cache.
  void advance_in_one_pass(const typename Stage<Real>::Input &input, const Force<Real> &force,
                           const Update<Real> &update);
  /// The transpose in M of advance(), for steps from the last to the first, or of apply_forced() if
  /// the input `remembers` nothing. It adds to the adjoint of the field, and turns `given`, that of
  /// the result, into that of the loads. `at_fluids` sees it when the fluids have their part of the
  /// solids'. Returns the fields on which the stiffnesses have acted.
  const Real *apply_transposed(const typename Stage<Real>::Input &input, Real *given,
                               Real *of_field, const std::function<void()> &at_fluids = {});
  /// Adds to the solids' acceleration what that of the fluids causes. There must be a fluid.
  void pass_on(const Real *of_fluid, Real *acceleration) {
    coupling->to_solid(of_fluid, acceleration, false);
  }
  void pass_on_transposed(const Real *of_solid, Real *of_fluid) {
    coupling->to_fluid(of_solid, -1, of_fluid, false);
  }
  void copy_state(StateCopy &copy);

  /// M^-1 A, for the materials at high frequencies.
  std::shared_ptr<Operator<Real>> stiffness;
  std::optional<LocalSteps<Real>> local_steps;
  /// Only if a solid attenuates.
  std::optional<RelaxedFields<Real>> relaxed;

private:
  void add_stiffness();
  void add_stages();
  void respond(const Real *field, const Update<Real> &update, const NodesDone &then = {});

  const Equation &equation;
  const Model &model;
  /// The stiffness again, if the equation has memory.
  std::shared_ptr<OperatorWithMemory<Real>> with_memory;

  std::optional<Coupling<Real>> coupling;
  Stages<Real> stages;
  /// The one by which the solids feel the fluids.
  const Stage<Real> *into_solids = nullptr;
  /// Empty until it is needed. Without a fluid, it is zero between uses.
  KernelArray<Real> image;
  bool is_fused = true;
};

} // namespace tetwave::internal
