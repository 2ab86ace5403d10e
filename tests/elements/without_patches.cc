// What a program gets that replaces no function of deal.II: the right answer, or an exception.

#include <support/dealii.h>
#include <support/program.h>

#include <dealii/faults.h>

#include <tetwave/wave.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/hp/fe_values.h>
#include <deal.II/matrix_free/matrix_free.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace tetwave::test {
namespace {

using namespace dealii;

template <int dim>
void visit_cells(const DoFHandler<dim> &handler) {
  FEValues<dim> values(linear_mapping<dim>(), handler.get_fe(), QCollapsedGauss<dim>(2),
                       update_values);
  for (const auto &cell : handler.active_cell_iterators())
    values.reinit(cell);
}

void make_matrix_free(const DoFHandler<3> &handler) {
  MatrixFree<3>().reinit(linear_mapping(), handler, AffineConstraints<double>(),
                         QGaussSimplex<3>(2));
}

#if !DEAL_II_VERSION_GTE(9, 5, 0)
TEST(WithoutPatches, AForgottenOrientationIsAnException) {
  const FE_SimplexMassLumped<3> cubic("ML3n32");
  const FESystem<3> of_cubics(cubic, 3);
  const FESystem<3> with_face_nodes(FE_SimplexMassLumped<3>("ML2"), 2);
  const FE_SimplexMassLumpedVector<3> vector("ML3n32");
  for (const FiniteElement<3> *fe :
       std::vector<const FiniteElement<3> *>{&cubic, &of_cubics, &with_face_nodes, &vector})
    for (unsigned repeat = 0; repeat < 2; ++repeat) {
      ShuffledSpace space(*fe, 2, 5);
      for (const auto &use : {visit_cells<3>, make_matrix_free})
        EXPECT_TRUE(refuses<ExceptionBase>([&] { use(space.handler); }, "orient_edge_dofs"))
            << fe->get_name();
      orient_edge_dofs(space.handler);
      DoFRenumbering::random(space.handler);
      visit_cells(space.handler);
      make_matrix_free(space.handler);
    }
}
#elif TETWAVE_FAULT_EDGE_DIRECTIONS
TEST(WithoutPatches, APlainElementOfDegreeThreeIsAnException) {
  ShuffledSpace space(FE_SimplexMassLumped<3>("ML3n32"), 2, 5);
  const char *remedy = "distribute_dofs_by_edge_directions";
  EXPECT_TRUE(refuses<ExceptionBase>([&] { visit_cells(space.handler); }, remedy));
  EXPECT_TRUE(refuses<ExceptionBase>([&] { make_matrix_free(space.handler); }, remedy));
  EXPECT_TRUE(refuses([&] { orient_edge_dofs(space.handler); }, remedy));
}
#elif TETWAVE_FAULT_EDGE_TABLES
TEST(WithoutPatches, AForgottenOrientationOfTrianglesIsAnException) {
  Triangulation<2> mesh;
  internal::make_shuffled_mesh(mesh, 2, 3);
  DoFHandler<2> handler(mesh);
  handler.distribute_dofs(FESystem<2>(FE_SimplexMassLumped<2>("ML3n12"), 2));
  EXPECT_TRUE(refuses<ExceptionBase>([&] { visit_cells(handler); }, "orient_edge_dofs"));
  orient_edge_dofs(handler);
  visit_cells(handler);
}
#endif

TEST(WithoutPatches, OneCallMakesEveryElementConform) {
  for (const std::string &name : only_quick(ElementDefinition<3>::built_in_names())) {
    const internal::ConformityErrors errors = internal::measure_conformity<3>(name);
    EXPECT_LT(errors.jump + errors.support_points + errors.off_diagonal_mass, 1e-9) << name;
  }
  const internal::ConformityErrors errors = internal::measure_conformity<2>("ML4n18");
  EXPECT_LT(errors.jump + errors.support_points + errors.off_diagonal_mass, 1e-9);
}

/// Solves Poisson's equation, whose solution the element holds, with hp::FEValues.
template <int dim>
void expect_exact_with_variants(const char *name) {
  const ElementDefinition<dim> element(name);
  const double p = element.degree();
  const auto base = [](const Point<dim> &x) { return 1 + 0.3 * x[0] - 0.4 * x[1]; };
  const ScalarFunctionFromFunctionObject<dim> exact(
      [&](const Point<dim> &x) { return std::pow(base(x), p); });
  Triangulation<dim> mesh;
  internal::make_shuffled_mesh(mesh, 2, 3);
  DoFHandler<dim> handler(mesh);
  distribute_dofs_by_edge_directions(handler, element);
  DoFRenumbering::random(handler);
  const hp::MappingCollection<dim> mappings(linear_mapping<dim>());
  Vector<double> expected(handler.n_dofs());
  VectorTools::interpolate(mappings, handler, exact, expected);
  std::map<types::global_dof_index, double> on_boundary;
  VectorTools::interpolate_boundary_values(mappings, handler, 0, exact, on_boundary);
  for (const auto &[dof, value] : on_boundary)
    ASSERT_NEAR(value, expected[dof], 1e-12) << name;

  Vector<double> residual(handler.n_dofs());
  const QCollapsedGauss<dim> rule(2 * handler.get_fe().degree);
  hp::FEValues<dim> all(mappings, handler.get_fe_collection(), hp::QCollection<dim>(rule),
                        update_values | update_gradients | update_quadrature_points |
                            update_JxW_values);
  std::vector<Tensor<1, dim>> gradients(rule.size());
  for (const auto &cell : handler.active_cell_iterators()) {
    all.reinit(cell);
    const FEValues<dim> &values = all.get_present_fe_values();
    values.get_function_gradients(expected, gradients);
    const DofIndices dofs = dofs_of(cell);
    for (unsigned q = 0; q < rule.size(); ++q)
      for (unsigned i = 0; i < dofs.size(); ++i)
        residual[dofs[i]] +=
            values.JxW(q) *
            (gradients[q] * values.shape_grad(i, q) +
             0.25 * p * (p - 1) * std::pow(base(values.quadrature_point(q)), p - 2) *
                 values.shape_value(i, q));
  }
  for (const auto &entry : on_boundary)
    residual[entry.first] = 0;
  EXPECT_LT(residual.linfty_norm(), 1e-10) << name;
  DoFHandler<dim> plain(mesh);
  plain.distribute_dofs(FE_SimplexMassLumped<dim>(element));
  EXPECT_EQ(handler.n_dofs(), plain.n_dofs());
}

TEST(WithoutPatches, VariantsByEdgeDirectionsConform) {
  expect_exact_with_variants<3>("ML3n32");
  expect_exact_with_variants<2>("ML4n18");
#if TETWAVE_FAULT_EDGE_DIRECTIONS
  Triangulation<3> mesh;
  internal::make_shuffled_mesh(mesh, 1, 3);
  DoFHandler<3> handler(mesh);
  distribute_dofs_by_edge_directions<3>(handler, "ML3n32", 3);
  EXPECT_TRUE(refuses<ExceptionBase>([&] { visit_cells(handler); }, "hp::FEValues"));
#endif
}

TEST(WithoutPatches, TheFastOperatorTakesTheVariants) {
  start_mpi();
  Triangulation<3> mesh;
  internal::make_shuffled_mesh(mesh, 2, 3);
  DoFHandler<3> handler(mesh);
  distribute_dofs_by_edge_directions<3>(handler, "ML3n32", 3);
  renumber_for_wave_operator(handler);
  const auto cubic = [](const Point<3> &x) { return x[0] * x[0] * x[1]; };
  Vector<double> field(handler.n_dofs());
  VectorTools::interpolate(hp::MappingCollection<3>(linear_mapping()), handler,
                           VectorFunctionFromScalarFunctionObject<3>(cubic, 2, 3), field);
  Vector<double> product(field.size());
  WaveOperator<3>(handler, Material<3>::elastic(1, 2, 1)).vmult(product, field);
  // The field is a pure shear, whose energy is the integral of its squared gradient.
  EXPECT_NEAR(product * field, 4.0 / 9 + 1.0 / 5, 1e-11);
  const Point<3> point(0.3, 0.6, 0.2);
  EXPECT_NEAR(PointEvaluator<3>(handler, {point}).values(field)[0][2], cubic(point), 1e-12);
}

TEST(WithoutPatches, WhatDealIIGetsWrongIsAnException) {
  const FE_SimplexMassLumped<3> fe("ML2n15");
  ShuffledSpace space(fe, 1, 5);
#if TETWAVE_FAULT_GAUSS_RULES
  EXPECT_TRUE(
      refuses([&] { FEValues<3>(linear_mapping(), fe, QGaussSimplex<3>(5), update_values); },
              "QCollapsedGauss"));
#endif
#if TETWAVE_FAULT_MATRIX_FREE_DEGREE
  EXPECT_TRUE(refuses([&] { make_matrix_free(space.handler); }, "tetwave::patches"));
#else
  make_matrix_free(space.handler);
#endif
// Without MPI, 9.5 fails before it asks the element anything.
#if TETWAVE_FAULT_MULTIGRID && (defined(DEAL_II_WITH_MPI) || DEAL_II_VERSION_GTE(9, 6, 0))
  ShuffledSpace fine(fe, 1, 5);
  fine.triangulation.refine_global();
  fine.handler.distribute_dofs(fe);
  start_mpi();
  MGTwoLevelTransfer<3, LinearAlgebra::distributed::Vector<double>> transfer;
  EXPECT_TRUE(refuses([&] { transfer.reinit_geometric_transfer(fine.handler, space.handler); },
                      "tetwave::patches"));
#endif
#if TETWAVE_FAULT_PERIODIC_FACES
  AffineConstraints<double> constraints;
  const auto cell = space.handler.begin_active();
  EXPECT_TRUE(refuses(
      [&] { DoFTools::make_periodicity_constraints(cell->face(0), cell->face(1), constraints); },
      "tetwave::make_periodicity_constraints"));
#endif
}

} // namespace
} // namespace tetwave::test
