// Filters in time, in cells and at nodes. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_FILTERS) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_FILTERS
#undef TETWAVE_KERNEL_FILTERS
#else
#define TETWAVE_KERNEL_FILTERS
#endif

#include "operators/kernels/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

/// Applies `count` filters of which none changes the input of another, and returns the end of their
/// memory. Components are `distance` apart.
template <size_t m, size_t count, typename Real>
HWY_NOINLINE Real *apply_filters(const Real *filters, size_t n_points, size_t distance, Real *rows,
                                 Real *memory) {
  const size_t direction = n_points * lanes<Real>;
  for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
    Vector<Real> c[count][n_filter_rows];
    load_rows<count * n_filter_rows>(filters + half, lanes<Real>, c[0]);
    for (size_t a = 0; a < m; ++a)
      for (size_t i = half; i < direction; i += lanes<Real>) {
        Real *row = rows + a * distance + i;
        Vector<Real> v[3];
        Vector<Real> out[count];
        load_rows<3>(row, direction, v);
        TETWAVE_UNROLL
        for (size_t k = 0; k < count; ++k) {
          Real *state = memory + (k * m + a) * direction + i;
          const Vector<Real> in =
              hn::MulAdd(c[k][0], v[0], hn::MulAdd(c[k][1], v[1], hn::Mul(c[k][2], v[2])));
          const Vector<Real> before = load(state);
          out[k] = hn::MulAdd(c[k][6], in, before);
          const Vector<Real> gap = hn::Sub(in, out[k]);
          store(hn::MulAdd(c[k][6], hn::Add(gap, gap), before), state);
        }
        TETWAVE_UNROLL
        for (size_t d = 0; d < 3; ++d) {
          TETWAVE_UNROLL
          for (size_t k = 0; k < count; ++k)
            v[d] = hn::MulAdd(c[k][3 + d], out[k], v[d]);
          store(v[d], row + d * direction);
        }
      }
  }
  return memory + count * m * direction;
}

/// For a batch's filters of MemoryTerms, those of the gradients (`count` 1) or of the fluxes (2).
template <size_t m, size_t count, typename Real>
HWY_INLINE Real *stretch(const Real *filters, size_t n_axes, size_t n_points, size_t distance,
                         Real *rows, Real *memory) {
  constexpr size_t size = n_filter_rows * lanes<Real>;
  for (size_t k = 0; k < n_axes; ++k)
    memory = apply_filters<m, count>(filters + ((count - 1) * n_axes + count * k) * size, n_points,
                                     distance, rows, memory);
  return memory;
}

template <typename Real>
inline void divide(const DivisionStep<Real> &given) {
  const DivisionStep<Real> step = given;
  const auto at = [&](auto tag, size_t i) HWY_ATTR {
    auto value = hn::LoadU(tag, step.values + i);
    auto passed = hn::Zero(tag); // what each filter would give for a value of zero
    for (size_t k = 0, j = i; k < step.n_filters; ++k, j += step.distance) {
      passed = hn::MulAdd(hn::Set(tag, step.chained ? step.gains[k] : 0), passed,
                          hn::LoadU(tag, step.memory + j));
      value = hn::NegMulAdd(hn::LoadU(tag, step.factors + j), passed, value);
    }
    value = hn::Mul(value, hn::LoadU(tag, step.factors + step.n_filters * step.distance + i));
    hn::StoreU(value, tag, step.values + i);
    for (size_t k = 0, j = i; k < step.n_filters; ++k, j += step.distance) {
      const auto gain = hn::Set(tag, step.gains[k]);
      const auto before = hn::LoadU(tag, step.memory + j);
      const auto out = hn::MulAdd(gain, value, before);
      hn::StoreU(hn::MulAdd(hn::Add(gain, gain), hn::Sub(value, out), before), tag,
                 step.memory + j);
      value = step.chained ? out : value;
    }
  };
  size_t i = 0;
  for (; i + width<Real> <= step.size; i += width<Real>)
    at(Tag<Real>(), i);
  for (; i < step.size; ++i)
    at(hn::CappedTag<Real, 1>(), i);
}

template <size_t n_fields, typename Real>
HWY_INLINE void relax_as(const RelaxationStep<Real> step) {
  const auto at = [&](auto tag, size_t i) HWY_ATTR {
    const auto u = hn::LoadU(tag, step.u + i);
    decltype(hn::Zero(tag)) sums[n_fields];
    for (auto &sum : sums)
      sum = hn::Zero(tag);
    for (size_t k = 0; k < step.n_filters; ++k) {
      Real *state = step.memory + k * step.size + i;
      const auto gain = hn::Set(tag, step.gains[k]);
      const auto before = hn::LoadU(tag, state);
      const auto out = hn::MulAdd(gain, u, before);
      hn::StoreU(hn::MulAdd(hn::Add(gain, gain), hn::Sub(u, out), before), tag, state);
      TETWAVE_UNROLL
      for (size_t f = 0; f < n_fields; ++f)
        sums[f] = hn::NegMulAdd(hn::Set(tag, step.terms[f * step.n_filters + k]), out, sums[f]);
    }
    TETWAVE_UNROLL
    for (size_t f = 0; f < n_fields; ++f)
      hn::StoreU(f == 0 ? hn::Add(u, sums[0]) : sums[f], tag, step.fields + f * step.distance + i);
  };
  size_t i = 0;
  for (; i + width<Real> <= step.size; i += width<Real>)
    at(Tag<Real>(), i);
  for (; i < step.size; ++i)
    at(hn::CappedTag<Real, 1>(), i);
}

template <typename Real>
inline void relax(const RelaxationStep<Real> &step) {
  if (step.n_fields == 1)
    relax_as<1>(step);
  else if (step.n_fields == 2)
    relax_as<2>(step);
  else
    relax_as<MemoryTerms<Real>::max_fields>(step);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
