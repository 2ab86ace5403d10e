#pragma once

#include "inversion/adjoint/dashpots.h"
#include "waves/acceleration.h"
#include "waves/loads/load.h"
#include "waves/scheme.h"

namespace tetwave::internal {

/// What the transpose of a step needs of it.
template <typename Real>
struct StepRecord {
  /// The field before the step.
  KernelArray<Real> field;
  /// Before they are damped: leap-frog's second difference, and what each further stage adds to
  /// that. Without damping the last is left out, since the fields give it.
  std::vector<KernelArray<Real>> terms;
  /// As from Dashpots::velocity().
  RealVector velocity;
};

/// A step is a sum of terms: leap-frog's, with memory, and then one for each further stage of
/// Horner's rule. This is what the steps of either direction share. Every function is collective.
template <typename Real>
struct StepTerms {
  /// The equation must outlive it.
  StepTerms(const Equation &equation, const Scheme &scheme)
      : equation(equation), model(*equation.model), step(scheme.step), n_terms(scheme.order / 2),
        dashpots(equation, scheme.step, scheme.dashpot), is_damped(dashpots.matrix.is_on),
        passed(is_damped && model.has_fluid ? model.size() : 0) {}

  /// The factor of M^-1 A on the sum so far, in a term.
  double factor(unsigned term) const {
    return step * step * (term == 0 ? 1 : ratio(n_terms - term));
  }

  /// The weights of a load's Taylor terms in one term of the step after so many. The first step
  /// starts from rest, and so has half of the even ones, and the odd ones too.
  std::vector<double> load_weights(unsigned term, std::uint64_t n_steps) const {
    std::vector<double> weights(std::size_t{2} * n_terms);
    double scale = step * step;
    for (std::size_t j = term == 0 ? 0 : 1; j <= term; ++j) {
      scale *= j > 0 ? ratio(n_terms - 1 - term + j) : 1;
      weights[2 * j] = n_steps == 0 ? scale / 2 : scale;
      weights[2 * j + 1] = n_steps == 0 ? scale / static_cast<double>(4 * j + 6) : 0;
    }
    return weights;
  }

  RealVector gather(const Real *field) const {
    return RealVector::NullaryExpr(dashpots.size,
                                   [&](Index k) { return field[dashpots.matrix.entries[k]]; });
  }
  void put(const RealVector &values, Real *field) const {
    for (Index k = 0; k < values.size(); ++k)
      field[dashpots.matrix.entries[k]] = static_cast<Real>(values(k));
  }

  /// Adds to a field what the solids feel of the damping of the fluids in the term `x`.
  void pass_on(Acceleration<Real> &op, const RealVector &x, const RealVector *velocity,
               Real *field) {
    put(dashpots.solve(x, velocity) - x, passed.data());
    op.pass_on(passed.data(), field);
  }

  /// As Stepper::damp().
  void damp(Acceleration<Real> &op, Real *term, const RealVector *velocity) {
    if (!is_damped)
      return;
    if (model.has_fluid)
      pass_on(op, gather(term), velocity, term);
    put(dashpots.solve(gather(term), velocity), term);
    op.constrain(term);
  }

  /// out = a + b; any two may be one.
  void add(const Real *a, const Real *b, Real *out) const {
#pragma omp parallel for simd schedule(static) num_threads(model.layout.workers.size())
    for (std::size_t i = 0; i < model.size(); ++i)
      out[i] = a[i] + b[i];
  }

  std::size_t n_taped_terms() const {
    return n_terms - (is_damped ? 0 : 1);
  }

  const Equation &equation;
  const Model &model;
  const double step;
  const unsigned n_terms;
  Dashpots dashpots;
  const bool is_damped;

private:
  static double ratio(std::size_t k) {
    return 1.0 / static_cast<double>((2 * k + 1) * (2 * k + 2));
  }

  /// Zero but at the damped entries.
  KernelArray<Real> passed;
};

/// The steps of a Stepper from rest, in a form that can leave a StepRecord. Every function is
/// collective.
template <typename Real>
class TapedSteps {
public:
  explicit TapedSteps(StepTerms<Real> &terms) : op(terms.equation, {}, nullptr), terms(terms) {}

  /// The field is kept in the `unit`. The load must outlive the steps.
  void start(Load &given, double unit) {
    load = &given;
    field_unit = unit;
    n_done = 0;
    op.start(terms.step);
    field.assign(terms.model.size(), 0);
    change = field;
    past = terms.dashpots.at_rest();
  }

  /// The `record` may be null.
  void advance(StepRecord<Real> *record) {
    load->prepare(n_done, terms.step, 2 * terms.n_terms);
    if (record != nullptr)
      record->field = field;
    const Update<Real> whole{change.data(), change.data(), 1, 1, nullptr, field.data()};
    const bool is_plain =
        terms.n_terms == 1 && !terms.is_damped && !terms.equation.constraints.project;
    if (is_plain && op.advances_in_one_pass())
      op.advance_in_one_pass(input(), force(0), whole);
    else if (is_plain && !terms.equation.has_memory())
      op.apply_forced(field.data(),
                      {change.data(), change.data(), 1, -terms.factor(0), nullptr, field.data()},
                      force(0));
    else
      finish_update(terms.model, whole, sum_terms(record));
    ++n_done;
  }

  State save() {
    State state{n_done, {}};
    StateCopy copy = StateCopy::to(state, 1);
    op.copy_state(copy);
    for (const KernelArray<Real> *own : {&field, &change})
      state.blocks.push_back({"", {own->begin(), own->end()}});
    for (const RealVector *own : {&past.tension, &past.drift})
      state.blocks.push_back({"", {own->begin(), own->end()}});
    return state;
  }

  void restore(const State &state) {
    n_done = state.n_steps;
    StateCopy copy = StateCopy::from(state, 1);
    op.copy_state(copy);
    auto block = state.blocks.end() - 4;
    for (KernelArray<Real> *own : {&field, &change})
      std::copy_n((block++)->values.begin(), own->size(), own->begin());
    for (RealVector *own : {&past.tension, &past.drift})
      std::copy_n((block++)->values.begin(), own->size(), own->begin());
  }

  std::uint64_t n_done = 0;
  KernelArray<Real> field;
  /// Over the last step.
  KernelArray<Real> change;

private:
  typename Stage<Real>::Input input() const { return {field.data(), terms.factor(0), true}; }

  Force<Real> force(unsigned term) const {
    std::vector<double> weights = terms.load_weights(term, n_done);
    for (double &weight : weights)
      weight /= field_unit;
    return [this, weights](Real *target) { load->add(weights, target); };
  }

  /// Gives the second difference, in some buffer.
  Real *sum_terms(StepRecord<Real> *record) {
    const RealVector velocity = terms.dashpots.velocity(terms.gather(change.data()), past);
    if (record != nullptr) {
      record->velocity = velocity;
      record->terms.resize(terms.n_taped_terms());
    }
    Real *sum = nullptr;
    for (unsigned k = 0; k < terms.n_terms; ++k) {
      KernelArray<Real> &term = work[k == 0 ? 0 : 1 + k % 2];
      term.resize(field.size());
      if (k == 0)
        op.advance(input(), force(0), term.data());
      else
        op.apply_forced(sum, {term.data(), sum, 0, -terms.factor(k)}, force(k));
      op.constrain(term.data());
      if (record != nullptr && k < record->terms.size())
        record->terms[k] = term;
      terms.damp(op, term.data(), k == 0 ? &velocity : nullptr);
      sum = term.data();
      if (k > 0)
        terms.add(work[0].data(), sum, sum);
    }
    terms.dashpots.end_step(velocity, terms.gather(sum), past);
    return sum;
  }

  Acceleration<Real> op;
  StepTerms<Real> &terms;
  Load *load = nullptr;
  double field_unit = 1;
  Dashpots::Past past;
  std::array<KernelArray<Real>, 3> work;
};

} // namespace tetwave::internal
