// The gather and scatter of cells with NodeCopies. Highway includes this once for each instruction
// set.
#if defined(TETWAVE_KERNEL_COPIES) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_COPIES
#undef TETWAVE_KERNEL_COPIES
#else
#define TETWAVE_KERNEL_COPIES
#endif

#include "operators/kernels/rows-inl.h"

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

constexpr size_t pitch = NodeCopies::pitch;

/// Copies the three components of a chunk's nodes.
template <typename Real>
HWY_NOINLINE void copy_in(const LumpedChunk &chunk, const Real *x, size_t stride, Real *copies) {
  const size_t n_own = chunk.last_node - chunk.first_node;
  size_t k = 0;
  for (const Real *own = x + chunk.first_node; k + width<Real> <= n_own; k += width<Real>)
    hn::StoreInterleaved4(load(own + k), load(own + stride + k), load(own + 2 * stride + k),
                          hn::Zero(Tag<Real>()), Tag<Real>(), copies + pitch * k);
  for (; k < n_own + chunk.copies.n_borrowed; ++k) {
    const Real *from = x + (k < n_own ? chunk.first_node + k : chunk.copies.borrowed[k - n_own]);
    TETWAVE_UNROLL
    for (size_t a = 0; a < 3; ++a)
      copies[pitch * k + a] = from[a * stride];
  }
}

/// Adds the copies to the sums, and clears them.
template <typename Real>
HWY_NOINLINE void add_out(const LumpedChunk &chunk, Real *copies, size_t stride, Real *sums) {
  const size_t n_own = chunk.last_node - chunk.first_node;
  size_t k = 0;
  for (Real *own = sums + chunk.first_node; k + width<Real> <= n_own; k += width<Real>) {
    Vector<Real> v[pitch];
    hn::LoadInterleaved4(Tag<Real>(), copies + pitch * k, v[0], v[1], v[2], v[3]);
    TETWAVE_UNROLL
    for (size_t a = 0; a < pitch; ++a) {
      store(hn::Zero(Tag<Real>()), copies + pitch * k + a * width<Real>);
      if (a < 3)
        store(hn::Add(load(own + a * stride + k), v[a]), own + a * stride + k);
    }
  }
  for (; k < n_own + chunk.copies.n_borrowed; ++k) {
    Real *to = sums + (k < n_own ? chunk.first_node + k : chunk.copies.borrowed[k - n_own]);
    TETWAVE_UNROLL
    for (size_t a = 0; a < 3; ++a)
      to[a * stride] += std::exchange(copies[pitch * k + a], 0);
  }
}

#if HWY_TARGET == HWY_SCALAR

template <typename Real>
HWY_INLINE void load_nodes(const Real *copies, const std::uint16_t *nodes, Vector<Real> *v) {
  load_rows<3>(copies + pitch * *nodes, 1, v);
}

template <typename Real>
HWY_INLINE void add_to_nodes(const Vector<Real> *v, const std::uint16_t *nodes, Real *copies) {
  for (size_t a = 0; a < 3; ++a)
    copies[pitch * *nodes + a] += hn::GetLane(v[a]);
}

#else

// Shuffles are quick only within blocks of 16 bytes. So block b of a vector is taken from the node
// of its first lane, and the blocks of several vectors are then transposed.

template <class D, typename Real>
HWY_INLINE hn::Vec<D> load_blocks(D tag, const Real *copies, const std::uint16_t *nodes) {
  constexpr size_t n = hn::MaxLanes(D());
  if constexpr (n * sizeof(Real) == 16)
    return hn::LoadU(tag, copies + pitch * *nodes);
  else
    return hn::Combine(tag, load_blocks(hn::Half<D>(), copies, nodes + n / 2),
                       load_blocks(hn::Half<D>(), copies, nodes));
}

/// One by one, since a row may hold a node twice.
template <class D, typename Real>
HWY_INLINE void add_blocks(D tag, hn::Vec<D> v, const std::uint16_t *nodes, Real *copies) {
  constexpr size_t n = hn::MaxLanes(D());
  if constexpr (n * sizeof(Real) == 16) {
    Real *to = copies + pitch * *nodes;
    hn::StoreU(hn::Add(hn::LoadU(tag, to), v), tag, to);
  } else {
    const hn::Half<D> half;
    add_blocks(half, hn::LowerHalf(half, v), nodes, copies);
    add_blocks(half, hn::UpperHalf(half, v), nodes + n / 2, copies);
  }
}

/// In each block, the first halves of `a` and `b` in turn, or the second halves, in units of
/// `Unit`.
template <typename Unit, bool second, class V>
HWY_INLINE V zip(V a, V b) {
  const hn::DFromV<V> tag;
  const hn::Repartition<Unit, decltype(tag)> units;
  if constexpr (second)
    return hn::BitCast(tag,
                       hn::InterleaveUpper(units, hn::BitCast(units, a), hn::BitCast(units, b)));
  else
    return hn::BitCast(tag,
                       hn::InterleaveLower(units, hn::BitCast(units, a), hn::BitCast(units, b)));
}

/// The three components of one vector of nodes.
template <typename Real>
HWY_INLINE void load_nodes(const Real *copies, const std::uint16_t *nodes, Vector<Real> *v) {
  const Tag<Real> tag;
  const Vector<Real> first = load_blocks(tag, copies, nodes);
  const Vector<Real> second = load_blocks(tag, copies, nodes + 1);
  if constexpr (std::is_same_v<Real, double>) {
    v[0] = zip<double, false>(first, second);
    v[1] = zip<double, true>(first, second);
    v[2] = zip<double, false>(load_blocks(tag, copies + 2, nodes),
                              load_blocks(tag, copies + 2, nodes + 1));
  } else {
    const Vector<Real> third = load_blocks(tag, copies, nodes + 2);
    const Vector<Real> fourth = load_blocks(tag, copies, nodes + 3);
    const Vector<Real> early = zip<float, false>(first, second);
    const Vector<Real> late = zip<float, false>(third, fourth);
    v[0] = zip<double, false>(early, late);
    v[1] = zip<double, true>(early, late);
    v[2] = zip<double, false>(zip<float, true>(first, second), zip<float, true>(third, fourth));
  }
}

template <typename Real>
HWY_INLINE void add_to_nodes(const Vector<Real> *v, const std::uint16_t *nodes, Real *copies) {
  const Tag<Real> tag;
  const Vector<Real> xy[2] = {zip<Real, false>(v[0], v[1]), zip<Real, true>(v[0], v[1])};
  const Vector<Real> z[2] = {zip<Real, false>(v[2], hn::Zero(tag)),
                             zip<Real, true>(v[2], hn::Zero(tag))};
  TETWAVE_UNROLL
  for (size_t k = 0; k < 2; ++k)
    if constexpr (std::is_same_v<Real, double>) {
      add_blocks(tag, xy[k], nodes + k, copies);
      add_blocks(tag, z[k], nodes + k, copies + 2);
    } else {
      add_blocks(tag, zip<double, false>(xy[k], z[k]), nodes + 2 * k, copies);
      add_blocks(tag, zip<double, true>(xy[k], z[k]), nodes + 2 * k + 1, copies);
    }
}

#endif

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
