#include "simulation/kernels.h"

// Vectors of unknown length cannot be kept in arrays.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3)
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulation/kernels.cc"
#include <hwy/foreach_target.h>

#include "simulation/kernel_rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

template <bool has_previous>
HWY_INLINE void finish_as(const Update &update, size_t first, size_t n, const double *inverse_mass,
                          double *sums) {
  double *out = update.out + first;
  const double *base = update.base + first;
  const double *previous = has_previous ? update.previous + first : nullptr;
  const double keep = update.keep;
  const double factor = update.factor;
  const auto at = [&](auto tag, size_t i) HWY_ATTR {
    const auto y = hn::Mul(hn::LoadU(tag, sums + i), hn::LoadU(tag, inverse_mass + i));
    const auto kept = hn::MulSub(hn::Set(tag, keep), hn::LoadU(tag, base + i),
                                 has_previous ? hn::LoadU(tag, previous + i) : hn::Zero(tag));
    hn::StoreU(hn::MulAdd(hn::Set(tag, factor), y, kept), tag, out + i);
    hn::StoreU(hn::Zero(tag), tag, sums + i);
  };
  size_t i = 0;
  for (; i + width <= n; i += width)
    at(Tag(), i);
  for (; i < n; ++i)
    at(hn::CappedTag<double, 1>(), i);
}

void finish(const Update &update, size_t first, size_t n, const double *inverse_mass,
            double *sums) {
  if (update.previous != nullptr)
    finish_as<true>(update, first, n, inverse_mass, sums);
  else
    finish_as<false>(update, first, n, inverse_mass, sums);
}

HWY_INLINE void hadamard(const LumpedKernel &kernel, double *rows) {
  for (const auto orbit : kernel.orbits_of_four)
    for (double *half = rows; half < rows + lanes; half += width) {
      Vector v[4];
      TETWAVE_UNROLL
      for (size_t k = 0; k < 4; ++k)
        v[k] = load(half + orbit[k] * lanes);
      const Vector even[2] = {hn::Add(v[0], v[1]), hn::Add(v[2], v[3])};
      const Vector odd[2] = {hn::Sub(v[0], v[1]), hn::Sub(v[2], v[3])};
      store(hn::Add(even[0], even[1]), half + orbit[0] * lanes);
      store(hn::Add(odd[0], odd[1]), half + orbit[1] * lanes);
      store(hn::Sub(even[0], even[1]), half + orbit[2] * lanes);
      store(hn::Sub(odd[0], odd[1]), half + orbit[3] * lanes);
    }
  for (const auto orbit : kernel.orbits_of_two)
    for (double *half = rows; half < rows + lanes; half += width) {
      const Vector a = load(half + orbit[0] * lanes);
      const Vector b = load(half + orbit[1] * lanes);
      store(hn::Add(a, b), half + orbit[0] * lanes);
      store(hn::Sub(a, b), half + orbit[1] * lanes);
    }
}

template <size_t m>
HWY_INLINE void gather(const std::uint32_t *nodes, size_t n, const double *x, size_t stride,
                       double *values) {
  for (size_t k = 0; k < n; k += width) {
    TETWAVE_UNROLL
    for (size_t a = 0; a < m; ++a)
      gather_vector(x + a * stride, nodes + k, values + a * n + k,
                    std::make_index_sequence<width>());
  }
}

/// One by one, since a row may hold a node twice.
template <size_t m>
HWY_INLINE void scatter(const std::uint32_t *nodes, size_t n, const double *values, size_t stride,
                        double *sums) {
  for (size_t row = 0; row < n; row += lanes) {
    TETWAVE_UNROLL
    for (size_t k = row; k < row + lanes; ++k) {
      TETWAVE_UNROLL
      for (size_t a = 0; a < m; ++a)
        sums[a * stride + nodes[k]] += values[a * n + k];
    }
  }
}

template <size_t m>
HWY_INLINE void add_lumped_as(const LumpedKernel &kernel, const Operands &operands,
                              const LumpedChunk &chunk, const Update &update, double *sums) {
  const size_t n = kernel.n_nodes * lanes;
  const size_t n_gradients = 3 * kernel.law.n_points * lanes;
  const size_t stride = operands.stride;
  const size_t share =
      (chunk.last_node - chunk.first_node) / (chunk.last_batch - chunk.first_batch);
  double *values = operands.scratch;
  double *gradients = values + m * n;
  Lookahead soon;

  for (size_t batch = chunk.first_batch; batch < chunk.last_batch; ++batch) {
    const std::uint32_t *nodes = chunk.table + batch * n;
    const double *coefficients = operands.coefficients + batch * kernel.law.n_rows() * lanes;
    const size_t soon_finished = chunk.first_node + (batch - chunk.first_batch) * share;
    soon.clear();
    soon.add(coefficients + kernel.law.n_rows() * lanes, kernel.law.n_rows() * lanes);
    soon.add(reinterpret_cast<const double *>(nodes + n), n / 2);
    soon.add(operands.inverse_mass + soon_finished, share);
    for (size_t a = 0; a < m; ++a) {
      for (const double *field : {operands.x, static_cast<const double *>(sums)})
        soon.add(field + a * stride, chunk.lines + chunk.first_line[batch],
                 chunk.first_line[batch + 1] - chunk.first_line[batch]);
      soon.add(update, operands.x, a * stride + soon_finished, share);
    }
    gather<m>(nodes, n, operands.x, stride, values);
    for (size_t a = 0; a < m; ++a)
      hadamard(kernel, values + a * n);
    if (m == 3)
      change_components<true>(coefficients, kernel.n_nodes, n, values);
    for (size_t a = 0; a < m; ++a) {
      multiply(kernel.gradient, values + a * n, gradients + a * n_gradients, soon);
    }
    apply_law<m>(kernel.law, coefficients, n_gradients, gradients);
    for (size_t a = 0; a < m; ++a) {
      multiply(kernel.divergence, gradients + a * n_gradients, values + a * n, soon);
    }
    if (m == 3)
      change_components<false>(coefficients, kernel.n_nodes, n, values);
    for (size_t a = 0; a < m; ++a) {
      hadamard(kernel, values + a * n);
    }
    scatter<m>(nodes, n, values, stride, sums);
  }
}

void add_lumped(const LumpedKernel &kernel, const Operands &operands, const LumpedChunk &chunk,
                const Update &update, double *sums) {
  if (kernel.law.n_components == 1)
    add_lumped_as<1>(kernel, operands, chunk, update, sums);
  else
    add_lumped_as<3>(kernel, operands, chunk, update, sums);
}

/// One batch of DG cells. For each component, the scratch rows are fluxes and then face terms.
template <size_t m>
class DgBatch {
public:
  HWY_INLINE DgBatch(const DgKernel &kernel, const Operands &operands, size_t batch)
      : kernel(kernel), operands(operands), first(batch * kernel.n_functions * lanes),
        trace_size(kernel.n_trace_rows() * lanes), first_trace(batch * m * trace_size),
        distance(kernel.n_fluxes * lanes + trace_size),
        coefficients(operands.coefficients + batch * kernel.n_coefficient_rows() * lanes),
        fluxes(operands.scratch), on_faces(fluxes + kernel.n_fluxes * lanes),
        spare(fluxes + m * distance) {}

  HWY_INLINE void write_traces(double *traces) {
    const size_t n = kernel.n_functions * lanes;
    const size_t n_coefficients = kernel.n_coefficient_rows() * lanes;
    soon.add(traces + first_trace, m * trace_size);
    soon.add(coefficients + n_coefficients, n_coefficients);
    for (size_t a = 0; a < m; ++a) {
      soon.add(x(a) + n, n);
      multiply(kernel.gradient, x(a), fluxes + a * distance, soon);
    }
    gradients_to_fluxes();
    for (size_t a = 0; a < m; ++a) {
      double *own = traces + first_trace + a * trace_size;
      multiply(kernel.values, x(a), own, soon);
      multiply(kernel.tractions, fluxes + a * distance, own + 4 * kernel.n_values * lanes, soon);
    }
  }

  HWY_INLINE void complete(const double *traces, const DgKernel::Link *links,
                           const Update &update) {
    soon.add(operands.inverse_mass + first, kernel.n_functions * lanes);
    for (size_t a = 0; a < m; ++a) {
      soon.add(update, operands.x, a * operands.stride + first, kernel.n_functions * lanes);
      multiply(kernel.gradient, x(a), fluxes + a * distance, soon);
    }
    gather_other_sides(traces, links);
    for (size_t a = 0; a < m; ++a) {
      take_jumps(traces + first_trace + a * trace_size, on_faces + a * distance);
      multiply<true>(kernel.lift, on_faces + a * distance, fluxes + a * distance, soon);
    }
    gradients_to_fluxes();
    penalize_jumps();
    for (size_t a = 0; a < m; ++a) {
      multiply(kernel.test, fluxes + a * distance, spare, soon);
      finish(update, a * operands.stride + first, kernel.n_functions * lanes,
             operands.inverse_mass + first, spare);
    }
  }

private:
  HWY_INLINE const double *x(size_t a) const { return operands.x + a * operands.stride + first; }

  HWY_INLINE const double *face_coefficients(size_t face) const {
    return coefficients + (kernel.law.n_rows() + face * kernel.n_face_rows()) * lanes;
  }

  HWY_INLINE void gradients_to_fluxes() {
    if (m == 3)
      change_components<true>(coefficients, kernel.n_fluxes, distance, fluxes);
    if (kernel.law.sampled) {
      const size_t n = 3 * kernel.law.n_points * lanes;
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.to_points, fluxes + a * distance, spare + a * n, soon);
      apply_law<m>(kernel.law, coefficients, n, spare);
      for (size_t a = 0; a < m; ++a)
        multiply(kernel.from_points, spare + a * n, fluxes + a * distance, soon);
    } else {
      apply_law<m>(kernel.law, coefficients, distance, fluxes);
    }
    if (m == 3)
      change_components<false>(coefficients, kernel.n_fluxes, distance, fluxes);
  }

  HWY_INLINE void gather_other_sides(const double *traces, const DgKernel::Link *links) const {
    const size_t n_values = kernel.n_values;
    const size_t n_tractions = kernel.n_tractions;
    for (size_t face = 0; face < 4; ++face)
      for (size_t lane = 0; lane < lanes; lane += 2) {
        const DgKernel::Link *pair = links + face * lanes + lane;
        const auto start = [&](size_t k) HWY_ATTR {
          return traces + pair[k].slot / lanes * m * trace_size + pair[k].slot % lanes;
        };
        const double *from[2] = {start(0), start(1)};
        const std::uint32_t *offsets[2] = {&kernel.offsets[pair[0].first_offset],
                                           &kernel.offsets[pair[1].first_offset]};
        const auto copy = [&](size_t first_row, size_t begin, size_t end) HWY_ATTR {
          double *to = on_faces + first_row * lanes + lane;
          for (size_t k = begin; k < end; ++k, to += lanes) {
            const double *left = from[0] + offsets[0][k];
            const double *right = from[1] + offsets[1][k];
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

  HWY_INLINE void take_jumps(const double *own, double *other) const {
    for (const size_t n : {kernel.n_values, kernel.n_tractions})
      for (size_t face = 0; face < 4; ++face, own += n * lanes, other += n * lanes)
        for (size_t half = 0; half < lanes; half += width) {
          const Vector sign = load(face_coefficients(face) + half);
          for (size_t k = half; k < n * lanes; k += lanes)
            store(hn::NegMulAdd(sign, load(other + k), load(own + k)), other + k);
        }
  }

  HWY_INLINE void penalize_jumps() const {
    constexpr size_t n_entries = m * (m + 1) / 2;
    const size_t n = kernel.n_values * lanes;
    for (size_t face = 0; face < 4; ++face)
      for (size_t half = 0; half < lanes; half += width) {
        Vector penalty[n_entries];
        load_rows<n_entries>(face_coefficients(face) + lanes + half, lanes, penalty);
        for (double *row = on_faces + face * n + half; row < on_faces + (face + 1) * n;
             row += lanes) {
          Vector jump[m];
          Vector result[m];
          load_rows<m>(row, distance, jump);
          multiply_symmetric<m>(penalty, jump, result);
          TETWAVE_UNROLL
          for (size_t a = 0; a < m; ++a)
            store(result[a], row + a * distance);
        }
      }
  }

  const DgKernel &kernel;
  const Operands &operands;
  const size_t first;
  const size_t trace_size;
  const size_t first_trace;
  const size_t distance;
  const double *const coefficients;
  double *const fluxes;
  double *const on_faces;
  double *const spare;
  Lookahead soon;
};

void dg_traces(const DgKernel &kernel, const Operands &operands, size_t batch, double *traces) {
  if (kernel.law.n_components == 1)
    DgBatch<1>(kernel, operands, batch).write_traces(traces);
  else
    DgBatch<3>(kernel, operands, batch).write_traces(traces);
}

void dg_finish(const DgKernel &kernel, const Operands &operands, size_t batch, const double *traces,
               const DgKernel::Link *links, const Update &update) {
  links += 4 * lanes * batch;
  if (kernel.law.n_components == 1)
    DgBatch<1>(kernel, operands, batch).complete(traces, links, update);
  else
    DgBatch<3>(kernel, operands, batch).complete(traces, links, update);
}

const Kernels *kernel_table() {
  static const Kernels table{
      hwy::TargetName(HWY_TARGET), lanes, add_lumped, finish, dg_traces, dg_finish};
  return &table;
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace tetwave::internal {

HWY_EXPORT(kernel_table);

const Kernels &kernels() {
  return *HWY_DYNAMIC_DISPATCH(kernel_table)();
}

} // namespace tetwave::internal
#endif
