#include <tetwave/simulation/simulation_mesh.h>

#include "mesh/gmsh_reader.h"
#include "mesh/triangulation.h"
#include "space/partition.h"

namespace tetwave {

using namespace internal;

template <int dim>
SimulationMesh<dim>::SimulationMesh(MeshPart &&own_part)
    : part(std::make_shared<const MeshPart>(std::move(own_part))) {}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::box(const Coordinates<dim> &lower,
                                             const Coordinates<dim> &upper,
                                             const std::array<unsigned, dim> &subdivisions,
                                             const std::array<bool, dim> &periodic, MPI_Comm comm) {
  return SimulationMesh(distribute_mesh(
      [&] { return make_box(to_vec3(lower), to_vec3(upper), subdivisions); }, periodic, comm));
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::from_gmsh(const std::filesystem::path &file,
                                                   MPI_Comm comm) {
  return SimulationMesh(distribute_mesh([&] { return read_gmsh(file); }, {}, comm));
}

template <int dim>
SimulationMesh<dim>
SimulationMesh<dim>::from_triangulation(const dealii::Triangulation<dim, dim> &triangulation,
                                        MPI_Comm comm) {
  return SimulationMesh(distribute_mesh([&] { return to_tet_mesh(triangulation); }, {}, comm));
}

template <int dim>
std::uint64_t SimulationMesh<dim>::n_cells() const {
  return part->n_global;
}

template <int dim>
const std::vector<std::string> &SimulationMesh<dim>::notes() const {
  return part->notes;
}

template <int dim>
const Warnings &SimulationMesh<dim>::warnings() const {
  return part->warnings;
}

template class SimulationMesh<3>;

} // namespace tetwave
