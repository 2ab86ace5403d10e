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
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
using std::size_t;

constexpr size_t width = hn::MaxLanes(Tag());
/// Two vectors, so that each coefficient that is loaded serves twice.
constexpr size_t lanes = 2 * width;

HWY_INLINE Vector load(const double *from) {
  return hn::LoadU(Tag(), from);
}

HWY_INLINE void store(Vector value, double *to) {
  hn::StoreU(value, Tag(), to);
}

/// Cache lines that are needed soon. The products fetch one for each column that they multiply:
/// fetched in a burst, the lines would hold up the processor instead of arriving while it works.
class Lookahead {
public:
  HWY_INLINE void clear() { next = end = lines.data(); }

  HWY_INLINE void add(const double *first, size_t n) {
    constexpr size_t line = 8;
    const double **to = end;
    for (size_t k = 0; k < std::min(n, line * room()); k += line)
      *to++ = first + k;
    end = to;
  }

  HWY_INLINE void add(const double *base, const std::uint32_t *offsets, size_t n) {
    const double **to = end;
    for (size_t k = 0, count = std::min(n, room()); k < count; ++k)
      *to++ = base + offsets[k];
    end = to;
  }

  /// The entries that an update reads and writes, besides x.
  HWY_INLINE void add(const Update &update, const double *x, size_t first, size_t n) {
    if (update.places != nullptr)
      add(update.out, update.places + first, n);
    else
      add(update.out + first, n);
    if (update.base != x && update.base != nullptr)
      add(update.base + first, n);
  }

  /// Fetches what the products were too small to reach.
  HWY_INLINE void fetch_rest() {
    for (const double *const *line = std::exchange(next, end); line < end; ++line)
      __builtin_prefetch(*line);
  }

private:
  HWY_INLINE size_t room() const { return lines.data() + lines.size() - end; }

  std::array<const double *, 2048> lines;

public:
  const double **next = lines.data();
  const double **end = next;
};

/// From scalar loads, which beat the gather instruction where they were measured.
template <size_t... lane>
HWY_INLINE void gather_vector(const double *from, const std::uint32_t *indices, double *to,
                              std::index_sequence<lane...> /*lanes*/) {
  using Pack = double __attribute__((vector_size(sizeof(double) * width), may_alias));
  *reinterpret_cast<Pack *>(to) = Pack{from[indices[lane]]...};
}

template <size_t n_rows, bool add>
HWY_INLINE void multiply_panel(size_t n_columns, const std::uint32_t *indices, const double *values,
                               const double *HWY_RESTRICT in, double *HWY_RESTRICT out,
                               Lookahead &soon) {
  const double **next = soon.next;
  const double *const *end = soon.end;
  Vector left[n_rows];
  Vector right[n_rows];
  TETWAVE_UNROLL
  for (size_t r = 0; r < n_rows; ++r) {
    left[r] = add ? load(out + indices[r] * lanes) : hn::Zero(Tag());
    right[r] = add ? load(out + indices[r] * lanes + width) : hn::Zero(Tag());
  }
  for (size_t c = 0; c < n_columns; ++c, values += n_rows) {
    const double *row = in + indices[n_rows + c] * lanes;
    if (next < end)
      __builtin_prefetch(*next++);
    const Vector in_left = load(row);
    const Vector in_right = load(row + width);
    TETWAVE_UNROLL
    for (size_t r = 0; r < n_rows; ++r) {
      const Vector value = hn::Set(Tag(), values[r]);
      left[r] = hn::MulAdd(value, in_left, left[r]);
      right[r] = hn::MulAdd(value, in_right, right[r]);
    }
  }
  soon.next = next;
  TETWAVE_UNROLL
  for (size_t r = 0; r < n_rows; ++r) {
    double *row = out + indices[r] * lanes;
    store(left[r], row);
    store(right[r], row + width);
  }
}

template <bool add = false>
HWY_NOINLINE void multiply(const Product &product, const double *in, double *out, Lookahead &soon) {
  const std::uint32_t *indices = product.indices.data();
  const double *values = product.values.data();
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
template <size_t n>
HWY_INLINE void multiply_symmetric(const Vector *triangle, const Vector *in, Vector *out) {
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

template <size_t n>
HWY_INLINE void load_rows(const double *rows, size_t distance, Vector *vectors) {
  TETWAVE_UNROLL
  for (size_t k = 0; k < n; ++k)
    vectors[k] = load(rows + k * distance);
}

/// Multiplies three components of `n` rows, `distance` apart, by J' (to covariant ones) or by J.
template <bool to_covariant>
HWY_INLINE void change_components(const double *jacobian, size_t n, size_t distance, double *rows) {
  for (size_t half = 0; half < lanes; half += width) {
    Vector j[9];
    load_rows<9>(jacobian + half, lanes, j);
    for (double *row = rows + half; row < rows + n * lanes; row += lanes) {
      Vector in[3];
      load_rows<3>(row, distance, in);
      TETWAVE_UNROLL
      for (size_t a = 0; a < 3; ++a) {
        const Vector *first = j + (to_covariant ? 3 * a : a);
        constexpr size_t next = to_covariant ? 1 : 3;
        store(hn::MulAdd(first[0], in[0],
                         hn::MulAdd(first[next], in[1], hn::Mul(first[2 * next], in[2]))),
              row + a * distance);
      }
    }
  }
}

/// Turns gradients into fluxes. Rows are by direction and point; components are `distance` apart.
template <size_t m, bool sampled>
HWY_INLINE void apply_law_as(size_t n_points, const double *matrices, size_t distance,
                             double *rows) {
  constexpr size_t n = m == 1 ? 3 : 6;
  constexpr size_t n_entries = n * (n + 1) / 2;
  constexpr size_t voigt[3][3] = {{0, 5, 4}, {5, 1, 3}, {4, 3, 2}};
  const size_t direction = n_points * lanes;
  for (size_t half = 0; half < lanes; half += width) {
    Vector matrix[n_entries];
    load_rows<n_entries>(matrices + half, lanes, matrix);
    for (size_t q = 0; q < n_points; ++q) {
      if (sampled)
        load_rows<n_entries>(matrices + q * n_entries * lanes + half, lanes, matrix);
      double *row = rows + q * lanes + half;
      Vector strain[n];
      Vector stress[n];
      load_rows<3>(row, direction + (m == 1 ? 0 : distance), strain);
      if constexpr (m == 3) {
        strain[3] =
            hn::Add(load(row + distance + 2 * direction), load(row + 2 * distance + direction));
        strain[4] = hn::Add(load(row + 2 * direction), load(row + 2 * distance));
        strain[5] = hn::Add(load(row + direction), load(row + distance));
      }
      multiply_symmetric<n>(matrix, strain, stress);
      TETWAVE_UNROLL
      for (size_t k = 0; k < 3 * m; ++k)
        store(stress[m == 1 ? k : voigt[k / 3][k % 3]], row + k / 3 * distance + k % 3 * direction);
    }
  }
}

template <size_t m>
HWY_INLINE void apply_law(const Law &law, const double *coefficients, size_t distance,
                          double *rows) {
  const double *matrices = coefficients + law.n_jacobian_rows() * lanes;
  if (law.sampled)
    apply_law_as<m, true>(law.n_points, matrices, distance, rows);
  else
    apply_law_as<m, false>(law.n_points, matrices, distance, rows);
}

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

template <bool with_mass>
HWY_INLINE void store_product(const Update &update, size_t first, size_t n,
                              const double *inverse_mass, double *sums) {
  const auto take = [&](auto tag, size_t i) HWY_ATTR {
    const auto sum = hn::LoadU(tag, sums + i);
    hn::StoreU(hn::Zero(tag), tag, sums + i);
    return with_mass ? hn::Mul(sum, hn::LoadU(tag, inverse_mass + i)) : sum;
  };
  double *out = update.out;
  const std::uint32_t *places = update.places;
  size_t i = 0;
  for (; i + width <= n && places == nullptr; i += width)
    store(take(Tag(), i), out + first + i);
  for (; i < n; ++i) {
    const double value = hn::GetLane(take(hn::CappedTag<double, 1>(), i));
    if (places == nullptr)
      out[first + i] = value;
    else if (places[first + i] != Update::nowhere)
      out[places[first + i]] = value;
  }
}

inline void finish(const Update &update, size_t first, size_t n, const double *inverse_mass,
                   double *sums) {
  if (update.base == nullptr && update.without_mass)
    store_product<false>(update, first, n, inverse_mass, sums);
  else if (update.base == nullptr)
    store_product<true>(update, first, n, inverse_mass, sums);
  else if (update.previous != nullptr)
    finish_as<true>(update, first, n, inverse_mass, sums);
  else
    finish_as<false>(update, first, n, inverse_mass, sums);
}

} // namespace tetwave::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
