#pragma once

/// \file
/// A wave problem apart from how finely it is solved, so that it can be run more than once.

#include <tetwave/simulation/simulation.h>

namespace tetwave {

namespace internal {
struct CaseData;
}

/// All that decides how accurate a run is, and nothing that changes the true answer.
template <int dim>
struct Resolution {
  Resolution() = default;
  /// Takes the members that a set-up has too.
  explicit Resolution(const SimulationSetup<dim> &setup);

  Method<dim> method = Method<dim>(dim == 3 ? "ML3n32" : "ML3n12");

  /// For a Case that has only a box: its lattice is that of sizes_for_waves().
  double elements_per_wavelength = 0;
  bool focus = false;
  /// Whether that lattice has faces wherever a material that varies jumps at one z throughout.
  bool follow_jumps = false;
  /// Cells are this many times smaller, from 0.25 to 64. A given mesh takes only whole numbers, and
  /// its edges are cut into so many pieces.
  double refinement = 1;

  /// Its `end_time` is not used; that belongs to the Case.
  TimeSettings time;
  /// The next five are as in SimulationSetup and Boundaries.
  Precision precision = Precision::double_precision;
  bool fit_points = false;
  unsigned material_samples = 0;
  double profile_error = 1e-4;
  double pml_refinement = 1;
  /// As `error` and `band` in AttenuationSettings. The reference frequency stays that of the Case.
  double q_error = 0.02;
  std::array<double, 2> q_band{};
  /// As in Boundaries.
  double pml_reflection = 0;
};

/// Sources and receivers as they lie on one mesh.
template <int dim>
struct Points {
  std::vector<Source<dim>> sources;
  std::vector<Receiver<dim>> receivers;
  /// For each shot, the indices of its sources. Without shots, all go off together.
  std::vector<std::vector<std::size_t>> shots = {};
};

/// What a Simulation takes, for one Case at one Resolution.
template <int dim>
struct Discretization {
  SimulationMesh<dim> mesh;
  SimulationSetup<dim> setup;
  /// As in Points.
  std::vector<std::vector<std::size_t>> shots = {};
  /// What users should be told of points that were moved, because the mesh's flat faces miss a
  /// surface of the box.
  std::vector<std::string> notes = {};
};

/// A wave problem: a domain, with the materials, boundaries, sources, receivers and end time of a
/// set-up. It never changes, and copies are cheap.
///
/// @code
/// const Case<3> problem(box, setup);
/// Resolution<3> resolution;
/// resolution.elements_per_wavelength = 3;
/// const Traces coarse = run(problem, resolution);
/// resolution.refinement = 1.5;
/// const std::vector<Misfit> errors = misfits(problem, coarse, run(problem, resolution));
/// @endcode
template <int dim>
class Case {
public:
  /// Gives the points for a mesh, and for a set-up that has the Resolution's members. It is called
  /// on all ranks.
  using Placement =
      std::function<Points<dim>(const SimulationMesh<dim> &, const SimulationSetup<dim> &)>;

  /// On a lattice whose cells follow the wavelength.
  Case(const LayeredBox<dim> &box, const SimulationSetup<dim> &setup,
       MPI_Comm comm = MPI_COMM_WORLD);
  /// On a lattice with these sizes.
  Case(const LayeredBox<dim> &box, const CellSizes<dim> &sizes, const SimulationSetup<dim> &setup,
       MPI_Comm comm = MPI_COMM_WORLD);
  /// On bricks of six tetrahedra.
  Case(const LayeredBox<dim> &box, const std::array<unsigned, dim> &subdivisions,
       const SimulationSetup<dim> &setup, MPI_Comm comm = MPI_COMM_WORLD);
  Case(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup);

  /// The same problem with shots, or with points that depend on the mesh, as those of
  /// surface_sources() do. The set-up's own points then only say where the lattice must be fine.
  Case with_placement(Placement placement) const;

  const SimulationSetup<dim> &setup() const;

  /// Makes the mesh. Collective. One that would not fit in memory is an InputError.
  Discretization<dim> discretize(const Resolution<dim> &resolution) const;

  /// For the library's own use.
  explicit Case(const internal::CaseData &data);
  const internal::CaseData &data() const { return *shared; }

private:
  std::shared_ptr<const internal::CaseData> shared;
};

/// The traces of all the sources together, on every rank. Collective.
template <int dim>
Traces run(const Case<dim> &problem, const Resolution<dim> &resolution,
           const Progress &progress = {});

/// How far one quantity at one receiver is from the truth, or from other traces.
struct Misfit {
  /// The index in the set-up.
  std::size_t receiver = 0;
  Quantity quantity = Quantity::field;
  /// The root mean square of the difference over time and components, over that of the reference.
  /// It is empty where the reference is zero but the trace is not, or where runs do not converge.
  std::optional<double> relative_l2 = {};
  /// The index among the shots, if there are any.
  std::size_t shot = 0;
};

/// By receiver and then quantity. The reference may have other times, if they are evenly spaced.
template <int dim>
std::vector<Misfit> misfits(const Case<dim> &problem, const Traces &traces,
                            const Traces &reference);

} // namespace tetwave
