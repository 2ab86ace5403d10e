#include <support/dealii.h>

#include <physics/local_assembler.h>

#include <deal.II/fe/fe_simplex_p_bubbles.h>
#include <deal.II/numerics/data_out.h>

namespace tetwave::test {
namespace {

using namespace dealii;

/// The largest nodal error of the static problem whose solution has the element's degree.
double static_error(const ElementDefinition<3> &element, const Material<3> &material) {
  const auto fe = internal::make_element<3>(element, material.n_components());
  ShuffledSpace space(*fe, fe->n_dofs_per_cell() > 100 ? 1 : 2, 7);
  DoFHandler<3> &handler = space.handler;
  DoFRenumbering::Cuthill_McKee(handler);
  orient_edge_dofs(handler);

  const PowerSolution exact(material, element.degree());
  AffineConstraints<double> constraints;
  VectorTools::interpolate_boundary_values(linear_mapping(), handler, 0, exact, constraints);
  constraints.close();
  DynamicSparsityPattern couplings(handler.n_dofs());
  DoFTools::make_sparsity_pattern(handler, couplings, constraints, false);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> matrix(pattern);
  Vector<double> solution(handler.n_dofs());

  FEValues<3> values(linear_mapping(), *fe, QCollapsedGauss<3>(2 * fe->degree - 2),
                     update_values | update_gradients | update_quadrature_points |
                         update_JxW_values);
  for (const auto &cell : handler.active_cell_iterators()) {
    values.reinit(cell);
    FullMatrix<double> local(fe->n_dofs_per_cell());
    add_stiffness(values, material, local);
    constraints.distribute_local_to_global(local, exact.cell_load(values), dofs_of(cell), matrix,
                                           solution);
  }
  SparseDirectUMFPACK().solve(matrix, solution);
  constraints.distribute(solution);

  Vector<double> expected(handler.n_dofs());
  VectorTools::interpolate(linear_mapping(), handler, exact, expected);
  solution -= expected;
  return solution.linfty_norm();
}

TEST(MassLumped, ConformsOnAShuffledMesh) {
  for (const std::string &name : ElementDefinition<3>::built_in_names()) {
    const internal::ConformityErrors errors = internal::measure_conformity<3>(name);
    EXPECT_LT(errors.jump, 1e-9) << name;
    EXPECT_LT(errors.support_points, 1e-13) << name;
    EXPECT_LT(errors.off_diagonal_mass, 1e-9) << name;
  }
}

TEST(MassLumped, ConformsAfterGlobalRefinement) {
  for (const char *name : {"ML2", "ML3n32"}) {
    const FE_SimplexMassLumped<3> fe(name);
    ShuffledSpace space(fe, 1, 3);
    space.triangulation.refine_global(2);
    space.handler.distribute_dofs(fe);
    orient_edge_dofs(space.handler);
    EXPECT_LT(internal::measure_conformity<3>(space.handler, name).jump, 1e-9) << name;
  }
}

TEST(MassLumped, SolvesPoissonAndElasticityExactly) {
  for (const std::string &name : only_quick(ElementDefinition<3>::built_in_names()))
    for (const Material<3> &material : scalar_and_vector_materials())
      EXPECT_LT(static_error(name, material), 1e-9) << name << ' ' << material.n_components();
}

TEST(MassLumped, FifteenNodesAreDealIIsBubbleElement) {
  const FE_SimplexMassLumped<3> ours("ML2n15");
  const FE_SimplexP_Bubbles<3> theirs(2);
  ASSERT_EQ(ours.n_dofs_per_cell(), theirs.n_dofs_per_cell());
  const QCollapsedGauss<3> rule(8);
  for (const Point<3> &x : rule.get_points())
    for (unsigned i = 0; i < ours.n_dofs_per_cell(); ++i)
      ASSERT_NEAR(ours.shape_value(i, x), theirs.shape_value(i, x), 1e-12);
}

TEST(MassLumped, WritesThroughDataOut) {
  const FE_SimplexMassLumpedVector<3> fe("ML3n32");
  ShuffledSpace space(fe, 1, 2);
  orient_edge_dofs(space.handler);
  Vector<double> field(space.handler.n_dofs());
  const PowerSolution exact(Material<3>::elastic(1, 2, 1), 3);
  VectorTools::interpolate(linear_mapping(), space.handler, exact, field);
  DataOut<3> output;
  output.add_data_vector(space.handler, field, "u");
  output.build_patches(linear_mapping());
  ASSERT_EQ(output.get_patches().size(), 5U);
  for (const auto &patch : output.get_patches())
    for (unsigned vertex = 0; vertex < 4; ++vertex)
      EXPECT_NEAR(patch.data(2, vertex), exact.value(patch.vertices[vertex], 2), 1e-5);
}

TEST(MassLumped, QuadratureHasItsDegree) {
  const auto factorial = [](unsigned n) { return std::tgamma(n + 1); };
  for (unsigned degree = 0; degree <= 20; ++degree) {
    const unsigned a = degree / 3;
    const unsigned b = degree - a;
    const auto integral = [&](const auto &rule, unsigned last_axis) {
      double sum = 0;
      for (unsigned q = 0; q < rule.size(); ++q)
        sum +=
            rule.weight(q) * std::pow(rule.point(q)[0], a) * std::pow(rule.point(q)[last_axis], b);
      return sum / (factorial(a) * factorial(b));
    };
    EXPECT_TRUE(
        is_close(integral(QCollapsedGauss<3>(degree), 2), 1 / factorial(degree + 3), 1e-12));
    if (degree <= 13) {
      EXPECT_TRUE(
          is_close(integral(QSymmetricFace<3>(degree), 1), 1 / factorial(degree + 2), 1e-11));
    }
  }
}

} // namespace
} // namespace tetwave::test
