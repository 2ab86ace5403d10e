#pragma once

#include "inversion/adjoint/filter_slopes.h"
#include "inversion/adjoint/stiffness_slopes.h"
#include "inversion/adjoint/taped_steps.h"

namespace tetwave::internal {

/// The transposes of TapedSteps, from the last to the first, with the slopes that they give. Every
/// function is collective.
///
/// Each term is a multiple of the inverse mass. So it gives that mass a slope of minus the product
/// of the term and its adjoint.
template <typename Real>
class AdjointSteps {
public:
  /// Is shown the adjoint of the loads in a term.
  using LoadVisit = std::function<void(unsigned term, const Real *adjoint)>;

  explicit AdjointSteps(StepTerms<Real> &terms)
      : stiffness(terms.model, terms.equation.attenuation.n_fields(), terms.step), terms(terms),
        model(terms.model), op(terms.equation, {}, nullptr),
        filters(FilterSlopes::of(terms.equation, terms.step)) {
    for (std::size_t node = 0; node < model.layout.n_nodes && model.has_fluid; ++node)
      if (model.is_fluid_node(node))
        fluid_nodes.push_back(node);
  }

  void start() {
    op.start(terms.step);
    for (KernelArray<Real> *own : {&of_field, &of_change, &given, &by_mass})
      own->assign(model.size(), 0);
    past = terms.dashpots.at_rest();
  }

  /// Takes one step back. `before` and `after` are the fields a step from the record's.
  void retreat(const StepRecord<Real> &record, const Real *before, const Real *after,
               const LoadVisit &at_loads) {
    if (terms.n_terms == 1 && !terms.is_damped && !terms.equation.constraints.project)
      return retreat_plainly(record.field.data(), before, after, at_loads);
    replay(record, before, after);
    terms.add(of_change.data(), of_field.data(), of_change.data());
    RealVector of_velocity = terms.dashpots.end_step_transposed(past);
    of_sum = of_change;
    terms.put(terms.gather(of_sum.data()) + terms.dashpots.share_of_next() * of_velocity,
              of_sum.data());
    op.constrain(of_sum.data());
    for (unsigned k = terms.n_terms - 1; k > 0; --k) {
      if (k + 1 == terms.n_terms)
        of_first = of_sum;
      else
        terms.add(of_first.data(), of_sum.data(), of_first.data());
      damp_transposed(term_of(record, k), nullptr, nullptr);
      take_term(term_of(record, k));
      std::fill(of_sum.begin(), of_sum.end(), 0);
      apply_term(
          k, k == 1 && !terms.is_damped ? record.terms[0].data() : sums[k - 1].data(),
          of_sum.data(), [own = term_of(record, k)](std::size_t i) { return own[i]; }, at_loads);
      op.constrain(of_sum.data());
    }
    if (terms.n_terms > 1)
      terms.add(of_first.data(), of_sum.data(), of_sum.data());
    damp_transposed(term_of(record, 0), &record.velocity, &of_velocity);
    take_term(term_of(record, 0));
    apply_term(
        0, record.field.data(), of_field.data(),
        [own = term_of(record, 0)](std::size_t i) { return own[i]; }, at_loads);
    terms.put(terms.gather(of_change.data()) +
                  terms.dashpots.velocity_transposed(of_velocity, past),
              of_change.data());
  }

  /// Moves the slopes of a shot, whose products were in this unit, but for those of the
  /// `stiffness`.
  void end_shot(double unit, Slopes &slopes) {
    for (std::size_t i = 0; i < by_mass.size(); ++i)
      slopes.by_mass[i % model.layout.stride] += unit * by_mass[i];
    stiffness.end_shot(unit * terms.factor(0));
    terms.dashpots.end_shot(unit, slopes);
    for (FilterSlopes &filter : filters)
      filter.end_shot(unit, slopes);
  }

  /// The adjoint of the field, to which the receivers add, and that of its change.
  KernelArray<Real> of_field;
  KernelArray<Real> of_change;
  StiffnessSlopes<Real> stiffness;

private:
  /// The same for undamped leap-frog, in fewer passes.
  void retreat_plainly(const Real *now, const Real *before, const Real *after,
                       const LoadVisit &at_loads) {
    const auto term = [=](std::size_t i) { return (after[i] - now[i]) - (now[i] - before[i]); };
    const Real *pushed = of_field.data();
    Real *sum = of_change.data();
    Real *copy = given.data();
    Real *products = by_mass.data();
#pragma omp parallel num_threads(model.layout.workers.size())
    {
      const FlushSubnormals flush;
#pragma omp for simd schedule(static) nowait
      for (std::size_t i = 0; i < model.size(); ++i) {
        copy[i] = sum[i] += pushed[i];
        products[i] -= sum[i] * term(i);
      }
    }
    apply_term(0, now, of_field.data(), term, at_loads);
  }

  /// Makes the sums on which the further stages have acted, and the term that was not taped.
  void replay(const StepRecord<Real> &record, const Real *before, const Real *after) {
    sums.resize(terms.n_terms - 1);
    for (unsigned k = terms.is_damped ? 0 : 1; k < sums.size(); ++k) {
      sums[k] = record.terms[k];
      terms.damp(op, sums[k].data(), k == 0 ? &record.velocity : nullptr);
      if (k > 0)
        terms.add((terms.is_damped ? sums : record.terms)[0].data(), sums[k].data(),
                  sums[k].data());
    }
    if (terms.is_damped)
      return;
    last_term.resize(model.size());
    const Real *now = record.field.data();
    const Real *first = terms.n_terms > 1 ? record.terms[0].data() : nullptr;
    Real *last = last_term.data();
#pragma omp parallel for simd schedule(static) num_threads(model.layout.workers.size())
    for (std::size_t i = 0; i < model.size(); ++i)
      last[i] = (after[i] - now[i]) - (now[i] - before[i]) - (first != nullptr ? first[i] : 0);
  }

  const Real *term_of(const StepRecord<Real> &record, unsigned k) const {
    return (k < terms.n_taped_terms() ? record.terms[k] : last_term).data();
  }

  void subtract_products(const Real *adjoint, const Real *value, Real *copy) {
    Real *products = by_mass.data();
#pragma omp parallel num_threads(model.layout.workers.size())
    {
      const FlushSubnormals flush;
#pragma omp for simd schedule(static) nowait
      for (std::size_t i = 0; i < model.size(); ++i) {
        products[i] -= adjoint[i] * value[i];
        copy[i] = adjoint[i];
      }
    }
  }

  /// With the term's adjoint in `of_sum`, which is copied to `given`.
  void take_term(const Real *term) {
    subtract_products(of_sum.data(), term, given.data());
  }

  /// The transpose of StepTerms::damp(), on `of_sum`.
  void damp_transposed(const Real *term, const RealVector *velocity, RealVector *of_velocity) {
    if (!terms.is_damped)
      return;
    const RealVector x = terms.gather(term);
    RealVector felt = x;
    if (model.has_fluid) {
      std::fill(given.begin(), given.end(), 0);
      terms.pass_on(op, x, velocity, given.data());
      felt += terms.gather(given.data());
    }
    terms.put(
        terms.dashpots.solve_transposed(felt, velocity, terms.gather(of_sum.data()), of_velocity),
        of_sum.data());
    if (model.has_fluid) {
      subtract_products(of_sum.data(), given.data(), given.data());
      terms.put(RealVector::Zero(x.size()), given.data()); // the rest of it is not read
      op.pass_on_transposed(of_sum.data(), given.data());
      const RealVector of_passed = terms.gather(given.data());
      terms.put(terms.gather(of_sum.data()) +
                    terms.dashpots.solve_transposed(x, velocity, of_passed, of_velocity) -
                    of_passed,
                of_sum.data());
    }
    op.constrain(of_sum.data());
  }

  /// The transpose of making term k from `operand`, with the term's adjoint in `given`.
  template <typename Term>
  void apply_term(unsigned k, const Real *operand, Real *of_operand, const Term &term,
                  const LoadVisit &at_loads) {
    // A fluid's acceleration drives the solids too, which adds to its adjoint.
    const auto add_filters = [&](bool of_fluids) {
      for (FilterSlopes &filter : filters)
        if (k == 0)
          filter.add(of_fluids, term, given.data());
    };
    add_filters(false);
    before_coupling.resize(fluid_nodes.size());
    for (std::size_t i = 0; i < fluid_nodes.size(); ++i)
      before_coupling[i] = given[fluid_nodes[i]];
    const Real *fields =
        op.apply_transposed({operand, terms.factor(k), k == 0}, given.data(), of_operand, [&] {
          for (std::size_t i = 0; i < fluid_nodes.size(); ++i)
            if (const Real more = given[fluid_nodes[i]] - before_coupling[i]; more != 0)
              by_mass[fluid_nodes[i]] -= more * term(fluid_nodes[i]);
          add_filters(true);
        });
    stiffness.add(fields, operand, -terms.factor(k) / terms.factor(0), k == 0);
    at_loads(k, given.data());
  }

  StepTerms<Real> &terms;
  const Model &model;
  Acceleration<Real> op;
  std::vector<FilterSlopes> filters;
  std::vector<std::size_t> fluid_nodes;
  std::vector<Real> before_coupling;
  Dashpots::Past past;
  KernelArray<Real> by_mass;
  /// The adjoints of the sum of terms that is being undone, and of the first term.
  KernelArray<Real> of_sum;
  KernelArray<Real> of_first;
  KernelArray<Real> given;
  std::vector<KernelArray<Real>> sums;
  KernelArray<Real> last_term;
};

} // namespace tetwave::internal
