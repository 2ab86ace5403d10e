#include <tetwave/simulation/simulation_mesh.h>

#include "base/errors.h"
#include "mesh/gmsh_reader.h"
#include "mesh/improve.h"
#include "mesh/triangulation.h"
#include "simulation/checkpoints/checkpoint.h"
#include "simulation/checkpoints/plan.h"
#include "simulation/setup/mesh_file.h"
#include "space/joining.h"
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
      [&] {
        return make_box(to_vec3(lower), to_vec3(upper), counts_in_space<dim>(subdivisions), dim);
      },
      {periodic[0], periodic[1], dim == 3 && periodic.back()}, comm));
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::from_gmsh(const std::filesystem::path &file,
                                                   MPI_Comm comm) {
  return from_gmsh(file, CellShapes::as_given, comm);
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::from_gmsh(const std::filesystem::path &file,
                                                   CellShapes shapes, MPI_Comm comm) {
  return from_gmsh(file, MeshFileOptions{shapes}, comm);
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::from_gmsh(const std::filesystem::path &file,
                                                   const MeshFileOptions &options, MPI_Comm comm) {
  return SimulationMesh(distribute_file(
      [&] { return read_gmsh(file, options.shapes == CellShapes::curved, dim); }, options, comm));
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::bricks(const LayeredBox<dim> &box,
                                                const std::array<unsigned, dim> &subdivisions,
                                                MPI_Comm comm) {
  return SimulationMesh(
      distribute_mesh([&] { return make_bricks(Layers(box), counts_in_space<dim>(subdivisions)); },
                      AnyBox(box).periodic, comm));
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::lattice(const LayeredBox<dim> &box,
                                                 const CellSizes<dim> &sizes, MPI_Comm comm) {
  return SimulationMesh(distribute_lattice(Layers(box), with_dimension<3>(sizes), comm));
}

template <int dim>
SimulationMesh<dim>
SimulationMesh<dim>::from_triangulation(const dealii::Triangulation<dim, dim> &triangulation,
                                        MPI_Comm comm) {
  return SimulationMesh(distribute_mesh([&] { return to_tet_mesh(triangulation); }, {}, comm));
}

template <int dim>
SimulationMesh<dim> SimulationMesh<dim>::from_checkpoint(const std::filesystem::path &file,
                                                         MPI_Comm comm) {
  return in_context(file.string(), [&] {
    const CheckpointFile checkpoint(file, comm);
    if (!checkpoint.header.contains("mesh bytes"))
      reject("a checkpoint of format 1 holds no mesh");
    const std::string bytes = checkpoint.meshes();
    std::string_view rest = bytes;
    MeshPart stored = unpack_mesh(rest, comm);
    if (stored.dim != dim)
      reject("the checkpoint is of a run in {} dimensions", stored.dim);
    return SimulationMesh(std::move(stored));
  });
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

template class SimulationMesh<2>;
template class SimulationMesh<3>;

} // namespace tetwave
