#pragma once

#include "space/model.h"
#include "waves/loads/sampled_load.h"

namespace tetwave::internal {

/// A load g(t, u) that depends on the field, at order 4 in time.
///
/// The scheme needs its second derivative along the solution. That is its second difference, with
/// the next field from leap-frog: Numerov's method, predicted and corrected once. So a step
/// evaluates it twice, and leap-frog once.
class FieldTerm : public InterpolatedLoad {
public:
  /// Gives M^-1 g. Collective.
  using Function = std::function<void(double time, const Field &u, Field &load)>;
  /// Writes the field at so many steps from now.
  using Path = std::function<void(double steps, Field &u)>;

  /// Collective.
  FieldTerm(const Model &model, Function function);

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override;
  /// After prepare(), samples it now and a step earlier. Before the first step that is half a step
  /// and a step ahead instead, after a call of `ready` that may use the sample of now.
  void look_around(const Path &path, const std::function<void()> &ready);
  /// Whether the next function is needed before the higher terms of the step.
  bool waits_for_prediction() const { return n_done > 0 && stencil.cols() > 2; }
  void look_ahead(const Path &path) { take(2, 1, path); }
  /// After the fields have been replaced.
  void forget() { sampled_step.reset(); }

  /// Adds a multiple of its present value, at the nodes of a perfectly matched layer alone. There
  /// the term is stretched as the inertia is, and so must bypass the inertia's filters.
  void add_in_layer(double factor, AnyField field) const;

private:
  void take(std::size_t sample, double steps, const Path &path);

  Function function;
  std::vector<std::size_t> entries_in_layer;
  Field scratch;
  std::uint64_t n_done = 0;
  double time_step = 0;
  /// Which of the samples is that of now, and after how many steps it was taken.
  std::size_t now = 0;
  std::optional<std::uint64_t> sampled_step;
};

} // namespace tetwave::internal
