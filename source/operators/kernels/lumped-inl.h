// The kernel of the mass-lumped elements. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_LUMPED) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_LUMPED
#undef TETWAVE_KERNEL_LUMPED
#else
#define TETWAVE_KERNEL_LUMPED
#endif

#include "operators/kernels/copies-inl.h"
#include "operators/kernels/filters-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

/// The Hadamard transform of the values of an orbit, which are `distance` apart.
template <size_t size, size_t distance, typename Pack>
HWY_INLINE void butterflies(Pack *v) {
  TETWAVE_UNROLL
  for (size_t bit = 1; bit < size; bit *= 2) {
    TETWAVE_UNROLL
    for (size_t k = 0; k < size; ++k)
      if ((k & bit) == 0) {
        const Pack other = v[(k + bit) * distance];
        v[(k + bit) * distance] = hn::Sub(v[k * distance], other);
        v[k * distance] = hn::Add(v[k * distance], other);
      }
  }
}

template <size_t size>
using Orbits = std::vector<std::array<std::uint32_t, size>>;

template <size_t size, typename Real>
HWY_INLINE void hadamard(const Orbits<size> &orbits, Real *rows) {
  for (const auto orbit : orbits)
    for (Real *half = rows; half < rows + lanes<Real>; half += width<Real>) {
      Vector<Real> v[size];
      TETWAVE_UNROLL
      for (size_t k = 0; k < size; ++k)
        v[k] = load(half + orbit[k] * lanes<Real>);
      butterflies<size, 1>(v);
      TETWAVE_UNROLL
      for (size_t k = 0; k < size; ++k)
        store(v[k], half + orbit[k] * lanes<Real>);
    }
}

/// As change_components() for one vector of nodes. Curved cells have a null `jacobian`.
template <bool to_covariant, typename Real>
HWY_INLINE void change_node(const Real *jacobian, size_t half, Vector<Real> *v) {
  if (jacobian == nullptr)
    return;
  const Vector<Real> in[3] = {v[0], v[1], v[2]};
  constexpr size_t next = (to_covariant ? 1 : 3) * lanes<Real>;
  TETWAVE_UNROLL
  for (size_t a = 0; a < 3; ++a) {
    const Real *first = jacobian + half + (to_covariant ? 3 * a : a) * lanes<Real>;
    v[a] =
        hn::MulAdd(load(first), in[0],
                   hn::MulAdd(load(first + next), in[1], hn::Mul(load(first + 2 * next), in[2])));
  }
}

/// Takes some orbits from their copies to the kernel's basis. Components are `n` apart.
template <size_t size, typename Real>
HWY_NOINLINE void gather_orbits(const Orbits<size> &orbits, const std::uint16_t *nodes,
                                const Real *copies, const Real *jacobian, size_t n, Real *values) {
  for (const auto orbit : orbits)
    for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
      Vector<Real> v[3 * size];
      TETWAVE_UNROLL
      for (size_t k = 0; k < size; ++k) {
        load_nodes(copies, nodes + orbit[k] * lanes<Real> + half, v + 3 * k);
        change_node<true>(jacobian, half, v + 3 * k);
      }
      TETWAVE_UNROLL
      for (size_t a = 0; a < 3; ++a) {
        butterflies<size, 3>(v + a);
        TETWAVE_UNROLL
        for (size_t k = 0; k < size; ++k)
          store(v[3 * k + a], values + a * n + orbit[k] * lanes<Real> + half);
      }
    }
}

/// Its transpose, which adds to the copies.
template <size_t size, typename Real>
HWY_NOINLINE void scatter_orbits(const Orbits<size> &orbits, const std::uint16_t *nodes,
                                 const Real *values, const Real *jacobian, size_t n, Real *copies) {
  for (const auto orbit : orbits)
    for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
      Vector<Real> v[3 * size];
      TETWAVE_UNROLL
      for (size_t a = 0; a < 3; ++a) {
        TETWAVE_UNROLL
        for (size_t k = 0; k < size; ++k)
          v[3 * k + a] = load(values + a * n + orbit[k] * lanes<Real> + half);
        butterflies<size, 3>(v + a);
      }
      TETWAVE_UNROLL
      for (size_t k = 0; k < size; ++k) {
        change_node<false>(jacobian, half, v + 3 * k);
        add_to_nodes(v + 3 * k, nodes + orbit[k] * lanes<Real> + half, copies);
      }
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

/// The work on a chunk of cells with `m` components, batch by batch.
template <size_t m, typename Real>
class LumpedBatches {
public:
  HWY_INLINE LumpedBatches(const LumpedKernel &kernel, const Operands<Real> &operands,
                           const LumpedChunk &chunk, Real *sums)
      : kernel(kernel), operands(operands), terms(operands.terms), chunk(chunk), sums(sums),
        n(kernel.n_nodes * lanes<Real>), n_gradients(3 * kernel.law.n_points * lanes<Real>),
        n_coefficients(kernel.law.n_rows() * lanes<Real>), values(operands.scratch),
        memory(terms.memory) {}

  HWY_INLINE void add_all(const Update<Real> &update) {
    for (size_t f = 0; f < terms.n_fields && has_copies; ++f)
      copy_in(chunk, operands.x + f * terms.distance, operands.stride, copies_of(f));
    for (batch = 0; batch < chunk.last_batch - chunk.first_batch; ++batch) {
      look_ahead(update);
      add_batch();
    }
    if (has_copies)
      add_out(chunk, operands.copies, operands.stride, sums);
  }

private:
  static constexpr bool has_copies = m == 3;

  HWY_INLINE Real *copies_of(size_t field) const {
    return operands.copies + (field + 1) * operands.copy_distance;
  }
  HWY_INLINE const Real *coefficients_of(size_t field) const {
    return (field == 0 ? operands.coefficients : terms.coefficients[field - 1]) +
           batch * n_coefficients;
  }
  HWY_INLINE const Real *jacobian() const {
    return kernel.law.has_jacobian() ? coefficients_of(0) : nullptr;
  }
  HWY_INLINE const auto *nodes() const {
    if constexpr (has_copies)
      return chunk.copies.table + batch * n;
    else
      return chunk.table + (chunk.first_batch + batch) * n;
  }

  HWY_INLINE void look_ahead(const Update<Real> &update) {
    const size_t share =
        (chunk.last_node - chunk.first_node) / (chunk.last_batch - chunk.first_batch);
    const size_t soon_finished = chunk.first_node + batch * share;
    const size_t *first_line = chunk.first_line + chunk.first_batch + batch;
    const auto add_lines = [&](const Real *field) HWY_ATTR {
      soon.add(field, chunk.lines + first_line[0], first_line[1] - first_line[0]);
    };
    soon.clear();
    soon.add(nodes() + n, n);
    soon.add(operands.inverse_mass + soon_finished, share);
    for (size_t f = 0; f < terms.n_fields; ++f)
      soon.add(coefficients_of(f) + n_coefficients, n_coefficients);
    for (size_t first = 0; first < m * operands.stride; first += operands.stride) {
      for (size_t f = 0; f < terms.n_fields; ++f)
        add_lines(operands.x + f * terms.distance + first);
      if (has_copies)
        soon.add(sums + first + soon_finished, share);
      else
        add_lines(sums + first);
      soon.add(update, operands.x, first + soon_finished, share);
    }
    if (const size_t size = terms.n_axes * (terms.n_fields + 2) * m * n_gradients / 3; size > 0)
      soon.add(memory + size, size);
  }

  HWY_INLINE void transform() const {
    for (size_t a = 0; a < m; ++a) {
      hadamard(kernel.orbits_of_four, values + a * n);
      hadamard(kernel.orbits_of_two, values + a * n);
    }
  }

  HWY_INLINE void read_values(size_t field) const {
    if constexpr (has_copies) {
      gather_orbits(kernel.orbits_of_four, nodes(), copies_of(field), jacobian(), n, values);
      gather_orbits(kernel.orbits_of_two, nodes(), copies_of(field), jacobian(), n, values);
      gather_orbits(kernel.orbits_of_one, nodes(), copies_of(field), jacobian(), n, values);
    } else {
      gather<m>(nodes(), n, operands.x + field * terms.distance, operands.stride, values);
      transform();
      if (kernel.law.has_jacobian())
        change_components<m, true>(jacobian(), kernel.n_nodes, n, values);
    }
  }

  HWY_INLINE void add_values() const {
    if constexpr (has_copies) {
      scatter_orbits(kernel.orbits_of_four, nodes(), values, jacobian(), n, operands.copies);
      scatter_orbits(kernel.orbits_of_two, nodes(), values, jacobian(), n, operands.copies);
      scatter_orbits(kernel.orbits_of_one, nodes(), values, jacobian(), n, operands.copies);
    } else {
      if (kernel.law.has_jacobian())
        change_components<m, false>(jacobian(), kernel.n_nodes, n, values);
      transform();
      scatter<m>(nodes(), n, values, operands.stride, sums);
    }
  }

  HWY_INLINE void add_batch() {
    Real *fluxes = values + m * n;
    const size_t n_points = kernel.law.n_points;
    const Real *filters = terms.filters + batch * 3 * terms.n_axes * n_filter_rows * lanes<Real>;
    for (size_t f = 0; f < terms.n_fields; ++f) {
      Real *own = f == 0 ? fluxes : fluxes + m * n_gradients;
      read_values(f);
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.gradient, values + a * n, own + a * n_gradients, soon);
      memory = stretch<m, 1>(filters, terms.n_axes, n_points, n_gradients, own, memory);
      apply_law<m>(kernel.law, coefficients_of(f), n_gradients, own);
      for (size_t i = 0; i < m * n_gradients && f > 0; i += width<Real>)
        store(hn::Add(load(fluxes + i), load(own + i)), fluxes + i);
    }
    memory = stretch<m, 2>(filters, terms.n_axes, n_points, n_gradients, fluxes, memory);
    for (size_t a = 0; a < m; ++a)
      multiply(kernel.divergence, fluxes + a * n_gradients, values + a * n, soon);
    add_values();
  }

  const LumpedKernel &kernel;
  const Operands<Real> &operands;
  const MemoryTerms<Real> &terms;
  const LumpedChunk &chunk;
  Real *const sums;
  /// For each component of a batch: the values at its nodes, and its gradients.
  const size_t n;
  const size_t n_gradients;
  const size_t n_coefficients;
  Real *const values;
  /// Counted from the chunk's first, and where the memory of its filters begins.
  size_t batch = 0;
  Real *memory;
  Lookahead soon;
};

template <typename Real>
inline void add_lumped(const LumpedKernel &kernel, const Operands<Real> &operands,
                       const LumpedChunk &chunk, const Update<Real> &update, Real *sums) {
  if (kernel.law.n_components == 1)
    LumpedBatches<1, Real>(kernel, operands, chunk, sums).add_all(update);
  else if (kernel.law.n_components == 2)
    LumpedBatches<2, Real>(kernel, operands, chunk, sums).add_all(update);
  else
    LumpedBatches<3, Real>(kernel, operands, chunk, sums).add_all(update);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
