#pragma once

#include "inversion/adjoint/slopes.h"
#include "waves/equation/equation.h"
#include "waves/probes/receivers.h"

#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// The traces of a Recorder as a linear map of the fields at all steps, with its transpose. Every
/// function but those for one step is collective.
class Observations {
public:
  /// For the set-up's receivers, beside these sources. The equation must outlive it.
  Observations(const Equation &equation, const SimulationSetup<3> &setup,
               const std::vector<Source<3>> &sources, double step, std::uint64_t n_steps);

  template <typename Real>
  void record(std::uint64_t n_done, const Real *field) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      double sum = 0;
      for (const auto &[entry, weight] : rows[k].functional)
        sum += weight * field[entry];
      series(static_cast<Index>(k), static_cast<Index>(n_done)) = sum;
    }
  }

  /// On all ranks, for fields that were in this unit.
  Traces traces(double unit) const;

  /// Takes the slopes by the traces' values, and adds those by the materials at the receivers.
  /// Returns the greatest size of what add_adjoint() adds.
  double transpose(const std::vector<double> &by_value, double unit, Slopes &slopes);

  /// Adds the adjoint of the field after so many steps, in a unit.
  template <typename Real>
  void add_adjoint(std::uint64_t n_done, double unit, Real *adjoint) const {
    for (std::size_t k = 0; k < shapes.size(); ++k) {
      const double strength = strengths(static_cast<Index>(k), static_cast<Index>(n_done)) / unit;
      for (const auto &[entry, weight] : shapes[k])
        adjoint[entry] += static_cast<Real>(strength * weight);
    }
  }

private:
  /// A part of one column of the traces, or of its derivative by a modulus.
  struct Row {
    std::size_t column;
    /// As in StiffnessUse.
    std::optional<std::size_t> field;
    Functional functional;
    const StiffnessUse *use = nullptr;
    std::size_t modulus = 0;
  };

  /// The first of the steps from which a sample is made, and their weights as from trace_weights().
  std::pair<Index, RealMatrix> stencil_of(Index sample) const;
  /// A series of the field as one of the RelaxedFields has it; backwards, the transpose of that.
  RealVector relaxed(RealVector values, std::optional<std::size_t> field, bool backwards) const;

  const Equation &equation;
  const double step;
  const double interval;
  const Index n_steps;
  const Index n_samples;
  std::vector<StiffnessUse> uses;
  std::vector<std::int8_t> orders;
  std::vector<Row> rows;
  /// By row and step.
  RealMatrix series;
  /// The transposes of the rows that this rank has any part of, and their factors by step.
  std::vector<SparseField> shapes;
  RealMatrix strengths;
};

} // namespace tetwave::internal
