// Operations on rows, for kernels.cc. Highway includes this once for each instruction set.
#if defined(TETWAVE_KERNEL_ROWS) == defined(HWY_TARGET_TOGGLE)
#ifdef TETWAVE_KERNEL_ROWS
#undef TETWAVE_KERNEL_ROWS
#else
#define TETWAVE_KERNEL_ROWS
#endif

#include "operators/kernels/kernels.h"

#include <hwy/highway.h>

#include <algorithm>
#include <utility>

#define TETWAVE_UNROLL _Pragma("GCC unroll 21")

HWY_BEFORE_NAMESPACE();
namespace tetwave::internal::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using std::size_t;
template <typename Real>
using Tag = hn::ScalableTag<Real>;
template <typename Real>
using Vector = hn::Vec<Tag<Real>>;

template <typename Real>
constexpr size_t width = hn::MaxLanes(Tag<Real>());
/// Two vectors, so that each coefficient that is loaded serves twice.
template <typename Real>
constexpr size_t lanes = 2 * width<Real>;

template <typename Real>
HWY_INLINE Vector<Real> load(const Real *from) {
  return hn::LoadU(Tag<Real>(), from);
}

template <typename Real>
HWY_INLINE void store(Vector<Real> value, Real *to) {
  hn::StoreU(value, Tag<Real>(), to);
}

/// Cache lines that are needed soon. The products fetch one for each column that they multiply:
/// fetched in a burst, the lines would hold up the processor instead of arriving while it works.
class Lookahead {
public:
  HWY_INLINE void clear() { next = end = lines.data(); }

  template <typename Item>
  HWY_INLINE void add(const Item *first, size_t n) {
    constexpr size_t line = 64 / sizeof(Item);
    const void **to = end;
    for (size_t k = 0; k < std::min(n, line * room()); k += line)
      *to++ = first + k;
    end = to;
  }

  template <typename Item>
  HWY_INLINE void add(const Item *base, const std::uint32_t *offsets, size_t n) {
    const void **to = end;
    for (size_t k = 0, count = std::min(n, room()); k < count; ++k)
      *to++ = base + offsets[k];
    end = to;
  }

  /// The entries that an update reads and writes, besides x.
  template <typename Real>
  HWY_INLINE void add(const Update<Real> &update, const Real *x, size_t first, size_t n) {
    if (update.places != nullptr)
      add(update.out, update.places + first, n);
    else
      add(update.out + first, n);
    for (const Real *other : {update.base, static_cast<const Real *>(update.total)})
      if (other != x && other != update.out && other != nullptr)
        add(other + first, n);
  }

  /// Fetches what the products were too small to reach.
  HWY_INLINE void fetch_rest() {
    for (const void *const *line = std::exchange(next, end); line < end; ++line)
      __builtin_prefetch(*line);
  }

private:
  HWY_INLINE size_t room() const { return lines.data() + lines.size() - end; }

  std::array<const void *, 2048> lines;

public:
  const void **next = lines.data();
  const void **end = next;
};

/// From scalar loads, which beat the gather instruction where they were measured.
template <typename Real, size_t... lane>
HWY_INLINE void gather_vector(const Real *from, const std::uint32_t *indices, Real *to,
                              std::index_sequence<lane...> /*lanes*/) {
  using Pack [[gnu::vector_size(sizeof(Real) * width<Real>), gnu::may_alias]] = Real;
  *reinterpret_cast<Pack *>(to) = Pack{from[indices[lane]]...};
}

template <size_t n_rows, bool add, typename Real>
HWY_INLINE void multiply_panel(size_t n_columns, const std::uint32_t *indices, const Real *values,
                               const Real *HWY_RESTRICT in, Real *HWY_RESTRICT out,
                               Lookahead &soon) {
  const void **next = soon.next;
  const void *const *end = soon.end;
  Vector<Real> left[n_rows];
  Vector<Real> right[n_rows];
  TETWAVE_UNROLL
  for (size_t r = 0; r < n_rows; ++r) {
    left[r] = add ? load(out + indices[r] * lanes<Real>) : hn::Zero(Tag<Real>());
    right[r] = add ? load(out + indices[r] * lanes<Real> + width<Real>) : hn::Zero(Tag<Real>());
  }
  for (size_t c = 0; c < n_columns; ++c, values += n_rows) {
    const Real *row = in + indices[n_rows + c] * lanes<Real>;
    if (next < end)
      __builtin_prefetch(*next++);
    const Vector<Real> in_left = load(row);
    const Vector<Real> in_right = load(row + width<Real>);
    TETWAVE_UNROLL
    for (size_t r = 0; r < n_rows; ++r) {
      const Vector<Real> value = hn::Set(Tag<Real>(), values[r]);
      left[r] = hn::MulAdd(value, in_left, left[r]);
      right[r] = hn::MulAdd(value, in_right, right[r]);
    }
  }
  soon.next = next;
  TETWAVE_UNROLL
  for (size_t r = 0; r < n_rows; ++r) {
    Real *row = out + indices[r] * lanes<Real>;
    store(left[r], row);
    store(right[r], row + width<Real>);
  }
}

template <bool add = false, typename Real>
HWY_NOINLINE void multiply(const Product &product, const Real *in, Real *out, Lookahead &soon) {
  const std::uint32_t *indices = product.indices.data();
  const Real *values = std::get<std::vector<Real>>(product.values).data();
  for (const Product::Panel panel : product.panels) {
    switch (panel.n_rows) {
    case 1:
      multiply_panel<1, add>(panel.n_columns, indices, values, in, out, soon);
      break;
    case 2:
      multiply_panel<2, add>(panel.n_columns, indices, values, in, out, soon);
      break;
    case 3:
      multiply_panel<3, add>(panel.n_columns, indices, values, in, out, soon);
      break;
    case 4:
      multiply_panel<4, add>(panel.n_columns, indices, values, in, out, soon);
      break;
    case 5:
      multiply_panel<5, add>(panel.n_columns, indices, values, in, out, soon);
      break;
    default:
      multiply_panel<Product::max_panel_rows, add>(panel.n_columns, indices, values, in, out, soon);
    }
    indices += panel.n_rows + panel.n_columns;
    values += size_t{panel.n_rows} * panel.n_columns;
  }
}

/// out = S in, for the upper triangle of a symmetric S.
template <size_t n, typename Pack>
HWY_INLINE void multiply_symmetric(const Pack *triangle, const Pack *in, Pack *out) {
  TETWAVE_UNROLL
  for (size_t i = 0; i < n; ++i) {
    out[i] = hn::Mul(triangle[i], in[0]);
    TETWAVE_UNROLL
    for (size_t j = 1; j < n; ++j) {
      const size_t low = i < j ? i : j;
      out[i] = hn::MulAdd(triangle[low * (2 * n - low - 1) / 2 + i + j - low], in[j], out[i]);
    }
  }
}

template <size_t n, typename Real>
HWY_INLINE void load_rows(const Real *rows, size_t distance, Vector<Real> *vectors) {
  TETWAVE_UNROLL
  for (size_t k = 0; k < n; ++k)
    vectors[k] = load(rows + k * distance);
}

/// Multiplies m components of `n` rows, `distance` apart, by J' (to covariant ones) or by J.
template <size_t m, bool to_covariant, typename Real>
HWY_INLINE void change_components(const Real *jacobian, size_t n, size_t distance, Real *rows) {
  for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
    Vector<Real> j[m * m];
    load_rows<m * m>(jacobian + half, lanes<Real>, j);
    for (Real *row = rows + half; row < rows + n * lanes<Real>; row += lanes<Real>) {
      Vector<Real> in[m];
      load_rows<m>(row, distance, in);
      TETWAVE_UNROLL
      for (size_t a = 0; a < m; ++a) {
        const Vector<Real> *first = j + (to_covariant ? m * a : a);
        constexpr size_t next = to_covariant ? 1 : m;
        Vector<Real> sum = hn::Mul(first[(m - 1) * next], in[m - 1]);
        TETWAVE_UNROLL
        for (size_t k = 2; k <= m; ++k)
          sum = hn::MulAdd(first[(m - k) * next], in[m - k], sum);
        store(sum, row + a * distance);
      }
    }
  }
}

/// Turns gradients into fluxes. Rows are by direction and point; components are `distance` apart.
template <size_t m, bool sampled, typename Real>
HWY_INLINE void apply_law_as(size_t n_points, const Real *matrices, size_t distance, Real *rows) {
  constexpr size_t n = m == 3 ? 6 : 3;
  constexpr size_t n_entries = n * (n + 1) / 2;
  constexpr size_t n_directions = m == 2 ? 2 : 3;
  constexpr size_t voigt[3][3] = {{0, n - 1, 4}, {n - 1, 1, 3}, {4, 3, 2}};
  const size_t direction = n_points * lanes<Real>;
  for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
    Vector<Real> matrix[n_entries];
    load_rows<n_entries>(matrices + half, lanes<Real>, matrix);
    for (size_t q = 0; q < n_points; ++q) {
      if (sampled)
        load_rows<n_entries>(matrices + q * n_entries * lanes<Real> + half, lanes<Real>, matrix);
      Real *row = rows + q * lanes<Real> + half;
      Vector<Real> strain[n];
      Vector<Real> stress[n];
      load_rows<n_directions>(row, direction + (m == 1 ? 0 : distance), strain);
      if constexpr (m == 3) {
        strain[3] =
            hn::Add(load(row + distance + 2 * direction), load(row + 2 * distance + direction));
        strain[4] = hn::Add(load(row + 2 * direction), load(row + 2 * distance));
      }
      if constexpr (m > 1)
        strain[n - 1] = hn::Add(load(row + direction), load(row + distance));
      multiply_symmetric<n>(matrix, strain, stress);
      TETWAVE_UNROLL
      for (size_t k = 0; k < n_directions * m; ++k)
        store(stress[m == 1 ? k : voigt[k / n_directions][k % n_directions]],
              row + k / n_directions * distance + k % n_directions * direction);
    }
  }
}

template <size_t m, typename Real>
HWY_NOINLINE void apply_curved_law(size_t n_points, const Real *matrices, size_t distance,
                                   Real *rows) {
  constexpr size_t n = 3 * m;
  for (size_t q = 0; q < n_points; ++q, matrices += n * (n + 1) / 2 * lanes<Real>)
    for (size_t half = 0; half < lanes<Real>; half += width<Real>) {
      Real *row = rows + q * lanes<Real> + half;
      Vector<Real> gradient[n];
      Vector<Real> flux[n];
      TETWAVE_UNROLL
      for (size_t i = 0; i < n; ++i) {
        gradient[i] = load(row + i / 3 * distance + i % 3 * n_points * lanes<Real>);
        flux[i] = hn::Zero(Tag<Real>());
      }
      const Real *next = matrices + half;
      TETWAVE_UNROLL
      for (size_t i = 0; i < n; ++i) {
        TETWAVE_UNROLL
        for (size_t j = i; j < n; ++j, next += lanes<Real>) {
          const Vector<Real> entry = load(next);
          flux[i] = hn::MulAdd(entry, gradient[j], flux[i]);
          if (j > i)
            flux[j] = hn::MulAdd(entry, gradient[i], flux[j]);
        }
        store(flux[i], row + i / 3 * distance + i % 3 * n_points * lanes<Real>);
      }
    }
}

template <size_t m, typename Real>
HWY_INLINE void apply_law(const Law &law, const Real *coefficients, size_t distance, Real *rows) {
  const Real *matrices = coefficients + law.n_jacobian_rows() * lanes<Real>;
  if (law.curved)
    apply_curved_law<m>(law.n_points, matrices, distance, rows);
  else if (law.sampled)
    apply_law_as<m, true>(law.n_points, matrices, distance, rows);
  else
    apply_law_as<m, false>(law.n_points, matrices, distance, rows);
}

template <bool has_previous, bool has_total, typename Real>
HWY_INLINE void finish_as(const Update<Real> &update, size_t first, size_t n,
                          const Real *inverse_mass, Real *sums) {
  Real *out = update.out + first;
  const Real *base = update.base + first;
  const Real *previous = has_previous ? update.previous + first : nullptr;
  Real *total = has_total ? update.total + first : nullptr;
  const auto keep = static_cast<Real>(update.keep);
  // In two parts: its rounding would detune every wave alike, and add up over the steps.
  const auto factor = static_cast<Real>(update.factor);
  const auto rest = static_cast<Real>(update.factor - factor);
  const auto at = [&](auto tag, size_t i) HWY_ATTR {
    const auto y = hn::Mul(hn::LoadU(tag, sums + i), hn::LoadU(tag, inverse_mass + i));
    const auto kept = hn::MulSub(hn::Set(tag, keep), hn::LoadU(tag, base + i),
                                 has_previous ? hn::LoadU(tag, previous + i) : hn::Zero(tag));
    const auto result =
        std::is_same_v<Real, double>
            ? hn::MulAdd(hn::Set(tag, factor), y, kept)
            : hn::Add(hn::MulAdd(hn::Set(tag, factor), y, hn::Mul(hn::Set(tag, rest), y)), kept);
    hn::StoreU(result, tag, out + i);
    if (has_total)
      hn::StoreU(hn::Add(result, hn::LoadU(tag, total + i)), tag, total + i);
    hn::StoreU(hn::Zero(tag), tag, sums + i);
  };
  size_t i = 0;
  for (; i + width<Real> <= n; i += width<Real>)
    at(Tag<Real>(), i);
  for (; i < n; ++i)
    at(hn::CappedTag<Real, 1>(), i);
}

template <bool with_mass, typename Real>
HWY_INLINE void store_product(const Update<Real> &update, size_t first, size_t n,
                              const Real *inverse_mass, Real *sums) {
  const auto take = [&](auto tag, size_t i) HWY_ATTR {
    const auto sum = hn::LoadU(tag, sums + i);
    hn::StoreU(hn::Zero(tag), tag, sums + i);
    return with_mass ? hn::Mul(sum, hn::LoadU(tag, inverse_mass + i)) : sum;
  };
  Real *out = update.out;
  const std::uint32_t *places = update.places;
  size_t i = 0;
  for (; i + width<Real> <= n && places == nullptr; i += width<Real>)
    store(take(Tag<Real>(), i), out + first + i);
  for (; i < n; ++i) {
    const Real value = hn::GetLane(take(hn::CappedTag<Real, 1>(), i));
    if (places == nullptr)
      out[first + i] = value;
    else if (places[first + i] != Update<Real>::nowhere)
      out[places[first + i]] = value;
  }
}

template <typename Real>
inline void finish(const Update<Real> &update, size_t first, size_t n, const Real *inverse_mass,
                   Real *sums) {
  if (update.base == nullptr && update.without_mass)
    store_product<false>(update, first, n, inverse_mass, sums);
  else if (update.base == nullptr)
    store_product<true>(update, first, n, inverse_mass, sums);
  else if (update.previous != nullptr)
    finish_as<true, false>(update, first, n, inverse_mass, sums);
  else if (update.total != nullptr)
    finish_as<false, true>(update, first, n, inverse_mass, sums);
  else
    finish_as<false, false>(update, first, n, inverse_mass, sums);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
