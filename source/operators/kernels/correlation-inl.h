// The kernel of a Correlation. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_CORRELATION) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_CORRELATION
#undef TETWAVE_KERNEL_CORRELATION
#else
#define TETWAVE_KERNEL_CORRELATION
#endif

#include "operators/kernels/correlation.h"
#include "operators/kernels/lumped-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

template <size_t m, size_t dim, typename Real>
class CorrelatedBatch {
public:
  HWY_INLINE CorrelatedBatch(const LumpedKernel &kernel, const Correlation<Real> &task)
      : kernel(kernel), task(task), n(kernel.n_nodes * lanes<Real>),
        direction(kernel.law.n_points * lanes<Real>), memory(task.memory) {}

  HWY_INLINE void add_all() {
    Real *of_u = task.scratch + m * n;
    Real *of_v = of_u + 3 * m * direction;
    find_gradients(task.u, of_u);
    const size_t n_sums = kernel.law.sampled ? direction : lanes<Real>;
    for (size_t f = 0; f < task.n_fields; ++f) {
      find_gradients(task.v + f * task.distance, of_v);
      Real *sums = task.sums + 2 * f * n_sums;
      if (task.memory == nullptr || task.n_axes == 0)
        add_products<0>(of_u, of_v, sums, n_sums);
      else if (task.n_axes == 1)
        add_products<1>(of_u, of_v, sums, n_sums);
      else if (task.n_axes == 2) // NOLINTNEXTLINE(bugprone-branch-clone): only in 2-D
        add_products<2>(of_u, of_v, sums, n_sums);
      else
        add_products<dim>(of_u, of_v, sums, n_sums);
    }
  }

private:
  using Pack = Vector<Real>;

  /// In the reference cell.
  HWY_NOINLINE void find_gradients(const Real *field, Real *rows) {
    Real *values = task.scratch;
    gather<m>(task.nodes, n, field, task.stride, values);
    if (m > 1 && task.n_axes > 0)
      change_components<m, true>(task.geometry + dim * dim * lanes<Real>, kernel.n_nodes, n,
                                 values);
    for (size_t a = 0; a < m; ++a) {
      hadamard(kernel.orbits_of_four, values + a * n);
      hadamard(kernel.orbits_of_two, values + a * n);
      multiply(kernel.gradient, values + a * n, rows + 3 * a * direction, none);
    }
  }

  /// By component and direction.
  HWY_INLINE void load_gradient(const Real *rows, const Pack *weights, Pack *gradient) const {
    TETWAVE_UNROLL
    for (size_t a = 0; a < m; ++a) {
      Pack reference[dim];
      load_rows<dim>(rows + 3 * a * direction, direction, reference);
      TETWAVE_UNROLL
      for (size_t i = 0; i < dim; ++i) {
        Pack sum = hn::Mul(weights[dim * i], reference[0]);
        TETWAVE_UNROLL
        for (size_t r = 1; r < dim; ++r)
          sum = hn::MulAdd(weights[dim * i + r], reference[r], sum);
        gradient[dim * a + i] = sum;
      }
    }
  }

  /// Times s_k, or over it. The `rates` of an axis are the share of the filter in either, and the
  /// second one's gain.
  HWY_INLINE Pack stretched(Pack value, const Pack *rates, bool divides) {
    const Pack gain = divides ? rates[2] : hn::Set(Tag<Real>(), task.gain);
    const Pack before = load(memory);
    const Pack low = hn::MulAdd(gain, value, before);
    store(hn::MulAdd(hn::Add(gain, gain), hn::Sub(value, low), before), memory);
    memory += width<Real>;
    return hn::MulAdd(rates[divides ? 1 : 0], low, value);
  }

  template <size_t n_axes>
  HWY_INLINE void products_at(const Pack *u, const Pack *v, const Pack *rates, Pack &of_lambda,
                              Pack &of_mu) {
    TETWAVE_UNROLL
    for (size_t k = 0; k < m * dim; ++k) {
      const size_t a = k / dim;
      const size_t i = k % dim;
      Pack along = v[k];
      TETWAVE_UNROLL
      for (size_t axis = 0; axis < n_axes; ++axis)
        along = stretched(along, rates + 3 * axis, axis == i);
      const Pack same = hn::Mul(along, u[k]);
      if (m == 1 || a == i)
        of_lambda = hn::Add(of_lambda, same);
      of_mu = hn::Add(of_mu, a == i ? hn::Add(same, same) : same);
      TETWAVE_UNROLL
      for (size_t j = 0; j < m; ++j) {
        if (m == 1 || j == i || (a != i && j != a))
          continue;
        const size_t third = 3 - i - j;
        const Pack across = third < n_axes ? stretched(v[k], rates + 3 * third, false) : v[k];
        if (a == i)
          of_lambda = hn::MulAdd(across, u[dim * j + j], of_lambda);
        else
          of_mu = hn::MulAdd(across, u[dim * i + j], of_mu);
      }
    }
  }

  template <size_t n_axes>
  HWY_NOINLINE void add_products(const Real *of_u, const Real *of_v, Real *sums, size_t n_sums) {
    const Pack factor = hn::Set(Tag<Real>(), task.factor);
    for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
      Pack weights[dim * dim];
      Pack rates[3 * n_axes + 1];
      load_rows<dim * dim>(task.geometry + half, lanes<Real>, weights);
      if constexpr (n_axes > 0)
        load_rows<3 * n_axes>(task.geometry + 2 * dim * dim * lanes<Real> + half, lanes<Real>,
                              rates);
      for (size_t i = half; i < direction; i += lanes<Real>) {
        Pack u[m * dim];
        Pack v[m * dim];
        load_gradient(of_u + i, weights, u);
        load_gradient(of_v + i, weights, v);
        Pack of_lambda = hn::Zero(Tag<Real>());
        Pack of_mu = of_lambda;
        products_at<n_axes>(u, v, rates, of_lambda, of_mu);
        Real *own = sums + (n_sums == direction ? i : half);
        store(hn::MulAdd(factor, of_lambda, load(own)), own);
        if (m > 1)
          store(hn::MulAdd(factor, of_mu, load(own + n_sums)), own + n_sums);
      }
    }
  }

  const LumpedKernel &kernel;
  const Correlation<Real> &task;
  /// The distances between the components at the nodes, and between directions at the points.
  const size_t n;
  const size_t direction;
  Real *memory;
  Lookahead none;
};

template <typename Real>
inline void correlate(const LumpedKernel &kernel, const Correlation<Real> &task) {
  if (kernel.law.n_components == 1 && task.dim == 2)
    CorrelatedBatch<1, 2, Real>(kernel, task).add_all();
  else if (kernel.law.n_components == 1)
    CorrelatedBatch<1, 3, Real>(kernel, task).add_all();
  else if (task.dim == 2)
    CorrelatedBatch<2, 2, Real>(kernel, task).add_all();
  else
    CorrelatedBatch<3, 3, Real>(kernel, task).add_all();
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
