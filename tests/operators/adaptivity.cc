#include <support/planes.h>

#include <deal.II/grid/manifold_lib.h>

namespace tetwave::test::adaptivity {
namespace {

using namespace dealii;

/// The least volume of a cell over that of a cube on its longest edge.
template <int dim>
double worst_shape(const Triangulation<dim> &mesh) {
  double worst = 1;
  for (const auto &cell : mesh.active_cell_iterators()) {
    const tetwave::internal::Simplex shape = tetwave::internal::geometry_of(cell);
    worst = std::min(worst, shape.signed_volume() / std::pow(shape.longest_edge(), dim));
  }
  return worst;
}

template <int dim>
void expect_sound_refinements() {
  auto mesh = std::make_unique<Triangulation<dim>>();
  fill_box(*mesh, 2);
  const double first_shape = worst_shape(*mesh);
  std::mt19937 random(dim);
  for (unsigned round = 0; round < 18; ++round) {
    std::vector<double> limits; // on the volumes of the parts
    for (const auto &cell : mesh->active_cell_iterators()) {
      const bool marked =
          cell->center().distance(Point<dim>::unit_vector(0) * 0.3) < cell->diameter() ||
          random() % 40 == 0;
      if (marked)
        cell->set_refine_flag();
      limits.push_back(cell->measure() / (marked ? 2 : 1));
    }
    auto finer = std::make_unique<Triangulation<dim>>();
    const std::vector<unsigned> parents = refine_by_bisection(*mesh, *finer);
    mesh = std::move(finer);
    std::map<unsigned, double> areas; // a hanging node would leave a face with the id 0 inside
    double upper_volume = 0;
    for (const auto &cell : mesh->active_cell_iterators()) {
      ASSERT_LT(cell->measure(), 1.000001 * limits[parents[cell->active_cell_index()]]);
      upper_volume += cell->material_id() * cell->measure();
      for (const auto &face : cell->face_iterators())
        if (face->at_boundary()) {
          areas[face->boundary_id()] += face->measure();
          ASSERT_NEAR(face->center()[face->boundary_id() / 2], face->boundary_id() % 2, 1e-12);
        }
    }
    EXPECT_NEAR(upper_volume, 0.5, dim == 2 ? 0.1 : 1e-12);
    for (unsigned side = 0; side < 2 * dim; ++side)
      EXPECT_NEAR(areas[side], 1, 1e-12);
    EXPECT_GT(worst_shape(*mesh), first_shape / (dim == 2 ? 2 : 5)) << round;
  }
}

TEST(Adaptivity, BisectionKeepsAMeshConformingAndItsCellsGood) {
  expect_sound_refinements<2>();
  expect_sound_refinements<3>();
}

template <int dim>
void expect_round_boundary() {
  auto mesh = std::make_unique<Triangulation<dim>>();
  GridGenerator::subdivided_hyper_cube_with_simplices(*mesh, 2, -1, 1);
  for (auto vertex = mesh->begin_vertex(); vertex != mesh->end_vertex(); ++vertex)
    vertex->vertex() /= std::max(vertex->vertex().norm(), 1.0);
  for (const auto &face : mesh->active_face_iterators())
    if (face->at_boundary()) {
      face->set_manifold_id(7);
      if constexpr (dim == 3)
        for (unsigned k = 0; k < 3; ++k)
          face->line(k)->set_manifold_id(7);
    }
  mesh->set_manifold(7, SphericalManifold<dim>());
  for (unsigned round = 0; round < 2; ++round) {
    mesh->set_all_refine_flags();
    auto finer = std::make_unique<Triangulation<dim>>();
    refine_by_bisection(*mesh, *finer, dim);
    mesh = std::move(finer);
  }
  for (const auto &face : mesh->active_face_iterators()) {
    ASSERT_EQ(face->manifold_id() == 7, face->at_boundary());
    for (unsigned k = 0; k < dim && face->at_boundary(); ++k)
      ASSERT_NEAR(face->vertex(k).norm(), 1, 1e-10);
  }
}

TEST(Adaptivity, NewVerticesLieOnTheManifolds) {
  expect_round_boundary<2>();
  expect_round_boundary<3>();
}

TEST(OnAnyRanks, ATransferKeepsWhatTheTargetCanHold) {
  const auto cubic = [](const PlanePoint &x, unsigned a) {
    return std::pow(x[0] - 2 * x[1] + a, 3) + x[0] * x[1];
  };
  for (const auto &[from, to] :
       {std::pair{"ML3n12", "ML4n18"}, {"ML3n12", "DG3b"}, {"DG3b", "ML3n12"}}) {
    const Sheet source(rectangle({0, 0}, {1, 1}, 0.2), from, 2);
    const auto other = rectangle({0, 0}, {1, 1}, 0.25);
    for (const auto &cell : other->active_cell_iterators())
      if (cell->is_locally_owned() && cell->center()[0] < 0.4)
        cell->set_refine_flag();
    auto finer = empty_mesh<2>();
    EXPECT_GT(refine_by_bisection(*other, *finer, 2).size(), 60);
    const Sheet target(std::move(finer), to, 2);
    Distributed moved = target.vector();
    FieldTransfer<2>(source.handler, target.handler).interpolate(source.interpolant(cubic), moved);
    EXPECT_LT(relative_distance(moved, target.interpolant(cubic)), 1e-12) << from << to;
  }
}

TEST(OnAnyRanks, ASimulationHandsOverToAStepper) {
  start_mpi();
  Triangulation<3> serial;
  fill_box(serial, 3);
  SimulationSetup<3> setup;
  setup.method = "ML3n32";
  setup.materials = {Material<3>::elastic(1, 1.7, 1)};
  setup.initial_value = [](const Coordinates<3> &x) {
    return Coordinates<3>{std::cos(3 * x[0]), x[2] * x[0], std::sin(2 * x[1])};
  };
  setup.time = {0.4, 0.002};
  Simulation<3> simulation(SimulationMesh<3>::from_triangulation(serial), setup);
  simulation.advance(100);

  const Box box("ML3n32", 3, 3, Spread::shared_with_artificial);
  Distributed u = box.vector();
  Distributed v = u;
  get_solution(simulation, box.handler, u);
  get_velocity(simulation, box.handler, v);
  WaveStepper<3> stepper(WaveOperator<3>(box.handler, Material<3>::elastic(1, 1.7, 1)), {0, 0.002});
  stepper.set_initial_values(u, v);
  stepper.advance(100);
  stepper.get_solution(u);
  simulation.run();
  get_solution(simulation, box.handler, v);
  EXPECT_LT(relative_distance(u, v), 1e-6);
}

TEST(Adaptivity, RefusesWhatItCannotDo) {
  const Sheet small(rectangle({0, 0}, {1, 1}, 0.5), "ML2n7");
  const Sheet wide(rectangle({0, 0}, {2, 1}, 0.5), "ML2n7");
  const Sheet pairs(rectangle({0, 0}, {1, 1}, 0.5), "ML2n7", 2);
  EXPECT_TRUE(refuses([&] { FieldTransfer<2>(small.handler, wide.handler); }, "outside the mesh"));
  EXPECT_TRUE(refuses([&] { FieldTransfer<2>(small.handler, pairs.handler); }, "1 components"));
  Distributed wrong = wide.vector();
  EXPECT_TRUE(refuses(
      [&] { FieldTransfer<2>(wide.handler, small.handler).interpolate(wide.vector(), wrong); },
      "entries"));

  Triangulation<2> coarse;
  Triangulation<2> fine;
  fill_box(coarse, 2);
  EXPECT_TRUE(refuses([&] { refine_by_bisection(coarse, coarse); }, "a fine one without"));
  coarse.begin_active()->set_refine_flag();
  EXPECT_TRUE(refuses([&] { refine_by_bisection(coarse, fine, 50); }, "limit"));
  coarse.execute_coarsening_and_refinement();
  EXPECT_TRUE(refuses([&] { refine_by_bisection(coarse, fine); }, "hanging nodes"));
}

} // namespace
} // namespace tetwave::test::adaptivity
