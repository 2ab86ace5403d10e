// A user's own terms, boundary values, times and vectors in a WaveStepper.

#include <support/planes.h>

#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/trilinos_vector.h>

namespace tetwave::test::terms {
namespace {

using namespace dealii;
using Data = WaveStepper<2>::AdditionalData;

const auto unit_medium = Material<2>::acoustic(1, 1);

Distributed times(Distributed values, double factor) {
  return values *= factor;
}

// The load makes shape * cos(3 t) the solution of M u'' + A u + M sin(u) = f on any mesh.
TEST(OnAnyRanks, ANonlinearTermAndTheVelocityKeepOrderFour) {
  const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.25), "ML3n12");
  const WaveOperator<2> op(sheet.handler, Material<2>::acoustic(1, 0.2));
  const Distributed shape = sheet.interpolant(
      [](const PlanePoint &x, unsigned) { return 2 * std::cos(3 * x[0]) * std::cos(2 * x[1]); });
  Distributed mass;
  op.get_mass_diagonal(mass);
  Distributed stiff = sheet.vector();
  op.vmult(stiff, shape);
  constexpr double start = 0.4;
  for (const unsigned order : {2, 4, 6}) {
    const auto errors = [&](unsigned n_steps) {
      Data data{order, 1.0 / n_steps};
      data.start_time = start;
      WaveStepper<2> stepper(op, data);
      stepper.set_initial_values(times(shape, std::cos(3 * start)),
                                 times(shape, -3 * std::sin(3 * start)));
      stepper.add_right_hand_side<Distributed>(
          [&](double time, Distributed &load) { load.equ(std::cos(3 * time), stiff); });
      stepper.add_term<Distributed>([&](double time, const Distributed &u, Distributed &load) {
        for (const auto i : sheet.handler.locally_owned_dofs())
          load[i] += mass[i] * (std::sin(shape[i] * std::cos(3 * time)) - std::sin(u[i]));
      });
      stepper.add_term<Distributed>([&](double, const Distributed &u, Distributed &load) {
        load.add(-9, u);
        load.scale(mass);
      });
      Distributed velocity = sheet.vector();
      for (unsigned k = 0; k < 4; ++k) {
        stepper.advance(n_steps / 4);
        stepper.get_velocity(velocity);
      }
      EXPECT_NEAR(stepper.time(), start + 1, 1e-12);
      return Eigen::Array2d(
          relative_distance(sheet.solution(stepper), times(shape, std::cos(3 * (start + 1)))),
          relative_distance(velocity, times(shape, -3 * std::sin(3 * (start + 1)))));
    };
    const Eigen::Array2d orders = (errors(40) / errors(80)).log2();
    EXPECT_GT(orders.minCoeff(), std::min(order, 4U) - 0.25) << order << ": " << orders.transpose();
  }
}

// A plane wave enters and leaves through the faces, with cells and steps refined together.
TEST(OnAnyRanks, MovingBoundaryValuesKeepOrderFour) {
  for (const auto &[name, m] :
       {std::pair{"ML3n12", 1U}, {"ML3n12", 2U}, {"DG3b", 1U}, {"DG3b", 2U}}) {
    const Tensor<1, 2> way({0.6, 0.8});
    const auto wave = [&, m = m](double time, const PlanePoint &x, unsigned a) {
      return (m == 1 ? 1 : way[a]) * std::sin(5 * (way * x - time) + 1);
    };
    const auto error = [&, name = name, m = m](unsigned n) {
      const Sheet sheet(rectangle({0, 0}, {1, 1}, 1.0 / n), name, m);
      const WaveOperator<2> op(
          sheet.handler, m == 1 ? unit_medium : Material<2>::elastic(1, 1, 0.55), {{0, 1, 2, 3}});
      const auto at = [&](double time) {
        return sheet.interpolant([&](const PlanePoint &x, unsigned a) { return wave(time, x, a); });
      };
      const auto n_steps = static_cast<unsigned>(1 / (0.9 * op.stable_step(4))) + 1;
      Data data{4, 1.0 / n_steps};
      data.start_time = -0.3;
      WaveStepper<2> stepper(op, data);
      Formula<2> values(m, wave);
      stepper.set_boundary_values(values);
      stepper.set_initial_values(at(-0.3), times(at(-0.3 + M_PI / 10), 5));
      stepper.advance(n_steps);
      return relative_distance(sheet.solution(stepper), at(0.7));
    };
    EXPECT_GT(std::log2(error(8) / error(16)), 3.7) << name << m;
  }
}

TEST(StepperTerms, AStartTimeShiftsNothingButTheClock) {
  const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.25), "ML2n7");
  const WaveOperator<2> op(sheet.handler, unit_medium);
  const auto traces = [&](double start) {
    Data data{
        0, 0, {}, {{{0.3, 0.4}, {1}, {}, Wavelet::ricker(2, start + 0.6)}}, {{"a", {0.8, 0.7}}}};
    data.start_time = start;
    WaveStepper<2> stepper(op, data);
    stepper.add_load(sheet.interpolant([](const PlanePoint &x, unsigned) { return x[0] / 100; }),
                     Wavelet::ricker(3, start + 0.5));
    return record(stepper, 60);
  };
  EXPECT_LT(relative_distance(traces(-2.5), traces(0)), 1e-12);
  EXPECT_LT(relative_distance(traces(7), traces(0)), 1e-12);
}

TEST(StepperTerms, RefusesOrWarns) {
  const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.5), "ML2n7");
  WaveStepper<2> stepper(WaveOperator<2>(sheet.handler, unit_medium));
  Formula<2> bad(1, [](double, const PlanePoint &x, unsigned) { return 1 / x[1]; });
  EXPECT_TRUE(refuses([&] { stepper.set_boundary_values(bad); }, "dirichlet_ids"));
  Distributed u = sheet.vector();
  stepper.add_right_hand_side<Distributed>([&](double, Distributed &) { stepper.get_solution(u); });
  stepper.advance();
  EXPECT_EQ(warning_kinds(stepper.warnings()), "field-in-right-hand-side ");
  stepper.add_term<Distributed>(
      [](double, const Distributed &, Distributed &load) { load[3] = std::nan(""); });
  EXPECT_TRUE(refuses([&] { stepper.advance(); }, "entry 3 of a term"));

  WaveStepper<2> held(WaveOperator<2>(sheet.handler, unit_medium, {{0}}));
  EXPECT_TRUE(refuses([&] { held.set_boundary_values(bad); }, "not finite at (0, 0)"));
  Functions::ZeroFunction<2> pair(2);
  EXPECT_TRUE(refuses([&] { held.set_boundary_values(pair); }, "2 components"));
}

/// The norm of a field after some steps, and the field at a point.
template <typename VectorType>
std::array<double, 2> stepped_with(const Sheet &sheet) {
  const WaveOperator<2> op(sheet.handler, unit_medium, {{1}});
  const PointEvaluator<2> points(sheet.handler, {{0.3, 0.4}});
  VectorType load;
  VectorType u;
  op.initialize_dof_vector(load);
  op.get_mass_diagonal(u);
  points.add_source(load, 0, {1});
  op.apply_inverse_mass(u, load);
  op.vmult(load, u);
  WaveStepper<2> stepper(op);
  stepper.set_initial_values(u, load);
  stepper.add_term<VectorType>(
      [](double time, const VectorType &now, VectorType &sum) { sum.add(-time / 100, now); });
  stepper.advance(20);
  stepper.get_velocity(u);
  FieldTransfer<2>(sheet.handler, sheet.handler).interpolate(u, load);
  return {load.l2_norm(), points.values(load)[0][0]};
}

TEST(OnAnyRanks, VectorsOfTrilinosAndPetscServeAlike) {
  const Sheet sheet(rectangle({0, 0}, {1, 1}, 0.125), "ML2n7");
  std::vector results = {stepped_with<Distributed>(sheet)};
  EXPECT_GT(results[0][0], 0);
#ifdef DEAL_II_WITH_TRILINOS
  results.push_back(stepped_with<TrilinosWrappers::MPI::Vector>(sheet));
#endif
#if defined(DEAL_II_WITH_PETSC) && !defined(DEAL_II_PETSC_WITH_COMPLEX)
  ASSERT_EQ(PetscInitializeNoArguments(), 0);
  results.push_back(stepped_with<PETScWrappers::MPI::Vector>(sheet));
  PetscFinalize();
#endif
  for (const auto &result : results)
    for (const unsigned k : {0, 1})
      EXPECT_TRUE(is_close(result[k], results[0][k], 1e-12));
}

} // namespace
} // namespace tetwave::test::terms
