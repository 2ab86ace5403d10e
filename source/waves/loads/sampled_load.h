#pragma once

#include "base/linear_algebra.h"
#include "waves/loads/load.h"

#include <deque>

namespace tetwave::internal {

/// A load whose derivatives in time are those of the polynomial through some samples.
class InterpolatedLoad : public Load {
public:
  void add(const std::vector<double> &weights, AnyField field) const override;

protected:
  explicit InterpolatedLoad(unsigned n_threads) : n_threads(n_threads) {}

  std::deque<Field> samples;
  /// A row for each sample, and a column for each Taylor term.
  RealMatrix stencil;
  /// If it is given, the samples have only these entries of a field.
  std::optional<std::vector<std::size_t>> entries;

private:
  unsigned n_threads;
};

/// Any function of time, from its values at the nearest steps. Each is asked for once, and none
/// before time 0.
class SampledLoad : public InterpolatedLoad {
public:
  using Sample = std::function<void(double time, Field &values)>;

  /// The scheme's order takes one sample less than it; this takes `n_more`, an even number.
  SampledLoad(Sample sample, unsigned n_threads, unsigned n_more = 0,
              std::optional<std::vector<std::size_t>> entries = {})
      : InterpolatedLoad(n_threads), sample(std::move(sample)), n_more(n_more) {
    this->entries = std::move(entries);
  }

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override;

protected:
  /// The step of the first sample.
  std::uint64_t first = 0;

private:
  Sample sample;
  unsigned n_more;
};

/// Moves nodes that are held along given values.
///
/// Nothing else accelerates such a node, so the load is the values' second derivative. Its
/// polynomial has the scheme's order as its degree, and so the steps follow the values exactly.
class HeldValues : public SampledLoad {
public:
  HeldValues(Sample sample, std::vector<std::size_t> entries)
      : SampledLoad(std::move(sample), 1, 2, std::move(entries)) {}

  void prepare(std::uint64_t n_steps, double step, unsigned n_terms) override;

  /// Calls `visit` for each entry with its value, and its value a step earlier or at step 0 its
  /// rate.
  void
  for_each(const std::function<void(std::size_t entry, double now, double before)> &visit) const;

private:
  std::uint64_t n_done = 0;
  /// By sample, for the rate.
  RealVector rate_weights;
};

} // namespace tetwave::internal
