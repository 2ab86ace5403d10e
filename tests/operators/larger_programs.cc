// A WaveOperator as a part of a larger program.

#include <support/planes.h>

#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

namespace tetwave::test::larger {
namespace {

using namespace dealii;
using Options = WaveOperator<2>::AdditionalData;

const auto solid = Material<2>::elastic(1.3, 1.7, 1);
const std::vector<PlanePoint> probes = {{0.21, 0.33}, {0.4, 0.9}, {0.5, 0.47}};

double ripple(const PlanePoint &x, unsigned a) {
  return std::sin(7 * x[0] + a) * std::cos(5 * x[1] - 2.0 * a);
}

/// Two components at the probes.
Vector<double> at_probes(const DoFHandler<2> &handler, const Distributed &field, unsigned first) {
  Vector<double> all(2 * probes.size());
  const auto values = PointEvaluator<2>(handler, probes).values(field);
  for (unsigned k = 0; k < all.size(); ++k)
    all[k] = values[k / 2][first + k % 2];
  return all;
}

// The left half has the field among other components. It must act as a mesh of that half alone.
TEST(OnAnyRanks, AnOperatorTakesSomeComponentsOnSomeCells) {
  const Sheet alone(rectangle({0, 0}, {0.5, 1}, 0.125), "ML3n12", 2);
  const WaveOperator<2> expected(alone.handler, solid, {{1}});
  const auto mesh = rectangle({0, 0}, {1, 1}, 0.125);
  DoFHandler<2> handler(*mesh);
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(cell->center()[0] < 0.5 ? 1 : 0);
  const FE_SimplexP<2> heat(1);
  handler.distribute_dofs(hp::FECollection<2>(
      FESystem<2>(heat, 1, FE_Nothing<2>(tetwave::internal::reference_simplex<2>()), 2),
      FESystem<2>(heat, 1, FE_SimplexMassLumped<2>("ML3n12"), 2)));
  Options options{{numbers::internal_face_boundary_id}};
  EXPECT_TRUE(refuses([&] { WaveOperator<2>(handler, solid, options); }, "FE_SimplexMassLumped"));
  options.first_component = 2;
  EXPECT_TRUE(refuses([&] { WaveOperator<2>(handler, solid, options); }, "begins at 2"));
  options.first_component = 1;
  const WaveOperator<2> op(handler, solid, options);
  EXPECT_TRUE(is_close(op.stable_step(), expected.stable_step(), 0.003));

  Distributed u = vector_for(handler);
  VectorTools::interpolate(hp::MappingCollection<2>(linear_mapping<2>()), handler,
                           Formula<2>(3, [](double, const PlanePoint &x,
                                            unsigned a) { return a == 0 ? 5 : ripple(x, a - 1); }),
                           u);
  const Distributed own = alone.interpolant(ripple);
  Distributed image = u;
  Distributed own_image = own;
  op.vmult(image, u);
  expected.vmult(own_image, own);
  EXPECT_TRUE(is_close(image.l2_norm(), own_image.l2_norm(), 1e-12));

  WaveStepper<2> stepper(op, {4, 0.004});
  WaveStepper<2> reference(expected, {4, 0.004});
  stepper.set_initial_values(u, u);
  reference.set_initial_values(own, own);
  Formula<2> shaking(2, [](double time, const PlanePoint &x, unsigned a) {
    return ripple(x, a) * (1 + std::sin(time));
  });
  for (WaveStepper<2> *each : {&stepper, &reference}) {
    each->set_boundary_values(shaking);
    each->advance(50);
  }
  stepper.get_solution(u);
  EXPECT_NEAR(at_probes(handler, u, 0)[0], 5, 1e-12);
  const Vector<double> wanted = at_probes(alone.handler, alone.solution(reference), 0);
  EXPECT_LT(relative_distance(at_probes(handler, u, 1), wanted), 1e-10);

  // On the border, FE_Nothing counts neither in a source nor in a transfer.
  image = 0;
  PointEvaluator<2>(handler, probes).add_source(image, 2, {0, 0, 1});
  EXPECT_NEAR(image * u, wanted[5], 1e-10);
  FieldTransfer<2>(handler, handler).interpolate(u, image);
  EXPECT_LT(relative_distance(image, u), 1e-12);
}

TEST(OnAnyRanks, SomeRanksMayHaveNoCellOfTheField) {
  const auto mesh = rectangle({0, 0}, {1, 1}, 0.0625);
  DoFHandler<2> handler(*mesh);
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(cell->center()[0] < 0.25 && cell->center()[1] < 0.25 ? 0 : 1);
  handler.distribute_dofs(hp::FECollection<2>(
      FE_SimplexMassLumped<2>("ML3n12"), FE_Nothing<2>(tetwave::internal::reference_simplex<2>())));
  const Sheet alone(rectangle({0, 0}, {0.25, 0.25}, 0.0625), "ML3n12");
  const auto traces = [](const DoFHandler<2> &own) {
    WaveStepper<2>::AdditionalData data{
        4, 0.002, {0}, {{{0.1, 0.1}, {1}, {}, Wavelet::ricker(8, 0.1)}}, {{"a", {0.2, 0.15}}}};
    data.quality = [](const auto &) { return Quality{30, 0}; };
    data.pml_outside = BoundingBox<2>({PlanePoint(-1, 0.06), PlanePoint(1, 1)});
    data.local_steps = true;
    const WaveOperator<2> op(own, Material<2>::acoustic(1, 1));
    Distributed diagonal;
    op.get_diagonal(diagonal);
    WaveStepper<2> stepper(op, data);
    stepper.set_state(stepper.get_state());
    Vector<double> values = record(stepper, 150);
    return values *= diagonal.l2_norm() *
                     (1 + stepper.energy() + static_cast<double>(stepper.warnings().size()));
  };
  EXPECT_LT(relative_distance(traces(handler), traces(alone.handler)), 1e-10);
}

TEST(LargerPrograms, AnAnisotropicScalarLawHasItsSpeeds) {
  const Tensor<1, 2> wave({2 * M_PI, -2 * M_PI});
  const double omega = 2 * M_PI * std::sqrt((2 - 2 * 0.7 + 1) / 1.5);
  const auto tilted = Material<2>::general(1, 1.5, {2, 0.7, 0.7, 1});
  for (const char *name : {"ML3n12", "DG3b"}) {
    const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.0625), name);
    WaveStepper<2> stepper(WaveOperator<2>(sheet.handler, tilted, {{0, 1, 2, 3}}));
    Formula<2> exact(1, [&](double time, const PlanePoint &x, unsigned) {
      return std::cos(wave * x) * std::cos(omega * time);
    });
    const auto at = [&](double time) {
      return sheet.interpolant(
          [&](const PlanePoint &x, unsigned) { return exact.values(time, x, 0); });
    };
    stepper.set_initial_values(at(0), sheet.vector());
    stepper.set_boundary_values(exact);
    stepper.advance(static_cast<unsigned>(1 / stepper.step()));
    EXPECT_LT(relative_distance(sheet.solution(stepper), at(stepper.time())), 3e-4) << name;
  }
}

template <int dim>
void expect_true_diagonal(const DoFHandler<dim> &handler, const MaterialMap<dim> &materials) {
  const WaveOperator<dim> op(handler, materials, {{0}});
  Distributed diagonal;
  op.get_diagonal(diagonal);
  for (types::global_dof_index row = 0; row < op.m(); row += op.m() / 17) {
    Distributed unit = vector_for(handler);
    Distributed image = unit;
    if (handler.locally_owned_dofs().is_element(row))
      unit[row] = 1;
    op.vmult(image, unit);
    EXPECT_TRUE(is_close(diagonal * unit, image * unit, 1e-10))
        << handler.get_fe().get_name() << row;
  }
}

TEST(OnAnyRanks, TheDiagonalIsThatOfTheProducts) {
  for (const char *name : {"ML1", "ML3n12", "DG2b"})
    expect_true_diagonal<2>(Sheet(rectangle({0, 0}, {1, 1}, 0.25), name, 2).handler, solid);
  for (const char *name : {"ML3n32", "DG2a"})
    expect_true_diagonal(Box(name, 3, 2, Spread::shared_with_artificial).handler,
                         smoothly_graded(3));
}

TEST(LargerPrograms, JacobiAndChebyshevSpeedUpASolver) {
  const Box box("ML3n32", 1, 3);
  const WaveOperator<3> op(
      box.handler,
      MaterialMap<3>::by_id({{0, Material<3>::acoustic(1, 1)}, {1, Material<3>::acoustic(100, 1)}}),
      {{0}});
  const auto expected = box.rough<Vector<double>>();
  Vector<double> load(op.m());
  op.vmult(load, expected);
  const auto n_iterations = [&](const auto &preconditioner) {
    SolverControl control(5000, 1e-11 * load.l2_norm());
    Vector<double> solution(op.m());
    SolverCG<>(control).solve(op, solution, load, preconditioner);
    EXPECT_LT(relative_distance(solution, expected), 1e-7);
    return control.last_step();
  };
  PreconditionJacobi<WaveOperator<3>> jacobi;
  jacobi.initialize(op);
  PreconditionChebyshev<WaveOperator<3>> chebyshev;
  chebyshev.initialize(op, {4, 30});
  EXPECT_LT(3 * n_iterations(jacobi), n_iterations(PreconditionIdentity()));
  EXPECT_LT(2 * n_iterations(chebyshev), n_iterations(jacobi));
}

// Inverse iteration finds the lowest eigenvalue of A x = lambda M x.
TEST(LargerPrograms, ShiftedRowsLeaveTheLowestEigenvalueTrue) {
  const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.25), "ML3n12");
  for (const bool shifted : {false, true}) {
    Options options{{0, 1, 2, 3}};
    options.shift_constrained_rows = shifted;
    const WaveOperator<2> op(sheet.handler, Material<2>::acoustic(1, 1), options);
    Distributed mass;
    op.get_mass_diagonal(mass);
    Distributed x = sheet.vector();
    x = 1;
    double lowest = 0;
    for (unsigned k = 0; k < 25; ++k) {
      Distributed load = x;
      load.scale(mass);
      SolverControl control(1000, 1e-12);
      SolverCG<Distributed>(control).solve(op, x, load, PreconditionIdentity());
      lowest = 1 / x.l2_norm();
      x *= lowest;
    }
    EXPECT_TRUE(is_close(lowest, shifted ? 2 * M_PI * M_PI : 1, 1e-4));
  }
}

} // namespace
} // namespace tetwave::test::larger
