#pragma once

/// \file
/// Waveform inversion: the model whose traces come nearest to some data, by L-BFGS.

#include <tetwave/studies/gradient.h>

#include <string_view>

namespace tetwave {

template <int dim>
struct InverseProblem {
  /// With the first model.
  Case<dim> start;
  /// Makes the mesh for that Case with a later model and filtered wavelets. It is called on all
  /// ranks.
  std::function<Discretization<dim>(const Case<dim> &)> discretize;
  ModelBasis<dim> basis;
  ShotData data;
};

struct InversionSettings {
  /// A stage for each: the wavelets and the data pass a causal low-pass filter with this corner,
  /// Butterworth's of order 8. 0 is no filter.
  std::vector<double> frequencies = {0};
  /// The most in each stage.
  unsigned n_iterations = 20;
  /// The next three are by entry. Empty bounds are half and twice the first value.
  std::vector<double> lower = {};
  std::vector<double> upper = {};
  /// From 0, which holds an entry, to 1, which is also meant if it is empty. An entry whose first
  /// value is not positive is held.
  std::vector<double> mask = {};
  /// On a grid, changes of the model pass a Gaussian whose standard deviation is so many of the
  /// stage's shortest wavelengths.
  double smoothing = 0.25;
  /// As in MisfitSettings.
  std::function<double(std::size_t shot, std::size_t column, double time)> weight = {};
  /// Whether each shot's wavelet and strength are taken from the data, by the filter of
  /// MisfitSettings.
  bool estimates_sources = false;
  /// Its headroom is not used.
  ObjectiveSettings objective = {};
};

/// A model with a lower misfit than the one before, or the first of a stage.
struct Iterate {
  unsigned stage;
  /// Within the stage, from 0.
  unsigned iteration;
  double misfit;
  /// How many gradients all stages have taken so far.
  unsigned n_evaluations;
  /// The cells of the mesh, without a perfectly matched layer, and the steps of each shot.
  std::uint64_t n_cells;
  std::uint64_t n_steps;
};

/// How far an inversion has come. It is the same on all ranks.
struct InversionState {
  /// The last of the `history`, and the gradient there.
  std::vector<double> values;
  std::vector<double> gradient;
  std::vector<Iterate> history;
  Warnings warnings;
  /// All that invert() needs to go on as if it had never stopped, on any number of ranks. It holds
  /// the gradients since the mesh was last made.
  std::string checkpoint;
};

/// Lowers the misfit of least_squares(), stage by stage. The mesh and the step are chosen anew for
/// each stage, and whenever the model has moved too far for them. Collective.
/// @param problem What is sought.
/// @param settings How.
/// @param after_evaluation Is called on all ranks after each new gradient. An exception from it
/// ends the work.
/// @param checkpoint That of an earlier call with the same problem, or empty. Of the settings, only
/// the objective's and `n_iterations` may differ.
template <int dim>
InversionState invert(const InverseProblem<dim> &problem, const InversionSettings &settings,
                      const std::function<void(const InversionState &)> &after_evaluation = {},
                      std::string_view checkpoint = {});

} // namespace tetwave
