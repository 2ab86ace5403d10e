#include <support/boxes.h>

namespace tetwave::test {
namespace {

using namespace dealii;
using internal::pi;

/// The error at time 0.3 of a wave that decays in the unit square or cube, whose side x = 1 absorbs
/// and whose other sides are rigid. It is cosh(k x) cos(pi y) exp(s t), with s^2 = k^2 - pi^2 and
/// k tanh(k) = -s.
template <int dim>
double error_of_decaying_mode(const char *name, unsigned n) {
  using Complex = std::complex<double>;
  const auto rate_of = [](Complex k) { return Complex(0, 1) * std::sqrt(pi * pi - k * k); };
  const auto misfit = [&](Complex k) { return k * std::tanh(k) + rate_of(k); };
  Complex k(-0.3, 1.5);
  for (unsigned count = 0; count < 50; ++count)
    k -= 1e-6 * misfit(k) / (misfit(k + 1e-6) - misfit(k));
  EXPECT_LT(std::abs(misfit(k)), 1e-13);

  Triangulation<dim> mesh;
  fill_box(mesh, n);
  for (const auto &face : mesh.active_face_iterators())
    if (face->at_boundary())
      face->set_boundary_id(face->center()[0] > 1 - 1e-9 ? 1 : 0);
  DoFHandler<dim> handler(mesh);
  handler.distribute_dofs(FE_SimplexMassLumped<dim>(name));
  const auto mode_times = [&](Complex factor) {
    Vector<double> values(handler.n_dofs());
    VectorTools::interpolate(linear_mapping<dim>(), handler,
                             ScalarFunctionFromFunctionObject<dim>([&](const Point<dim> &x) {
                               return (factor * std::cosh(k * x[0])).real() * std::cos(pi * x[1]);
                             }),
                             values);
    return values;
  };
  const WaveOperator<dim> op(handler, Material<dim>::acoustic(1, 1));
  // Two runs of leap-frog, from which the error of the steps is extrapolated away.
  const auto n_steps = static_cast<unsigned>(2 / op.stable_step(2));
  Vector<double> error = mode_times(-std::exp(0.3 * rate_of(k)));
  for (const unsigned factor : {1, 2}) {
    WaveStepper<dim> stepper(op, {2, 0.3 / (factor * n_steps), {1}, {}, {}});
    stepper.set_initial_values(mode_times(1), mode_times(rate_of(k)));
    stepper.advance(std::uint64_t{factor} * n_steps);
    Vector<double> solution(handler.n_dofs());
    stepper.get_solution(solution);
    error.add(factor == 1 ? -1.0 / 3 : 4.0 / 3, solution);
  }
  return error.l2_norm() / mode_times(1).l2_norm();
}

template <int dim>
void expect_full_order(const char *name, unsigned n) {
  start_mpi();
  const double order =
      std::log2(error_of_decaying_mode<dim>(name, n) / error_of_decaying_mode<dim>(name, 2 * n));
  std::cout << name << ": order " << order << '\n';
  EXPECT_GT(order, ElementDefinition<dim>(name).degree() + 0.6) << name;
}

TEST(AbsorbingFaces, KeepTheOrderInSpace) {
  expect_full_order<2>("ML2n7", 8);
  expect_full_order<2>("ML3n12", 8);
  expect_full_order<2>("ML4n18", 6);
  expect_full_order<2>("ML5n30", 4);
  expect_full_order<3>("ML3n32", 3);
}

} // namespace
} // namespace tetwave::test
