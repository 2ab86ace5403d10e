#pragma once

#include "waves/loads/load.h"

#include <tetwave/simulation/wavelet.h>

namespace tetwave::internal {

/// Many shapes, each times its wavelet. A step costs only the wavelets that are changing: shapes
/// with one wavelet are summed, and so are those whose wavelets have settled.
class SourceLoads : public Load {
public:
  SourceLoads(const std::vector<SparseField> &shapes, const std::vector<Wavelet> &wavelets);

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override;
  void add(const std::vector<double> &weights, AnyField field) const override;

private:
  struct Group {
    Wavelet wavelet;
    /// By index into `entries`.
    SparseField shape;
    /// It is zero until then.
    double start;
  };

  /// By their wavelets' last times.
  std::vector<Group> groups;
  std::size_t n_settled = 0;
  std::vector<std::size_t> entries;
  std::vector<double> settled;
  /// Groups and their Taylor terms.
  std::vector<std::pair<std::size_t, std::vector<double>>> changing;
};

} // namespace tetwave::internal
