// What a reader of deal.II's tutorials does with an element. It is compiled for each dimension.

#include <support/boxes.h>

#include <dealii/faults.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>
#include <deal.II/numerics/data_out.h>
#include <deal.II/numerics/error_estimator.h>
#include <deal.II/numerics/fe_field_function.h>
#include <deal.II/numerics/solution_transfer.h>
#include <deal.II/numerics/vector_tools.h>

namespace tetwave::test {
namespace {

using namespace dealii;
using Values = Vector<double>;

#ifdef TEST_TRIANGLES
constexpr int dim = 2;
#else
constexpr int dim = 3;
#endif
constexpr const char *cubic_name = dim == 3 ? "ML3n32" : "ML3n12";
constexpr const char *quartic_name = dim == 3 ? "ML4n65" : "ML4n18";

struct Case {
  std::shared_ptr<const FiniteElement<dim>> fe;
  unsigned degree;
};

enum Kinds { lumped = 1, dg = 2, systems = 4, all = 7 };

std::vector<Case> cases(int kinds) {
#ifdef DEBUG
  const std::vector<std::string> names{cubic_name};
#else
  const std::vector<std::string> names = only_quick(ElementDefinition<dim>::built_in_names());
#endif
  std::vector<Case> list;
  for (const std::string &name : (kinds & lumped) != 0 ? names : std::vector<std::string>())
    list.push_back(
        {FE_SimplexMassLumped<dim>(name).clone(), ElementDefinition<dim>(name).degree()});
  for (unsigned degree = names.size() > 1 ? 1 : 4;
       degree <= (dim == 3 || names.size() == 1 ? 4 : 6) && (kinds & dg) != 0; ++degree)
    list.push_back({FE_SimplexOrthogonalDG<dim>(degree).clone(), degree});
  if ((kinds & systems) != 0) {
    list.push_back({FE_SimplexMassLumpedVector<dim>(cubic_name).clone(), 3});
    list.push_back({FESystem<dim>(FE_SimplexMassLumped<dim>(cubic_name), 2).clone(), 3});
  }
  return list;
}

/// Component a is (1 + slope(a) . x)^p.
struct Power : Function<dim> {
  Power(unsigned n_components, unsigned p) : Function<dim>(n_components), p(p) {}
  double value(const Point<dim> &x, unsigned a) const override {
    return std::pow(1 + slope(a) * x, p);
  }
  static Point<dim> slope(unsigned a) {
    return internal::to_point<dim>({0.3 - 0.2 * a, 0.1 * a - 0.4, 0.25});
  }
  unsigned p;
};

/// An element on a small mesh, with a polynomial that it holds.
struct Task {
  explicit Task(const Case &given, unsigned n = 1)
      : fe(*given.fe), exact(fe.n_components(), given.degree), rule(fe.degree + 1),
        face_rule(std::conditional_t<dim == 3, QGaussSimplex<2>, QGauss<1>>(fe.degree + 1)) {
    fill_box(mesh, n);
    handler.reinit(mesh);
    handler.distribute_dofs(fe);
    none.close();
  }

  Values interpolant(const Function<dim> &function) const {
    Values values(handler.n_dofs());
    VectorTools::interpolate(linear_mapping<dim>(), handler, function, values);
    return values;
  }

  template <typename VectorType>
  double error(const VectorType &values, const Function<dim> &function) const {
    Values by_cell;
    VectorTools::integrate_difference(linear_mapping<dim>(), handler,
                                      Values(values.begin(), values.end()), function, by_cell,
                                      QCollapsedGauss<dim>(5), VectorTools::L2_norm);
    return by_cell.l2_norm();
  }

  const FiniteElement<dim> &fe;
  const Power exact;
  const QGaussSimplex<dim> rule;
  const Quadrature<dim - 1> face_rule;
  Triangulation<dim> mesh;
  DoFHandler<dim> handler;
  AffineConstraints<double> none;
};

constexpr double round_off = 1e-8;

TEST(OrdinaryCode, DealIIsRulesReachOurDegrees) {
  for (unsigned n = 1; n <= 10; ++n) {
    const auto error = [&](const auto &rule, unsigned n_axes) {
      double sum = 0;
      for (unsigned q = 0; q < rule.size(); ++q)
        sum += rule.weight(q) * std::pow(rule.point(q)[1], 2 * n - 1);
      return std::abs(sum * std::tgamma(2 * n + n_axes) / std::tgamma(2 * n) - 1);
    };
    EXPECT_LT(error(QWitherdenVincentSimplex<2>(n), 2), 1e-9) << n;
    EXPECT_LT(error(QWitherdenVincentSimplex<3>(n), 3), 1e-9) << n;
    if (n > 4) { // the others are deal.II's own
      EXPECT_LT(error(QGaussSimplex<2>(n), 2), 1e-9) << n;
      EXPECT_LT(error(QGaussSimplex<3>(n), 3), 1e-9) << n;
    }
  }
}

TEST(OrdinaryCode, InterpolatesAndProjects) {
  for (const Case &each : cases(all)) {
    const Task task(each);
    EXPECT_LT(task.error(task.interpolant(task.exact), task.exact), round_off)
        << task.fe.get_name();
    Values values(task.handler.n_dofs());
    VectorTools::project(linear_mapping<dim>(), task.handler, task.none,
                         QCollapsedGauss<dim>(2 * task.fe.degree), task.exact, values);
    EXPECT_LT(task.error(values, task.exact), round_off) << task.fe.get_name();
  }
}

TEST(OrdinaryCode, IntegratesOnFaces) {
  for (const Case &each : cases(lumped | systems)) {
    const Task task(each);
    const Values expected = task.interpolant(task.exact);
    std::map<types::global_dof_index, double> projected;
    VectorTools::project_boundary_values<dim, dim, double>(linear_mapping<dim>(), task.handler,
                                                           {{0, &task.exact}, {3, &task.exact}},
                                                           task.face_rule, projected);
    EXPECT_FALSE(projected.empty());
    for (const auto &[dof, value] : projected)
      ASSERT_NEAR(value, expected[dof], 1e-7) << task.fe.get_name();
    Vector<float> jumps(task.mesh.n_active_cells());
    KellyErrorEstimator<dim>::estimate(linear_mapping<dim>(), task.handler, QSymmetricFace<dim>(4),
                                       {}, expected, jumps);
    EXPECT_LT(jumps.linfty_norm(), round_off) << task.fe.get_name();
  }
}

TEST(OrdinaryCode, HasAllDerivatives) {
  for (const Case &each : cases(lumped | dg)) {
    const Task task(each);
    FEValues<dim> values(linear_mapping<dim>(), task.fe, QGaussSimplex<dim>(1),
                         update_hessians | update_3rd_derivatives | update_quadrature_points);
    values.reinit(task.handler.begin_active());
    std::vector<Tensor<2, dim>> second(1);
    std::vector<Tensor<3, dim>> third(1);
    values.get_function_hessians(task.interpolant(task.exact), second);
    values.get_function_third_derivatives(task.interpolant(task.exact), third);
    const double p = each.degree;
    const Tensor<1, dim> k = Power::slope(0);
    const double base = 1 + k * values.quadrature_point(0);
    const Tensor<2, dim> hessian = p * (p - 1) * std::pow(base, p - 2) * outer_product(k, k);
    EXPECT_LT((second[0] - hessian).norm(), round_off) << task.fe.get_name();
    EXPECT_LT((third[0] - (p - 2) / base * outer_product(hessian, k)).norm(), 1e-7);
  }
}

TEST(OrdinaryCode, KeepsAUsersNumbering) {
  for (const Case &each : cases(lumped | systems)) {
    Task task(each, 2);
    const Values before = task.interpolant(task.exact);
    DofIndices numbers(before.size());
    std::iota(numbers.begin(), numbers.end(), 0);
    std::shuffle(numbers.begin(), numbers.end(), std::mt19937(5));
    task.handler.renumber_dofs(numbers);
    orient_edge_dofs(task.handler);
    Values after(before.size());
    for (std::size_t i = 0; i < numbers.size(); ++i)
      after[numbers[i]] = before[i];
    EXPECT_LT(task.error(after, task.exact), round_off) << task.fe.get_name();
  }
}

TEST(OrdinaryCode, TransfersASolutionUpAndDown) {
  for (const Case &each : cases(all)) {
    Task task(each);
    const Values coarse = task.interpolant(task.exact);
    Values expected(task.fe.n_dofs_per_cell());
    task.handler.begin_active()->get_dof_values(coarse, expected);
    task.mesh.set_all_refine_flags();
    SolutionTransfer<dim> transfer(task.handler);
    task.mesh.prepare_coarsening_and_refinement();
    transfer.prepare_for_coarsening_and_refinement(coarse);
    task.mesh.execute_coarsening_and_refinement();
    task.handler.distribute_dofs(task.fe);
    Values fine(task.handler.n_dofs());
#if DEAL_II_VERSION_GTE(9, 7, 0)
    transfer.interpolate(fine);
#else
    transfer.interpolate(coarse, fine);
#endif
    EXPECT_LT(task.error(fine, task.exact), round_off) << task.fe.get_name();

    // deal.II cannot coarsen tetrahedra, but restricts to their parents.
    Values restricted(expected.size());
    task.handler.begin(0)->get_interpolated_dof_values(fine, restricted);
    EXPECT_LT(relative_distance(restricted, expected), round_off) << task.fe.get_name();
  }
}

TEST(OrdinaryCode, TransfersBetweenMultigridLevels) {
  start_mpi();
  for (const Case &each : cases(all)) {
    Task fine(each);
    fine.mesh.refine_global();
    fine.handler.distribute_dofs(fine.fe);
    const Task coarse(each);
    DoFHandler<dim> linear(fine.mesh);
    linear.distribute_dofs(FESystem<dim>(FE_SimplexP<dim>(1), fine.fe.n_components()));
    for (const DoFHandler<dim> *lower : {&coarse.handler, &std::as_const(linear)}) {
      const Power function(fine.fe.n_components(), lower == &linear ? 1 : each.degree);
      MGTwoLevelTransfer<dim, Distributed> levels;
      levels.reinit(fine.handler, *lower, fine.none, coarse.none);
      Distributed from(lower->n_dofs());
      Distributed to(fine.handler.n_dofs());
      VectorTools::interpolate(linear_mapping<dim>(), *lower, function, from);
      levels.prolongate_and_add(to, from);
      EXPECT_LT(fine.error(to, function), round_off) << fine.fe.get_name();
      Distributed back(from.size());
      levels.interpolate(back, to);
      EXPECT_LT(relative_distance(back, from), round_off) << fine.fe.get_name();
      back = 0;
      levels.restrict_and_add(back, to); // the transpose of the prolongation
      EXPECT_TRUE(is_close(back * from, to * to, 1e-12)) << fine.fe.get_name();
    }
  }
}

TEST(OrdinaryCode, InterpolatesBetweenElements) {
  const Case quartic{FE_SimplexMassLumped<dim>(quartic_name).clone(), 4};
  const Task source(quartic);
  for (const Case &each : cases(lumped | dg)) {
    DoFHandler<dim> handler(source.mesh);
    handler.distribute_dofs(*each.fe);
    const Power function(1, std::min(each.degree, 4U));
    Values there(handler.n_dofs());
    Values back(source.handler.n_dofs());
    FETools::interpolate(source.handler, source.interpolant(function), handler, there);
    FETools::interpolate(handler, there, source.handler, back);
    EXPECT_LT(source.error(back, function), round_off) << each.fe->get_name();
  }
}

/// Applies the mass matrix, the Laplacian and the boundary's mass matrix together.
template <int n_components>
double matrix_free_error(const Task &task, const Quadrature<dim> &rule) {
  MatrixFree<dim>::AdditionalData settings(MatrixFree<dim>::AdditionalData::none);
  settings.mapping_update_flags_boundary_faces = update_values | update_JxW_values;
  MatrixFree<dim> data;
  data.reinit(linear_mapping<dim>(), task.handler, task.none, rule, settings);
  const Values rough = task.interpolant(Rough<dim>(n_components, 1));
  Values product(rough.size());
  FEEvaluation<dim, -1, 0, n_components> cell(data);
  const auto both = EvaluationFlags::values | EvaluationFlags::gradients;
  for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
    cell.reinit(batch);
    cell.gather_evaluate(rough, both);
    for (unsigned q = 0; q < cell.n_q_points; ++q) {
      cell.submit_value(cell.get_value(q), q);
      cell.submit_gradient(cell.get_gradient(q), q);
    }
    cell.integrate_scatter(both, product);
  }

  Values expected(rough.size());
  FEValues<dim> values(linear_mapping<dim>(), task.fe, rule,
                       update_values | update_gradients | update_JxW_values);
  std::vector<double> unit(std::size_t{dim} * dim * n_components * n_components);
  for (unsigned k = 0; k < dim * n_components; ++k)
    unit[k * (dim * n_components + 1)] = 1;
  const auto material = Material<dim>::general(n_components, 1, unit);
  for (const auto &each : task.handler.active_cell_iterators()) {
    values.reinit(each);
    FullMatrix<double> local(task.fe.n_dofs_per_cell());
    add_mass(values, material, local);
    add_stiffness(values, material, local);
    Values in(local.m());
    Values out(local.m());
    each->get_dof_values(rough, in);
    local.vmult(out, in);
    each->distribute_local_to_global(out, expected);
  }

  // A constant has the area of the cube, whatever rule the faces were given.
  const Values one = task.interpolant(Functions::ConstantFunction<dim>(1, n_components));
  Values on_faces(one.size());
  FEFaceEvaluation<dim, -1, 0, n_components> face(data);
  for (unsigned k = 0; k < data.n_boundary_face_batches(); ++k) {
    face.reinit(data.n_inner_face_batches() + k);
    face.gather_evaluate(one, EvaluationFlags::values);
    for (unsigned q = 0; q < face.n_q_points; ++q)
      face.submit_value(face.get_value(q), q);
    face.integrate_scatter(EvaluationFlags::values, on_faces);
  }
  return relative_distance(product, expected) +
         std::abs(on_faces * one / (2 * dim * n_components) - 1);
}

TEST(OrdinaryCode, RunsInMatrixFreeWithAnyRule) {
  for (const Case &each : cases(all)) {
    const Task task(each);
    std::vector<Quadrature<dim>> rules{QGaussSimplex<dim>(3), QCollapsedGauss<dim>(11)};
    if (const auto *nodal =
            dynamic_cast<const FE_SimplexMassLumped<dim> *>(&task.fe.base_element(0)))
      rules.push_back(QMassLumped<dim>(nodal->definition()));
    const auto error = std::array{matrix_free_error<1>, matrix_free_error<2>,
                                  matrix_free_error<3>}[task.fe.n_components() - 1];
    for (const Quadrature<dim> &rule : rules)
      EXPECT_LT(error(task, rule), round_off) << task.fe.get_name() << ' ' << rule.size();
  }
}

TEST(OrdinaryCode, GoesWithNothingAndWithItselfInHp) {
  for (const Case &each : cases(all)) {
    Task task(each, 2);
    if (task.fe.n_components() == 2)
      continue;
    const FE_Nothing<dim> nothing(internal::reference_simplex<dim>(), task.fe.n_components());
    DoFHandler<dim> handler(task.mesh);
    for (const auto &cell : handler.active_cell_iterators())
      cell->set_active_fe_index(cell->material_id() == 1 ? 2 : cell->index() % 2);
    handler.distribute_dofs(hp::FECollection<dim>(task.fe, task.fe, nothing));
    DoFRenumbering::random(handler);
    AffineConstraints<double> constraints;
    DoFTools::make_hanging_node_constraints(handler, constraints);
    EXPECT_EQ(constraints.n_constraints(), 0U);

    // Its unknowns are those of the whole mesh on that half, one for one.
    std::set<std::pair<types::global_dof_index, types::global_dof_index>> pairs;
    std::set<types::global_dof_index> of_whole;
    auto twin = task.handler.begin_active();
    for (const auto &cell : handler.active_cell_iterators()) {
      const DofIndices own = dofs_of(cell);
      const DofIndices others = dofs_of(twin++);
      for (std::size_t i = 0; i < own.size(); ++i)
        pairs.emplace(own[i], *of_whole.insert(others[i]).first);
    }
    EXPECT_EQ(pairs.size(), handler.n_dofs()) << task.fe.get_name();
    EXPECT_EQ(of_whole.size(), handler.n_dofs()) << task.fe.get_name();
  }
}

TEST(OrdinaryCode, MakesMixedAndNestedSystems) {
  const FESystem<dim> velocity(FE_SimplexMassLumped<dim>(quartic_name), 2);
  const Case mixed{FESystem<dim>(velocity, 1, FE_SimplexP<dim>(2), 1,
                                 FE_SimplexMassLumped<dim>(cubic_name), 1,
                                 FE_SimplexOrthogonalDG<dim>(2), 1)
                       .clone(),
                   2};
  const Task task(mixed, 2);
  EXPECT_LT(task.error(task.interpolant(task.exact), task.exact), round_off);
  const Case three{FESystem<dim>(FE_SimplexMassLumped<dim>(cubic_name), dim).clone(), 3};
  const internal::ConformityErrors errors =
      internal::measure_conformity<dim>(Task(three, 2).handler, cubic_name);
  EXPECT_LT(errors.jump + errors.support_points + errors.off_diagonal_mass, round_off);
}

TEST(OrdinaryCode, FindsElementsByName) {
  std::vector<Case> list = cases(all);
  list.push_back({FE_SimplexMassLumped<dim>(source_file(dim == 3 ? "examples/my-element.json"
                                                                 : "elements/triangles/ML2n7.json")
                                                .string())
                      .clone(),
                  0});
  list.push_back({FESystem<dim>(*list.back().fe, 3, FE_SimplexOrthogonalDG<dim>(1), 1).clone(), 0});
  for (const Case &each : list)
    EXPECT_EQ(FETools::get_fe_by_name<dim>(each.fe->get_name())->get_name(), each.fe->get_name());
  EXPECT_EQ(FETools::get_fe_by_name<dim>("FE_SimplexMassLumped( ml1 )")->n_dofs_per_cell(),
            dim + 1);
  EXPECT_TRUE(refuses([] { FETools::get_fe_by_name<dim>("FE_SimplexMassLumped(ML9)"); }, "ML9"));
}

TEST(OrdinaryCode, IsToldWhatToUseWhereDealIICannot) {
  const Case cubic = {FE_SimplexMassLumped<dim>(cubic_name).clone(), 3};
  Task task(cubic, 2);
  const Values values = task.interpolant(task.exact);
  DataOut<dim> output;
  output.add_data_vector(task.handler, values, "u");
#if TETWAVE_FAULT_SUBDIVISIONS
  EXPECT_TRUE(refuses([&] { output.build_patches(task.fe.degree); }, "tetwave::write_vtu"));
#endif

  AffineConstraints<double> constraints;
#if !TETWAVE_FAULT_PERIODIC_FACES
  DoFTools::make_periodicity_constraints(task.handler, 0, 1, 0, constraints);
  AffineConstraints<double> ours;
  make_periodicity_constraints(task.handler, {{0, 1}}, ours);
  constraints.close();
  ours.close();
  Values periodic = task.interpolant(Rough<dim>(1, 1));
  constraints.distribute(periodic);
  Values again = periodic;
  ours.distribute(again);
  EXPECT_EQ(again, periodic);
  constraints.clear();
#else
  EXPECT_TRUE(
      refuses([&] { DoFTools::make_periodicity_constraints(task.handler, 0, 1, 0, constraints); },
              "tetwave::make_periodicity_constraints"));
#endif

  const Values rough = task.interpolant(Rough<dim>(1, 1));
  const Functions::FEFieldFunction<dim> function(task.handler, rough, linear_mapping<dim>());
  for (unsigned k = 0; k < 120; k += 3) {
    const Point<dim> x =
        internal::to_point<dim>(
            {1 + internal::noise(k), 1 + internal::noise(k + 1), 1 + internal::noise(k + 2)}) /
        2;
    try {
      EXPECT_NEAR(k % 2 == 0
                      ? VectorTools::point_value(linear_mapping<dim>(), task.handler, rough, x)
                      : function.value(x),
                  PointEvaluator<dim>(task.handler, {x}).values(rough)[0][0], round_off);
    } catch (const InputError &error) {
      EXPECT_TRUE(contains(error.what(), "tetwave::PointEvaluator"));
    }
  }

  DoFHandler<dim> mixed(task.mesh);
  mixed.begin_active()->set_active_fe_index(1);
  EXPECT_TRUE(refuses<ExceptionBase>(
      [&] {
        mixed.distribute_dofs(hp::FECollection<dim>(task.fe, FE_SimplexMassLumped<dim>("ML1")));
        DoFTools::make_hanging_node_constraints(mixed, constraints);
      },
      "cannot be joined"));
#if !DEAL_II_VERSION_GTE(9, 5, 0)
  Triangulation<dim> graded(Triangulation<dim>::limit_level_difference_at_vertices);
  fill_box(graded, 1);
  DoFHandler<dim> on_levels(graded);
  on_levels.distribute_dofs(task.fe);
  EXPECT_TRUE(refuses([&] { on_levels.distribute_mg_dofs(); }, "MGTwoLevelTransfer"));
#endif
  task.mesh.begin_active()->set_refine_flag();
  task.mesh.execute_coarsening_and_refinement();
  task.handler.distribute_dofs(task.fe);
  EXPECT_TRUE(refuses([&] { DoFTools::make_hanging_node_constraints(task.handler, constraints); },
                      "hanging nodes"));
}

} // namespace
} // namespace tetwave::test
