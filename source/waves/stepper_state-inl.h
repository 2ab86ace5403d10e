#pragma once

// The members of Stepper that take and give its state, for stepper.cc.

#include "base/scaling.h"
#include "waves/stepper.h"

namespace tetwave::internal {

/// On all ranks.
inline double largest_entry(const Model &model, const Field &field) {
  const Eigen::Map<const RealVector> values(field.data(), length(field));
  return max_over(model.part.comm, field.empty() ? 0 : values.lpNorm<Eigen::Infinity>());
}

template <typename Real>
void Stepper<Real>::expect_size(double size) {
  if (!keeps_change || n_done > 0)
    return;
  expected_size = std::max(expected_size, max_over(model.part.comm, size));
  const double factor = field_unit / power_of_two_near(expected_size);
  field_unit /= factor;
  for (std::size_t i = 0; i < now.size() && factor != 1; ++i) {
    now[i] = static_cast<Real>(now[i] * factor);
    previous[i] = static_cast<Real>(previous[i] * factor);
  }
}

template <typename Real>
void Stepper<Real>::set_fields(Field field, Field before, std::uint64_t n_steps) {
  field.resize(model.size());
  before.resize(model.size());
  n_done = 0;
  if (keeps_change && (n_steps == 0 || expected_size == 0))
    expect_size(
        std::max(largest_entry(model, field),
                 n_steps > 0 ? 0 : largest_entry(model, before) / std::sqrt(largest_eigenvalue)));
  if constexpr (keeps_change) {
    for (std::size_t i = 0; i < field.size(); ++i) {
      now[i] = static_cast<Real>(field[i] / field_unit);
      previous[i] =
          static_cast<Real>((n_steps > 0 ? field[i] - before[i] : before[i]) / field_unit);
    }
  } else {
    now = std::move(field);
    previous = std::move(before);
  }
  n_done = n_steps;
  momentum.clear();
  damping.forget();
  if (term)
    term->forget();
  if (time_step > 0)
    op.start(time_step);
  settle_held_values();
}

template <typename Real>
void Stepper<Real>::set_held_values(std::unique_ptr<HeldValues> values) {
  values->prepare(n_done, time_step, series.order());
  held = std::move(values);
  momentum.clear();
  if (term)
    term->forget();
  settle_held_values();
}

template <typename Real>
void Stepper<Real>::settle_held_values() {
  if (!held)
    return;
  held->prepare(n_done, time_step, series.order());
  held->for_each([&](std::size_t entry, double value, double before) {
    now[entry] = static_cast<Real>(value / field_unit);
    previous[entry] =
        static_cast<Real>((keeps_change && n_done > 0 ? value - before : before) / field_unit);
  });
}

template <typename Real>
double Stepper<Real>::previous_value(std::size_t entry) const {
  const double other = field_unit * previous[entry];
  return keeps_change && n_done > 0 ? value(entry) - other : other;
}

template <typename Real>
const Field &Stepper<Real>::current([[maybe_unused]] Field &copy) const {
  if constexpr (keeps_change) {
    copy.resize(now.size());
    for (std::size_t i = 0; i < copy.size(); ++i)
      copy[i] = field_unit * now[i];
    return copy;
  } else {
    return now;
  }
}

template <typename Real>
Field Stepper<Real>::stiffness_times(const Field &x, bool without_mass) {
  const double scale = keeps_change ? power_of_two_near(largest_entry(model, x)) : 1;
  auto &[given, image] = work;
  given.resize(x.size());
  image.resize(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    given[i] = static_cast<Real>(x[i] / scale);
  Update<Real> update{image.data(), without_mass ? nullptr : given.data()};
  update.without_mass = without_mass;
  op.stiffness->apply(given.data(), update);
  Field result(x.size());
  for (std::size_t i = 0; i < x.size(); ++i)
    result[i] = scale * image[i];
  return result;
}

template <typename Real>
State Stepper<Real>::save() {
  State state{n_done, {}};
  state.blocks.push_back({"field", owned_values(model, [&](std::size_t i) { return value(i); })});
  state.blocks.push_back(
      {"previous field", owned_values(model, [&](std::size_t i) { return previous_value(i); })});
  StateCopy copy = StateCopy::to(state, field_unit);
  op.copy_state(copy);
  if (has_damping_memory())
    damping.copy_state(copy, damped_change());
  return state;
}

template <typename Real>
void Stepper<Real>::restore(const State &state) {
  set_fields(field_of_owned(model, state.find("field")->values),
             field_of_owned(model, state.find("previous field")->values), state.n_steps);
  StateCopy copy = StateCopy::from(state, field_unit);
  op.copy_state(copy);
  if (has_damping_memory())
    damping.copy_state(copy, damped_change());
}

} // namespace tetwave::internal
