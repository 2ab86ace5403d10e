#pragma once

// Triangulations of every kind, for tests of the public classes.

#include <base/communication.h>
#include <base/lanczos.h>
#include <mesh/triangulation.h>
#include <support/dealii.h>
#include <support/program.h>
#include <tetwave/wave.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>

#include <random>

namespace tetwave::test {

using Distributed = dealii::LinearAlgebra::distributed::Vector<double>;
using Ids = std::set<dealii::types::boundary_id>;

enum class Spread { serial, shared, shared_with_artificial, fully_distributed };

/// The unit cube in 6 n^3 cells of all orientations, with matching opposite sides. Those have the
/// ids 0 (x = 0) to 5 (z = 1), and the material id is 1 above z = 1/2. Or the like square.
template <int dim>
void fill_box(dealii::Triangulation<dim> &triangulation, unsigned n) {
  using namespace internal;
  TetMesh mesh = dim == 3 ? make_box(Vec3::Zero(), Vec3::Ones(), {n, n, n}) : make_square(n);
  std::mt19937 random(n);
  for (Vec3 &x : mesh.vertices)
    if (x.head(dim).minCoeff() > 0 && x.maxCoeff() < 1)
      x += 0.15 / n * Vec3{noise(random()), dim == 3 ? noise(random()) : 0, 0};
  for (VertexList &corners : mesh.cells) {
    std::shuffle(corners.begin(), corners.begin() + dim + 1, random);
    corners[3] = corners[dim];
  }
  std::shuffle(mesh.cells.begin(), mesh.cells.end(), random);
  mesh.orient_cells();
  fill_triangulation(mesh, triangulation);
  for (const auto &cell : triangulation.active_cell_iterators()) {
    cell->set_material_id(cell->center()[dim - 1] > 0.5 ? 1 : 0);
    for (const auto &face : cell->face_iterators())
      for (unsigned side = 0; side < 2 * dim; ++side)
        if (std::abs(face->center()[side / 2] - side % 2) < 1e-9)
          face->set_boundary_id(side);
  }
}

inline std::unique_ptr<dealii::Triangulation<3>>
make_box_triangulation(unsigned n, [[maybe_unused]] Spread spread) {
  auto serial = std::make_unique<dealii::Triangulation<3>>();
  fill_box(*serial, n);
#ifdef DEAL_II_WITH_MPI
  if (spread == Spread::serial)
    return serial;
  // Oblique slabs, whose ranks are not in the order of the cells.
  const auto partition = [](const dealii::Triangulation<3> &whole) {
    for (const auto &cell : whole.active_cell_iterators())
      cell->set_subdomain_id(static_cast<unsigned>(cell->center() * dealii::Point<3>(4, 1, 2)) %
                             internal::n_ranks(MPI_COMM_WORLD));
  };
  if (spread == Spread::fully_distributed) {
    partition(*serial);
    auto pieces =
        std::make_unique<dealii::parallel::fullydistributed::Triangulation<3>>(MPI_COMM_WORLD);
    pieces->create_triangulation(
        dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
            *serial, MPI_COMM_WORLD));
    return pieces;
  }
  using Shared = dealii::parallel::shared::Triangulation<3>;
  auto shared = std::make_unique<Shared>(MPI_COMM_WORLD, Shared::none,
                                         spread == Spread::shared_with_artificial,
                                         Shared::partition_custom_signal);
  for (auto *signal : {&shared->signals.create, &shared->signals.post_refinement})
    signal->connect([partition, &whole = *shared] { partition(whole); });
  shared->copy_triangulation(*serial);
  return shared;
#else
  return serial;
#endif
}

/// Far too fast to be resolved, so that every unknown counts.
template <int dim = 3>
struct Rough : dealii::Function<dim> {
  Rough(unsigned n_components, double phase) : dealii::Function<dim>(n_components), phase(phase) {}
  double value(const dealii::Point<dim> &x, unsigned a) const override {
    return std::sin(phase + a +
                    x * internal::to_point<dim>(internal::Vec3(17 + a, 23, 31 * phase)));
  }
  double phase;
};

/// A method's unknowns on the box.
struct Box {
  Box(const Method<3> &method, unsigned n_components, unsigned n, Spread spread = Spread::serial)
      : triangulation(make_box_triangulation(n, spread)), handler(*triangulation) {
    const auto scalar = method.is_mass_lumped()
                            ? FE_SimplexMassLumped<3>(method.element()).clone()
                            : FE_SimplexOrthogonalDG<3>(method.degree()).clone();
    handler.distribute_dofs(
        *(n_components == 1 ? scalar->clone() : dealii::FESystem<3>(*scalar, 3).clone()));
  }

  /// Returns the new number of each owned unknown.
  DofIndices shuffle_dofs() {
    DofIndices numbers(handler.locally_owned_dofs().begin(), handler.locally_owned_dofs().end());
    std::shuffle(numbers.begin(), numbers.end(), std::mt19937(1));
    handler.renumber_dofs(numbers);
    return numbers;
  }

  Distributed vector() const {
    return {handler.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(handler),
            internal::n_ranks(internal::communicator_of(handler)) > 1
                ? internal::communicator_of(handler)
                : MPI_COMM_SELF};
  }

  template <typename VectorType = Distributed>
  VectorType interpolant(const dealii::Function<3> &function) const {
    VectorType values;
    if constexpr (std::is_same_v<VectorType, Distributed>)
      values.reinit(vector());
    else
      values.reinit(handler.n_dofs());
    dealii::VectorTools::interpolate(linear_mapping(), handler, function, values);
    return values;
  }

  template <typename VectorType = Distributed>
  VectorType rough(double phase = 1) const {
    return interpolant<VectorType>(Rough(handler.get_fe().n_components(), phase));
  }

  std::unique_ptr<dealii::Triangulation<3>> triangulation;
  dealii::DoFHandler<3> handler;
};

template <typename VectorType>
double relative_distance(VectorType values, const VectorType &reference) {
  return (values -= reference).l2_norm() / reference.l2_norm();
}

inline Material<3> graded(unsigned n_components, const dealii::Point<3> &x) {
  const double density = 1.5 + std::sin(3 * x[0] + x[2]) / 2;
  const double speed = 1 + 0.4 * x[1];
  return n_components == 1 ? Material<3>::acoustic(density, speed)
                           : Material<3>::vti(density, 2 * speed, speed, 0.2, 0.1, 0.15);
}

inline MaterialMap<3> layered(unsigned n_components) {
  return MaterialMap<3>::by_id(
      {{0, graded(n_components, {0, 0, 0})}, {1, graded(n_components, {0.5, 1, 0})}});
}

inline MaterialMap<3> smoothly_graded(unsigned n_components) {
  return MaterialMap<3>::by_point(
      [=](const auto & /*cell*/, const dealii::Point<3> &x) { return graded(n_components, x); });
}

} // namespace tetwave::test
