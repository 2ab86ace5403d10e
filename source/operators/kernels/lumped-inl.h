// The kernel of the mass-lumped elements. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_LUMPED) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_LUMPED
#undef TETWAVE_KERNEL_LUMPED
#else
#define TETWAVE_KERNEL_LUMPED
#endif

#include "operators/kernels/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

template <typename Real>
HWY_INLINE void hadamard(const LumpedKernel &kernel, Real *rows) {
  for (const auto orbit : kernel.orbits_of_four)
    for (Real *half = rows; half < rows + lanes<Real>; half += width<Real>) {
      Vector<Real> v[4];
      TETWAVE_UNROLL
      for (size_t k = 0; k < 4; ++k)
        v[k] = load(half + orbit[k] * lanes<Real>);
      const Vector<Real> even[2] = {hn::Add(v[0], v[1]), hn::Add(v[2], v[3])};
      const Vector<Real> odd[2] = {hn::Sub(v[0], v[1]), hn::Sub(v[2], v[3])};
      store(hn::Add(even[0], even[1]), half + orbit[0] * lanes<Real>);
      store(hn::Add(odd[0], odd[1]), half + orbit[1] * lanes<Real>);
      store(hn::Sub(even[0], even[1]), half + orbit[2] * lanes<Real>);
      store(hn::Sub(odd[0], odd[1]), half + orbit[3] * lanes<Real>);
    }
  for (const auto orbit : kernel.orbits_of_two)
    for (Real *half = rows; half < rows + lanes<Real>; half += width<Real>) {
      const Vector<Real> a = load(half + orbit[0] * lanes<Real>);
      const Vector<Real> b = load(half + orbit[1] * lanes<Real>);
      store(hn::Add(a, b), half + orbit[0] * lanes<Real>);
      store(hn::Sub(a, b), half + orbit[1] * lanes<Real>);
    }
}

template <size_t m, typename Real>
HWY_INLINE void gather(const std::uint32_t *nodes, size_t n, const Real *x, size_t stride,
                       Real *values) {
  for (size_t k = 0; k < n; k += width<Real>) {
    TETWAVE_UNROLL
    for (size_t a = 0; a < m; ++a)
      gather_vector(x + a * stride, nodes + k, values + a * n + k,
                    std::make_index_sequence<width<Real>>());
  }
}

/// One by one, since a row may hold a node twice.
template <size_t m, typename Real>
HWY_INLINE void scatter(const std::uint32_t *nodes, size_t n, const Real *values, size_t stride,
                        Real *sums) {
  for (size_t row = 0; row < n; row += lanes<Real>) {
    TETWAVE_UNROLL
    for (size_t k = row; k < row + lanes<Real>; ++k) {
      TETWAVE_UNROLL
      for (size_t a = 0; a < m; ++a)
        sums[a * stride + nodes[k]] += values[a * n + k];
    }
  }
}

/// Applies `count` filters in turn, and returns the end of their memory.
template <size_t m, typename Real>
HWY_NOINLINE Real *apply_filters(const Real *filters, size_t count, size_t n_points, Real *rows,
                                 Real *memory) {
  const size_t direction = n_points * lanes<Real>;
  for (size_t k = 0; k < count;
       ++k, filters += n_filter_rows * lanes<Real>, memory += m * direction)
    for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
      Vector<Real> c[n_filter_rows];
      load_rows<n_filter_rows>(filters + half, lanes<Real>, c);
      const Vector<Real> twice = hn::Add(c[6], c[6]);
      for (size_t a = 0; a < m; ++a)
        for (size_t i = half; i < direction; i += lanes<Real>) {
          Real *row = rows + 3 * a * direction + i;
          Real *state = memory + a * direction + i;
          Vector<Real> v[3];
          load_rows<3>(row, direction, v);
          const Vector<Real> in =
              hn::MulAdd(c[0], v[0], hn::MulAdd(c[1], v[1], hn::Mul(c[2], v[2])));
          const Vector<Real> before = load(state);
          const Vector<Real> out = hn::MulAdd(c[6], in, before);
          store(hn::MulAdd(twice, hn::Sub(in, out), before), state);
          TETWAVE_UNROLL
          for (size_t d = 0; d < 3; ++d)
            store(hn::MulAdd(c[3 + d], out, v[d]), row + d * direction);
        }
    }
  return memory;
}

template <size_t m, typename Real>
HWY_INLINE void add_lumped_as(const LumpedKernel &kernel, const Operands<Real> &operands,
                              const LumpedChunk &chunk, const Update<Real> &update, Real *sums) {
  const size_t n = kernel.n_nodes * lanes<Real>;
  const size_t n_gradients = 3 * kernel.law.n_points * lanes<Real>;
  const size_t stride = operands.stride;
  const size_t share =
      (chunk.last_node - chunk.first_node) / (chunk.last_batch - chunk.first_batch);
  Real *values = operands.scratch;
  Real *gradients = values + m * n;
  const MemoryTerms<Real> &terms = operands.terms;
  const size_t n_coefficients = kernel.law.n_rows() * lanes<Real>;
  const size_t n_filters = terms.n_axes * n_filter_rows * lanes<Real>;
  Real *memory = terms.memory;
  Lookahead soon;

  for (size_t batch = chunk.first_batch; batch < chunk.last_batch; ++batch) {
    const std::uint32_t *nodes = chunk.table + batch * n;
    const size_t first_coefficient = (batch - chunk.first_batch) * n_coefficients;
    const Real *coefficients = operands.coefficients + first_coefficient;
    const Real *filters = terms.filters + (batch - chunk.first_batch) * 3 * n_filters;
    const size_t soon_finished = chunk.first_node + (batch - chunk.first_batch) * share;
    soon.clear();
    soon.add(coefficients + n_coefficients, n_coefficients);
    soon.add(nodes + n, n);
    soon.add(operands.inverse_mass + soon_finished, share);
    for (size_t a = 0; a < m; ++a) {
      for (const Real *field : {operands.x, static_cast<const Real *>(sums)})
        soon.add(field + a * stride, chunk.lines + chunk.first_line[batch],
                 chunk.first_line[batch + 1] - chunk.first_line[batch]);
      soon.add(update, operands.x, a * stride + soon_finished, share);
    }
    for (size_t f = 1; f < terms.n_fields; ++f) {
      soon.add(terms.coefficients[f - 1] + first_coefficient + n_coefficients, n_coefficients);
      for (size_t a = 0; a < m; ++a)
        soon.add(operands.x + f * terms.distance + a * stride,
                 chunk.lines + chunk.first_line[batch],
                 chunk.first_line[batch + 1] - chunk.first_line[batch]);
    }
    if (const size_t size = terms.n_axes * (terms.n_fields + 2) * m * n_gradients / 3; size > 0)
      soon.add(memory + size, size);

    for (size_t f = 0; f < terms.n_fields; ++f) {
      Real *own = f == 0 ? gradients : gradients + m * n_gradients;
      gather<m>(nodes, n, operands.x + f * terms.distance, stride, values);
      for (size_t a = 0; a < m; ++a)
        hadamard(kernel, values + a * n);
      if (m > 1 && kernel.law.has_jacobian())
        change_components<m, true>(coefficients, kernel.n_nodes, n, values);
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.gradient, values + a * n, own + a * n_gradients, soon);
      if (terms.n_axes > 0)
        memory = apply_filters<m>(filters, terms.n_axes, kernel.law.n_points, own, memory);
      apply_law<m>(kernel.law,
                   f == 0 ? coefficients : terms.coefficients[f - 1] + first_coefficient,
                   n_gradients, own);
      for (size_t i = 0; i < m * n_gradients && f > 0; i += width<Real>)
        store(hn::Add(load(gradients + i), load(own + i)), gradients + i);
    }
    if (terms.n_axes > 0)
      memory = apply_filters<m>(filters + n_filters, 2 * terms.n_axes, kernel.law.n_points,
                                gradients, memory);
    for (size_t a = 0; a < m; ++a) {
      multiply(kernel.divergence, gradients + a * n_gradients, values + a * n, soon);
    }
    if (m > 1 && kernel.law.has_jacobian())
      change_components<m, false>(coefficients, kernel.n_nodes, n, values);
    for (size_t a = 0; a < m; ++a) {
      hadamard(kernel, values + a * n);
    }
    scatter<m>(nodes, n, values, stride, sums);
  }
}

template <typename Real>
inline void add_lumped(const LumpedKernel &kernel, const Operands<Real> &operands,
                       const LumpedChunk &chunk, const Update<Real> &update, Real *sums) {
  if (kernel.law.n_components == 1)
    add_lumped_as<1>(kernel, operands, chunk, update, sums);
  else if (kernel.law.n_components == 2)
    add_lumped_as<2>(kernel, operands, chunk, update, sums);
  else
    add_lumped_as<3>(kernel, operands, chunk, update, sums);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
