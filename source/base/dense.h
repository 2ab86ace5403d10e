#pragma once

#include <cstddef>
#include <vector>

namespace tetwave::internal {

/// The signed type of indices and sizes, which is Eigen's too.
using Index = std::ptrdiff_t;

template <typename Container>
Index length(const Container &container) {
  return static_cast<Index>(container.size());
}

/// A matrix that is stored by columns. It stands in for Eigen's in the library `elements`, which
/// may use nothing but deal.II, whose own matrices lack `long double`.
template <typename Real>
class Dense {
public:
  Dense() = default;
  /// All zero.
  Dense(Index n_rows, Index n_columns)
      : n_rows(n_rows), n_columns(n_columns), entries(n_rows * n_columns) {}

  static Dense identity(Index n) {
    Dense matrix(n, n);
    for (Index k = 0; k < n; ++k)
      matrix(k, k) = 1;
    return matrix;
  }

  Index rows() const { return n_rows; }
  Index cols() const { return n_columns; }
  Real &operator()(Index row, Index column) { return entries[row + column * n_rows]; }
  const Real &operator()(Index row, Index column) const { return entries[row + column * n_rows]; }
  const Real *data() const { return entries.data(); }

  std::vector<Real> column(Index k) const {
    return {entries.begin() + k * n_rows, entries.begin() + (k + 1) * n_rows};
  }

private:
  Index n_rows = 0;
  Index n_columns = 0;
  std::vector<Real> entries;
};

} // namespace tetwave::internal
