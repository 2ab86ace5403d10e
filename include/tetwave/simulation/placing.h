#pragma once

/// \file
/// Putting sources and receivers on a mesh. The functions that take a mesh are collective, and give
/// the same on every rank.

#include <tetwave/simulation/setup.h>
#include <tetwave/simulation/simulation_mesh.h>

namespace tetwave {

/// Above or below each point, the greatest z of the mesh (in 2-D its y), or else the least; nothing
/// where it has no cell.
template <int dim>
std::vector<std::optional<double>> surface_heights(const SimulationMesh<dim> &mesh,
                                                   const std::vector<Coordinates<dim>> &points,
                                                   bool greatest = true);

/// As surface_heights(), but for the top of the solids, which under water is the sea floor.
template <int dim>
std::vector<std::optional<double>>
ground_heights(const SimulationMesh<dim> &mesh, const std::vector<MaterialRegion<dim>> &materials,
               const std::vector<Coordinates<dim>> &points, bool greatest = true);

/// A property of the material at each point; nothing outside the mesh, and the mean on an
/// interface.
template <int dim>
std::vector<std::optional<double>>
sample_materials(const SimulationMesh<dim> &mesh, const std::vector<MaterialRegion<dim>> &materials,
                 const std::vector<Coordinates<dim>> &points,
                 const std::function<double(const Material<dim> &)> &property);

/// A transducer: forces for each area, on the boundary faces with any of the tags.
template <int dim>
struct SurfaceLoad {
  std::vector<std::string> tags;
  Wavelet wavelet;
  /// Positive if it pushes. On a fluid or an acoustic material, the faces must be a free surface.
  double pressure = 0;
  /// Only on solids.
  Coordinates<dim> traction{};
  /// If given, it multiplies both.
  std::function<double(const Coordinates<dim> &)> profile = {};
};

/// The points that stand for it, with the method, materials and boundaries of the set-up.
template <int dim>
std::vector<Source<dim>> surface_sources(const SimulationMesh<dim> &mesh,
                                         const SimulationSetup<dim> &setup,
                                         const SurfaceLoad<dim> &load);

/// Channels for Quantity::fibre_strain, `spacing` apart along straight pieces between the corners.
/// The first is half a gauge from the start, and they are named F1, F2 and so on.
template <int dim>
std::vector<Receiver<dim>> fibre_channels(const std::vector<Coordinates<dim>> &corners,
                                          double gauge_length, double spacing);

} // namespace tetwave
