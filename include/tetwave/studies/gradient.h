#pragma once

/// \file
/// The misfit of a survey as a function of a vector of material values, and its exact gradient.

#include <tetwave/studies/case.h>

#include <filesystem>

namespace tetwave {

/// What an entry of a model is a value of.
enum class ModelProperty { density, p_speed, s_speed };

struct BasisTerm {
  std::size_t entry;
  double weight;
};

/// How a vector changes the materials of a set-up, which must be isotropic where it does. At each
/// point, a property is the set-up's own, plus a weighted sum of how far some entries are from
/// their `values`.
template <int dim>
struct ModelBasis {
  /// Appends the terms at a point in the set-up's material with this index. One thread calls at a
  /// time.
  using Terms =
      std::function<void(std::size_t material, const Coordinates<dim> &, std::vector<BasisTerm> &)>;

  /// By entry, like the next.
  std::vector<double> values;
  std::vector<ModelProperty> properties;
  Terms terms;
  /// Whether the terms depend on the point even in materials that do not vary.
  bool varies = false;
  /// If the entries are the points of a grid, for one property after another: the coordinates along
  /// its axes, slowest first. Else it is empty.
  std::vector<std::vector<double>> axes = {};
};

/// An entry for each property and then each material, which is added throughout that one. Its value
/// is that of a uniform material, and 0 for one that varies.
template <int dim>
ModelBasis<dim> basis_by_material(const SimulationSetup<dim> &setup,
                                  const std::vector<ModelProperty> &properties);

/// Entries at the points of a grid with ascending `axes`, of which x is the slowest, and straight
/// lines between them. They change one of the set-up's materials, and have its values.
template <int dim>
ModelBasis<dim>
basis_on_grid(const SimulationSetup<dim> &setup, const std::array<std::vector<double>, dim> &axes,
              const std::vector<ModelProperty> &properties, std::size_t material = 0);

/// The set-up's materials for another vector.
template <int dim>
std::vector<MaterialRegion<dim>> materials_at(const SimulationSetup<dim> &setup,
                                              const ModelBasis<dim> &basis,
                                              const std::vector<double> &values);

struct ShotMisfit {
  double value = 0;
  /// Its derivative by each of the traces' values.
  std::vector<double> slopes;
};

/// Judges the traces of one shot. It is called on one rank, for some of the shots.
using MisfitFunction = std::function<ShotMisfit(std::size_t shot, const Traces &)>;

/// The data of a shot, with the columns of its traces, at any times. A column that is not there is
/// not a number. They are asked for anew each time, so memory need not grow with the shots.
using ShotData = std::function<Traces(std::size_t shot)>;

/// What least_squares() does beyond the plain sum.
struct MisfitSettings {
  /// Multiplies ours less the data, for a shot, a column and a time: a window or a weight. Empty
  /// is 1.
  std::function<double(std::size_t shot, std::size_t column, double time)> weight = {};
  /// If it is not 0, the traces first pass the filter that brings them nearest to the data, which
  /// stands for the shot's true wavelet. It shifts them by up to this time, in steps of
  /// `filter_spacing`.
  double filter_reach = 0;
  double filter_spacing = 0;
};

/// Half the sum of the squares of ours less the data, at those of our samples that the data cover,
/// times the interval of those.
MisfitFunction least_squares(ShotData data, MisfitSettings settings = {});

/// The derivatives of the misfit by one source.
template <int dim>
struct SourceGradient {
  std::size_t shot;
  /// The index in the set-up.
  std::size_t source;
  /// By a factor on all of it.
  double by_amplitude;
  /// By each entry of its moment, if it lies in a solid.
  std::array<Coordinates<dim>, dim> by_moment;
  /// At each step: a change of the wavelet changes the misfit by the sum of its products with
  /// these, times the step. That is exact for a sampled change.
  std::vector<double> by_wavelet;
};

template <int dim>
struct Gradient {
  double misfit = 0;
  std::vector<double> shot_misfits;
  /// The derivative by each entry.
  std::vector<double> by_entry;
  /// For each entry, how strongly the waves of the sources and of the receivers have both reached
  /// it, and the volume that it stands for. An optimiser can scale its steps with them.
  std::vector<double> illumination;
  std::vector<double> volumes;
  /// Only if the settings ask for them, and for up to 100 sources of a shot that are no parts.
  std::vector<SourceGradient<dim>> sources;
  /// How often a shot has gone forwards over its steps; 1 if they all fit in memory.
  double n_passes = 0;
};

struct ObjectiveSettings {
  /// The bytes that each rank may take for the fields of earlier steps; 0 is a quarter of its share
  /// of the machine's. With less, steps are taken again from saved states.
  double memory = 0;
  /// If it is given, those states go into files there.
  std::filesystem::path folder = {};
  /// Each group of ranks has the whole mesh and some of the shots; 0 makes as many as there can be.
  unsigned n_groups = 0;
  /// An automatic step is so many times shorter, which leaves room for faster materials.
  double headroom = 1;
  bool with_sources = false;
  /// If given, it is told after each shot. An exception from it ends the work on all ranks.
  Progress progress = {};
};

/// The misfit of all shots as a function of a vector. Its gradient is that of the discrete scheme,
/// from the transpose of each step, and so agrees with differences of misfit() to round-off.
///
/// The mesh, the step, the perfectly matched layer and the fit of Q are chosen once, for the
/// set-up's own materials. It takes mass-lumped elements on straight cells, and refuses local
/// steps, corrected traces, averaged materials, sponges, plane waves and given fields. Every
/// function is collective.
///
/// @code
/// const auto basis = tetwave::basis_by_material(setup, {tetwave::ModelProperty::p_speed});
/// tetwave::Objective<2> objective({mesh, setup}, basis, tetwave::least_squares(data));
/// const tetwave::Gradient<2> found = objective.gradient(basis.values);
/// @endcode
template <int dim>
class Objective {
public:
  /// Without shots, all sources go off together.
  Objective(const Discretization<dim> &problem, const ModelBasis<dim> &basis, MisfitFunction misfit,
            const ObjectiveSettings &settings = {});
  Objective(Objective &&other) noexcept;
  Objective &operator=(Objective &&other) noexcept;
  ~Objective();

  /// Values that make no material, or blow the field up, are an InputError.
  double misfit(const std::vector<double> &values);
  Gradient<dim> gradient(const std::vector<double> &values);
  /// On all ranks.
  Traces traces(const std::vector<double> &values, std::size_t shot);

  double step() const;
  std::uint64_t n_steps() const;
  /// How many times faster than the set-up's the materials may get, before the step is unstable.
  double speed_limit() const;
  /// As those of a Simulation.
  Warnings warnings() const;

private:
  class Implementation;
  std::unique_ptr<Implementation> self;
};

} // namespace tetwave
