#pragma once

#include "space/state.h"

namespace tetwave::internal {

/// One term of the equation, on some cells or nodes. In turn, the stages make a field's
/// acceleration out of what the stiffness and the loads give.
///
/// A stage is a linear map from the field, the acceleration so far and its own memory to the new
/// acceleration and memory, and touches nothing else. So it has a transpose, and the stages'
/// transposes in the reverse order are the transpose of them all. Every function is collective.
template <typename Real>
class Stage {
public:
  struct Input {
    const Real *field;
    /// What the acceleration has been multiplied by.
    double factor;
    /// Whether this is the field of a step, which the memory takes in. If not, the stage leaves out
    /// all that depends on the past, and the next two are not used.
    bool remembers;
    double time = 0;
    /// When the field was first seen to grow. Only RisingDamping asks for this and the time.
    std::optional<double> alarm = {};
  };

  virtual ~Stage() = default;

  /// Whether it does anything for an Input that it does not remember.
  virtual bool acts_at_once() const { return false; }

  /// Clears the memory, and readies it for steps of this length.
  virtual void start(double /*step*/) {}

  virtual void apply(const Input &input, Real *acceleration) = 0;
  /// Its transpose in M, for steps that are taken from the last to the first. It changes the
  /// adjoint of the acceleration, and adds to that of the field. A filter that is constant in time
  /// and symmetric in M is then its own transpose.
  virtual void apply_transposed(const Input &input, Real *of_acceleration, Real * /*of_field*/) {
    apply(input, of_acceleration);
  }

  /// Whether it treats each node by itself, and remembers. Only such a stage has apply_at(), which
  /// threads may call at once for different nodes, and which is not collective.
  virtual bool is_nodal() const { return false; }
  virtual void apply_at(std::size_t /*first_node*/, std::size_t /*last_node*/,
                        Real * /*acceleration*/) {}

  /// Declares the memory as blocks of a State, and copies it.
  virtual void copy_state(StateCopy & /*copy*/) {}
};

template <typename Real>
using Stages = std::vector<std::unique_ptr<Stage<Real>>>;

/// A stage without memory, from a function that changes the acceleration in place.
template <typename Real>
class PlainStage : public Stage<Real> {
public:
  PlainStage(std::function<void(Real *)> change, bool is_at_once)
      : change(std::move(change)), is_at_once(is_at_once) {}

  bool acts_at_once() const override { return is_at_once; }
  void apply(const typename Stage<Real>::Input & /*input*/, Real *acceleration) override {
    change(acceleration);
  }

private:
  const std::function<void(Real *)> change;
  const bool is_at_once;
};

} // namespace tetwave::internal
