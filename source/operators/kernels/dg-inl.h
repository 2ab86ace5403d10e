// The kernels of SIPDG. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_DG) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_DG
#undef TETWAVE_KERNEL_DG
#else
#define TETWAVE_KERNEL_DG
#endif

#include "operators/kernels/filters-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

/// One batch of DG cells. For each component, the scratch rows are fluxes and then face terms.
template <size_t m, typename Real>
class DgBatch {
public:
  HWY_INLINE DgBatch(const DgKernel &kernel, const Operands<Real> &operands,
                     const DgBlock<Real> &batch)
      : kernel(kernel), operands(operands), traces(batch.traces), links(batch.links),
        sweep(batch.sweep), excess(batch.excess),
        first(batch.index * kernel.n_functions * lanes<Real>),
        trace_size(kernel.n_trace_rows() * lanes<Real>), first_trace(batch.block * m * trace_size),
        distance(kernel.n_fluxes * lanes<Real> + trace_size), coefficients(operands.coefficients),
        fluxes(operands.scratch), on_faces(fluxes + kernel.n_fluxes * lanes<Real>),
        spare(fluxes + m * distance) {}

  HWY_INLINE void write_traces() {
    if (sweep == DgSweep::add_excess)
      return write_excess_tractions();
    const size_t n = kernel.n_functions * lanes<Real>;
    const size_t n_coefficients = kernel.n_coefficient_rows() * lanes<Real>;
    soon.add(coefficients + n_coefficients, n_coefficients);
    soon.add(links, 4 * lanes<Real>);
    for (size_t a = 0; a < m; ++a) {
      soon.add(x(a) + n, n);
      multiply(kernel.gradient, x(a), fluxes + a * distance, soon);
    }
    gradients_to_fluxes();
    for (size_t a = 0; a < m; ++a) {
      Real *own = traces + first_trace + a * trace_size;
      multiply(kernel.values, x(a), own, soon);
      multiply(kernel.tractions, fluxes + a * distance, own + 4 * kernel.n_values * lanes<Real>,
               soon);
    }
    soon.fetch_rest();
  }

  HWY_INLINE void complete(const Update<Real> &update) {
    if (sweep == DgSweep::add_excess)
      return add_excess(update);
    soon.add(face_coefficients(0), 4 * kernel.n_face_rows() * lanes<Real>);
    soon.add(operands.inverse_mass + first, kernel.n_functions * lanes<Real>);
    for (size_t a = 0; a < m; ++a) {
      soon.add(update, operands.x, a * operands.stride + first, kernel.n_functions * lanes<Real>);
      multiply(kernel.gradient, x(a), fluxes + a * distance, soon);
    }
    if (kernel.n_tractions == 1) // degree 1
      soon.fetch_rest();
    gather_other_sides();
    for (size_t a = 0; a < m; ++a) {
      take_jumps(traces + first_trace + a * trace_size, on_faces + a * distance);
      multiply<true>(kernel.lift, on_faces + a * distance, fluxes + a * distance, soon);
    }
    if (sweep == DgSweep::find_excess && is_stretched())
      find_excess();
    else
      gradients_to_fluxes();
    penalize_jumps();
    test(update);
  }

private:
  HWY_INLINE bool is_stretched() const { return operands.terms.n_axes > 0; }
  HWY_INLINE size_t flux_size() const { return kernel.n_fluxes * lanes<Real>; }

  /// As gradients_to_fluxes(), and the excess too.
  HWY_NOINLINE void find_excess() {
    const MemoryTerms<Real> &terms = operands.terms;
    const size_t n_points = kernel.n_fluxes / 3;
    for (size_t a = 0; a < m; ++a)
      std::copy_n(fluxes + a * distance, flux_size(), excess + a * flux_size());
    Real *memory =
        stretch<m, 1>(terms.filters, terms.n_axes, n_points, distance, fluxes, terms.memory);
    gradients_to_fluxes();
    stretch<m, 2>(terms.filters, terms.n_axes, n_points, distance, fluxes, memory);
    for (size_t a = 0; a < m; ++a)
      std::swap_ranges(fluxes + a * distance, fluxes + a * distance + flux_size(),
                       excess + a * flux_size());
    gradients_to_fluxes();
    for (size_t a = 0; a < m; ++a)
      for (size_t i = 0; i < flux_size(); i += width<Real>) {
        Real *own = excess + a * flux_size() + i;
        store(hn::Sub(load(own), load(fluxes + a * distance + i)), own);
      }
  }

  HWY_NOINLINE void write_excess_tractions() {
    std::fill_n(traces + first_trace, m * trace_size, 0);
    for (size_t a = 0; a < m && is_stretched(); ++a)
      multiply(kernel.tractions, excess + a * flux_size(),
               traces + first_trace + a * trace_size + 4 * kernel.n_values * lanes<Real>, soon);
  }

  HWY_NOINLINE void add_excess(const Update<Real> &update) {
    gather_other_sides();
    for (size_t a = 0; a < m; ++a) {
      take_jumps(traces + first_trace + a * trace_size, on_faces + a * distance);
      if (is_stretched())
        std::copy_n(excess + a * flux_size(), flux_size(), fluxes + a * distance);
      else
        std::fill_n(fluxes + a * distance, flux_size(), 0);
    }
    test(update);
  }

  /// Applies the update to what the fluxes and the face terms give.
  HWY_INLINE void test(const Update<Real> &update) {
    for (size_t a = 0; a < m; ++a) {
      multiply(kernel.test, fluxes + a * distance, spare, soon);
      finish(update, a * operands.stride + first, kernel.n_functions * lanes<Real>,
             operands.inverse_mass + first, spare);
    }
  }

  HWY_INLINE const Real *x(size_t a) const { return operands.x + a * operands.stride + first; }

  HWY_INLINE const Real *face_coefficients(size_t face) const {
    return coefficients + (kernel.law.n_rows() + face * kernel.n_face_rows()) * lanes<Real>;
  }

  HWY_INLINE void gradients_to_fluxes() {
    if (m > 1 && kernel.law.has_jacobian())
      change_components<m, true>(coefficients, kernel.n_fluxes, distance, fluxes);
    if (kernel.law.sampled) {
      const size_t n = 3 * kernel.law.n_points * lanes<Real>;
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.to_points, fluxes + a * distance, spare + a * n, soon);
      apply_law<m>(kernel.law, coefficients, n, spare);
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.from_points, spare + a * n, fluxes + a * distance, soon);
    } else {
      apply_law<m>(kernel.law, coefficients, distance, fluxes);
    }
    if (m > 1 && kernel.law.has_jacobian())
      change_components<m, false>(coefficients, kernel.n_fluxes, distance, fluxes);
  }

  HWY_INLINE void gather_other_sides() const {
    const size_t n_values = kernel.n_values;
    const size_t n_tractions = kernel.n_tractions;
    for (size_t face = 0; face < 4; ++face)
      for (size_t lane = 0; lane < lanes<Real>; lane += 2) {
        const DgKernel::Link *pair = links + face * lanes<Real> + lane;
        const auto start = [&](size_t k) HWY_ATTR {
          return traces + pair[k].slot / lanes<Real> * m * trace_size + pair[k].slot % lanes<Real>;
        };
        const Real *from[2] = {start(0), start(1)};
        const std::uint32_t *offsets[2] = {&kernel.offsets[pair[0].first_offset],
                                           &kernel.offsets[pair[1].first_offset]};
        const auto copy = [&](size_t first_row, size_t begin, size_t end) HWY_ATTR {
          Real *to = on_faces + first_row * lanes<Real> + lane;
          for (size_t k = begin; k < end; ++k, to += lanes<Real>) {
            const Real *left = from[0] + offsets[0][k];
            const Real *right = from[1] + offsets[1][k];
            TETWAVE_UNROLL
            for (size_t a = 0; a < m; ++a) {
              to[a * distance] = left[a * trace_size];
              to[a * distance + 1] = right[a * trace_size];
            }
          }
        };
        copy(face * n_values, 0, n_values);
        copy(4 * n_values + face * n_tractions, n_values, n_values + n_tractions);
      }
  }

  HWY_INLINE void take_jumps(const Real *own, Real *other) const {
    for (const size_t n : {kernel.n_values, kernel.n_tractions})
      for (size_t face = 0; face < 4; ++face, own += n * lanes<Real>, other += n * lanes<Real>)
        for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
          const Vector<Real> sign = load(face_coefficients(face) + half);
          for (size_t k = half; k < n * lanes<Real>; k += lanes<Real>)
            store(hn::NegMulAdd(sign, load(other + k), load(own + k)), other + k);
        }
  }

  HWY_INLINE void penalize_jumps() const {
    constexpr size_t n_entries = m * (m + 1) / 2;
    const size_t n = kernel.n_values * lanes<Real>;
    for (size_t face = 0; face < 4; ++face)
      for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
        Vector<Real> penalty[n_entries];
        load_rows<n_entries>(face_coefficients(face) + lanes<Real> + half, lanes<Real>, penalty);
        for (Real *row = on_faces + face * n + half; row < on_faces + (face + 1) * n;
             row += lanes<Real>) {
          Vector<Real> jump[m];
          Vector<Real> result[m];
          load_rows<m>(row, distance, jump);
          multiply_symmetric<m>(penalty, jump, result);
          TETWAVE_UNROLL
          for (size_t a = 0; a < m; ++a)
            store(result[a], row + a * distance);
        }
      }
  }

  const DgKernel &kernel;
  const Operands<Real> &operands;
  Real *const traces;
  const DgKernel::Link *const links;
  const DgSweep sweep;
  Real *const excess;
  const size_t first;
  const size_t trace_size;
  const size_t first_trace;
  const size_t distance;
  const Real *const coefficients;
  Real *const fluxes;
  Real *const on_faces;
  Real *const spare;
  Lookahead soon;
};

template <typename Real>
inline void dg_traces(const DgKernel &kernel, const Operands<Real> &operands,
                      const DgBlock<Real> &batch) {
  if (kernel.law.n_components == 1)
    DgBatch<1, Real>(kernel, operands, batch).write_traces();
  else if (kernel.law.n_components == 2)
    DgBatch<2, Real>(kernel, operands, batch).write_traces();
  else
    DgBatch<3, Real>(kernel, operands, batch).write_traces();
}

template <typename Real>
inline void dg_finish(const DgKernel &kernel, const Operands<Real> &operands,
                      const DgBlock<Real> &batch, const Update<Real> &update) {
  if (kernel.law.n_components == 1)
    DgBatch<1, Real>(kernel, operands, batch).complete(update);
  else if (kernel.law.n_components == 2)
    DgBatch<2, Real>(kernel, operands, batch).complete(update);
  else
    DgBatch<3, Real>(kernel, operands, batch).complete(update);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
