#pragma once

#include "base/bytes.h"

#include <tetwave/studies/inversion.h>

namespace tetwave::internal {

/// One run of L-BFGS on one mesh. It is resumed by giving the optimiser the same answers again.
struct Leg {
  struct Facts {
    std::uint64_t stage = 0;
    /// Before it.
    std::uint64_t n_evaluations = 0;
    // The next three are known after the first evaluation.
    std::uint64_t n_cells = 0;
    std::uint64_t n_steps = 0;
    double speed_limit = 0;
  };

  /// With the warnings so far.
  std::string to_bytes(Warnings warnings) {
    std::string bytes;
    std::vector<std::uint64_t> counts{warnings.size()};
    visit(counts, warnings, [&](const auto &items) { pack(bytes, items); });
    return bytes;
  }

  static Leg from_bytes(std::string_view bytes, Warnings &warnings) {
    Leg leg;
    std::vector<std::uint64_t> counts;
    leg.visit(counts, warnings, [&](auto &items) { unpack(bytes, items); });
    return leg;
  }

  Facts facts;
  /// Before it.
  std::vector<Iterate> history;
  std::vector<double> first_values;
  /// As in the first Gradient.
  std::vector<double> illumination;
  std::vector<double> volumes;
  /// By evaluation. One of an impossible model has no gradient.
  std::vector<double> misfits;
  std::vector<std::vector<double>> gradients;

private:
  template <typename Visit>
  void visit(std::vector<std::uint64_t> &counts, Warnings &warnings, const Visit &each) {
    std::vector<Facts> own{facts};
    each(own);
    facts = own.at(0);
    each(history);
    for (std::vector<double> *list : {&first_values, &illumination, &volumes, &misfits})
      each(*list);
    gradients.resize(misfits.size());
    std::for_each(gradients.begin(), gradients.end(), each);
    each(counts);
    warnings.resize(counts.at(0));
    for (Warning &warning : warnings) {
      each(warning.kind);
      each(warning.message);
    }
  }
};

} // namespace tetwave::internal
