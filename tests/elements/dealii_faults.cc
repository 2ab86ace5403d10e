// Each fault of source/dealii/faults.h, with deal.II's own elements wherever those show it. A test
// that fails on a new version says that a fault has come or gone.

#include <support/dealii.h>
#include <support/program.h>

#include <dealii/faults.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_simplex_p_bubbles.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/matrix_free/evaluation_template_factory.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>
#include <deal.II/numerics/data_out.h>

#include <sys/wait.h>
#include <unistd.h>

namespace tetwave::test {
namespace {

using namespace dealii;

/// Runs a check in a process of its own, since many of the faults crash.
bool goes_wrong(const std::function<bool()> &is_right) {
  const pid_t child = fork();
  if (child == 0) {
    close(STDERR_FILENO);
    MultithreadInfo::set_thread_limit(1);
    try {
      _exit(is_right() ? 0 : 1);
    } catch (...) {
      _exit(1);
    }
  }
  int status = 0;
  waitpid(child, &status, 0);
  return status != 0;
}

bool is_exact_to(const Quadrature<3> &rule, unsigned degree) {
  double sum = 0;
  for (unsigned q = 0; q < rule.size(); ++q)
    sum += rule.weight(q) * std::pow(rule.point(q)[0], degree);
  return std::abs(sum * (degree + 1) * (degree + 2) * (degree + 3) - 1) < 1e-10;
}

TEST(DealIIFaults, EdgeDirections) {
  const auto is_right = [] {
    Triangulation<3> mesh;
    internal::make_shuffled_mesh(mesh, 2, 1);
    return std::all_of(
        mesh.begin_active(), Triangulation<3>::active_cell_iterator(mesh.end()),
        [&](const auto &cell) {
          const bool is_plain = cell.line(0)->vertex_index(0) == cell.vertex_index(0);
          // The code of a line that runs the cell's way became 0 in 9.7.
          return is_plain == (cell.line_orientation(0) == !DEAL_II_VERSION_GTE(9, 7, 0));
        });
  };
  EXPECT_EQ(goes_wrong(is_right), TETWAVE_FAULT_EDGE_DIRECTIONS);
}

// A table of one row is short enough for that of the system, which has room for two.
TEST(DealIIFaults, FaceTables) {
  struct Marked : FE_SimplexP_Bubbles<3> {
    Marked() : FE_SimplexP_Bubbles<3>(2) {
      adjust_quad_dof_index_for_face_orientation_table[0] = Table<2, int>(1, 8);
      adjust_quad_dof_index_for_face_orientation_table[0](0, 6) = 7;
    }
    std::unique_ptr<FiniteElement<3>> clone() const override { return std::make_unique<Marked>(); }
  };
  const auto is_right = [] {
    const FESystem<3> system(Marked(), 1, FE_SimplexMassLumped<3>("ML2n15"), 1);
    return system.adjust_quad_dof_index_for_face_orientation_table[0](1, 0) == 0;
  };
  EXPECT_EQ(goes_wrong(is_right), TETWAVE_FAULT_FACE_TABLES);
}

TEST(DealIIFaults, EdgeTables) {
  const auto is_right = [] {
    const FE_SimplexMassLumped<2> fe("ML3n12");
    return FESystem<2>(fe, 1).adjust_line_dof_index_for_line_orientation_table ==
           fe.adjust_line_dof_index_for_line_orientation_table;
  };
  EXPECT_EQ(goes_wrong(is_right), TETWAVE_FAULT_EDGE_TABLES);
}

TEST(DealIIFaults, Rules) {
  EXPECT_EQ(goes_wrong([] { return is_exact_to(QGaussSimplex<3>(5), 9); }),
            TETWAVE_FAULT_GAUSS_RULES);
  EXPECT_EQ(goes_wrong([] { return is_exact_to(QWitherdenVincentSimplex<3>(6), 11); }),
            TETWAVE_FAULT_SYMMETRIC_RULES);
}

TEST(DealIIFaults, MatrixFree) {
  const auto takes_our_rule = [] {
    const ShuffledSpace space(FE_SimplexP<3>(1), 1, 1);
    MatrixFree<3>().reinit(linear_mapping(), space.handler, AffineConstraints<double>(),
                           QCollapsedGauss<3>(5));
    return true;
  };
  EXPECT_EQ(goes_wrong(takes_our_rule), TETWAVE_FAULT_MATRIX_FREE_RULES);
  const auto takes_degree_four = [] {
    const dealii::internal::MatrixFreeFunctions::ShapeInfo<
        std::conditional_t<DEAL_II_VERSION_GTE(9, 6, 0), double, VectorizedArray<double>>>
        shapes(QGaussSimplex<3>(2), FE_SimplexMassLumped<3>("ML2n15"));
    return shapes.n_q_points > 0;
  };
  EXPECT_EQ(goes_wrong(takes_degree_four), TETWAVE_FAULT_MATRIX_FREE_DEGREE);
  const auto integrates_many_points = [] {
    const ShuffledSpace space(FE_SimplexP<3>(1), 1, 1);
    const QCollapsedGauss<3> rule(15);
    const dealii::internal::MatrixFreeFunctions::ShapeInfo<
        std::conditional_t<DEAL_II_VERSION_GTE(9, 6, 0), double, VectorizedArray<double>>>
        shapes(rule, FE_SimplexP<3>(1));
    FEEvaluationData<3, VectorizedArray<double>, false> cell(shapes);
    AlignedVector<VectorizedArray<double>> scratch;
    cell.set_data_pointers(&scratch, 1);
    std::fill_n(cell.begin_values(), rule.size(), 1.0);
    dealii::internal::FEEvaluationFactory<3, VectorizedArray<double>>::integrate(
        1, EvaluationFlags::values, cell.begin_dof_values(), cell, false);
    const VectorizedArray<double> *sums = cell.begin_dof_values();
    return std::abs((sums[0] + sums[1] + sums[2] + sums[3])[0] - rule.size()) < 1e-9;
  };
  EXPECT_EQ(goes_wrong(integrates_many_points), TETWAVE_FAULT_MATRIX_FREE_BUFFER);
}

TEST(DealIIFaults, Multigrid) {
  const auto prolongates_a_vector = [] {
    start_mpi();
    const FESystem<3> fe(FE_SimplexP<3>(1), 2);
    const ShuffledSpace coarse(fe, 1, 1);
    ShuffledSpace fine(fe, 1, 1);
    fine.triangulation.refine_global();
    fine.handler.distribute_dofs(fe);
    using Distributed = LinearAlgebra::distributed::Vector<double>;
    MGTwoLevelTransfer<3, Distributed> transfer;
    transfer.reinit_geometric_transfer(fine.handler, coarse.handler);
    const Functions::ConstantFunction<3> constants(std::vector{1.0, 2.0});
    Distributed from(coarse.handler.n_dofs());
    Distributed to(fine.handler.n_dofs());
    VectorTools::interpolate(linear_mapping(), coarse.handler, constants, from);
    VectorTools::interpolate(linear_mapping(), fine.handler, constants, to);
    to *= -1;
    transfer.prolongate_and_add(to, from);
    return to.linfty_norm() < 1e-12;
  };
  EXPECT_EQ(goes_wrong(prolongates_a_vector), TETWAVE_FAULT_MULTIGRID);
}

TEST(DealIIFaults, Subdivisions) {
  const auto is_right = [] {
    const ShuffledSpace space(FE_SimplexP<3>(1), 1, 1);
    DataOut<3> output;
    output.add_data_vector(space.handler, Vector<double>(space.handler.n_dofs()), "u");
    output.build_patches(linear_mapping(), 3);
    std::ostringstream text;
    output.write_vtu(text);
    return output.get_patches()[0].data.n_cols() == 20;
  };
  EXPECT_EQ(goes_wrong(is_right), TETWAVE_FAULT_SUBDIVISIONS);
}

TEST(DealIIFaults, PeriodicFaces) {
  const auto is_right = [] {
    Triangulation<3> mesh;
    GridGenerator::subdivided_hyper_cube_with_simplices(mesh, 2, 0, 1);
    for (const auto &face : mesh.active_face_iterators())
      if (const double x = face->center()[0]; face->at_boundary())
        face->set_boundary_id(x < 1e-9 ? 1 : x > 1 - 1e-9 ? 2 : 0);
    DoFHandler<3> handler(mesh);
    handler.distribute_dofs(FE_SimplexP<3>(2));
    AffineConstraints<double> constraints;
    DoFTools::make_periodicity_constraints(handler, 1, 2, 0, constraints);
    constraints.close();
    Vector<double> values(handler.n_dofs());
    const ScalarFunctionFromFunctionObject<3> across(
        [](const Point<3> &x) { return x[1] + 3 * x[2]; });
    VectorTools::interpolate(linear_mapping(), handler, across, values);
    Vector<double> constrained = values;
    constraints.distribute(constrained);
    constrained -= values;
    return constraints.n_constraints() == 25 && constrained.linfty_norm() < 1e-12;
  };
  EXPECT_EQ(goes_wrong(is_right), TETWAVE_FAULT_PERIODIC_FACES);
}

} // namespace
} // namespace tetwave::test
