#pragma once

/// \file
/// Choosing a mesh, a method and a time scheme from the accuracy that is wanted.

#include <tetwave/simulation/setup.h>
#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave {

/// Sizes that give the slowest wave so many elements per wavelength at the sources' highest
/// frequency. They are smaller where a receiver is near a source. With `focus`, they are larger
/// where no wave can pass on its way to a receiver before the end time; the field there is then
/// wrong.
template <int dim>
CellSizes<dim> sizes_for_waves(const LayeredBox<dim> &box, const SimulationSetup<dim> &setup,
                               double elements_per_wavelength, bool focus = false);

/// What plan_simulation() or a Verification is asked for.
struct Request {
  /// The relative L2 misfit of each receiver's traces, from 1e-6 to 0.2.
  double tolerance = 0.01;
  /// Whether snapshots or norms of the field will be taken, so that it must be right everywhere.
  bool needs_field = false;

  /// Members of the set-up that stay as they are; the others are chosen.
  struct Kept {
    bool method = false;
    bool order = false;
    bool correct_traces = false;
    bool local_steps = false;
    bool step_fraction = false;
    bool quick_limit = false;
    bool precision = false;
    bool fit_points = false;
    bool attenuation_error = false;
    bool material_samples = false;
    bool profile_error = false;
    bool pml_refinement = false;
    bool pml_reflection = false;
  };
  Kept kept = {};
  /// The resolution and the focus of a lattice, as for sizes_for_waves(); they are chosen if empty.
  std::optional<double> elements_per_wavelength = {};
  std::optional<bool> focus = {};
  /// As in Resolution; they are chosen if empty.
  std::optional<bool> follow_jumps = {};
  std::optional<double> refinement = {};
};

/// The quickest single run that is likely to meet a Request; a Verification makes sure. It depends
/// on neither the machine nor the number of ranks.
template <int dim>
struct Plan {
  SimulationMesh<dim> mesh;
  SimulationSetup<dim> setup;
  /// 0 for a given mesh.
  double elements_per_wavelength = 0;
  bool focus = false;
  /// An estimate for the worst receiver. The plan aims at 0.4 of the tolerance, to leave a margin.
  double misfit = 0;
  /// What may keep the traces from meeting the tolerance.
  Warnings warnings = {};
};

/// Plans a run for waves from the set-up's sources to its receivers, on a lattice that it makes.
/// Collective.
template <int dim>
Plan<dim> plan_simulation(const Request &request, const LayeredBox<dim> &box,
                          const SimulationSetup<dim> &setup, MPI_Comm comm = MPI_COMM_WORLD);

/// The same on a given mesh. If no method suffices, it takes the most accurate and warns.
template <int dim>
Plan<dim> plan_simulation(const Request &request, const SimulationMesh<dim> &mesh,
                          const SimulationSetup<dim> &setup);

/// Sets only the order and what goes with it: the cheapest whose error is well below the method's
/// own. The request's tolerance is not used. Collective.
template <int dim>
TimeSettings cheapest_time_scheme(const Request &request, const SimulationMesh<dim> &mesh,
                                  const SimulationSetup<dim> &setup);

} // namespace tetwave
