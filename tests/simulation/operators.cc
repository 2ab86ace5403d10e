#include <support/simulations.h>

#include <simulation/setup_equation.h>
#include <waves/acceleration.h>

#include <hwy/targets.h>

namespace tetwave::test {
namespace {

using namespace internal;

Material<3> graded_material(bool elastic, const Coordinates<3> &x) {
  const double density = 1.5 + std::sin(3 * x[0] + x[2]);
  const double speed = 1 + 0.4 * std::cos(4 * x[1] - x[0]);
  return elastic ? Material<3>::vti(density, 2.2 * speed, speed, 0.2 + 0.1 * x[2], 0.1, 0.15)
                 : Material<3>::acoustic(density, speed);
}

/// L applied to the same noise, in the global order of the unknowns.
std::vector<double> image_of_noise(const Mesh &mesh, SimulationSetup<3> setup, OperatorKind kind) {
  setup.operator_kind = kind;
  const Equation equation = equation_of({std::make_shared<MeshPart>(mesh.data()), {}}, setup);
  const Model &model = *equation.model;
  const Field x = model.noise_field<double>();
  Field y(x.size());
  Acceleration<double>(equation, {}, nullptr).apply(x.data(), {y.data(), x.data()});
  std::vector<double> ordered(model.n_components * model.layout.n_global);
  for (std::size_t node = 0; node < model.layout.n_nodes; ++node)
    for (std::size_t a = 0; a < model.n_components && model.layout.owns(node); ++a)
      ordered[model.n_components * model.layout.global_index(node) + a] =
          y[a * model.layout.stride + node];
  return ordered;
}

TEST(Operators, MatrixFreeEqualsAssembled) {
  start_mpi();
  const Mesh mesh = Mesh::box({0, 0, 0}, {1, 0.7, 0.6}, {3, 2, 1}, {false, true, false});
  for (const std::string &name : only_quick(Method<3>::names()))
    for (const bool elastic : {false, true})
      for (const bool graded : {false, true}) {
        SimulationSetup<3> setup = plain_setup(name, elastic, 1);
        if (graded)
          setup.materials = {MaterialRegion<3>(
              [=](const Coordinates<3> &x) { return graded_material(elastic, x); })};
        setup.boundaries.by_tag = {{"x min", Boundary::dirichlet}};
        EXPECT_LT(relative_difference(image_of_noise(mesh, setup, OperatorKind::matrix_free),
                                      image_of_noise(mesh, setup, OperatorKind::assembled)),
                  1e-11)
            << name << ' ' << elastic << graded;
      }
}

TEST(Operators, AgreeOnEveryInstructionSetAndThreadCount) {
  const Mesh mesh = gmsh_cube(0.1);
  for (const auto &[name, elastic] : {std::pair{"ML1", true},
                                      {"ML1", false},
                                      {"ML3n32", false},
                                      {"ML2n15", true},
                                      {"DG2b", false},
                                      {"DG1a", true}}) {
    SimulationSetup<3> setup = plain_setup(name, elastic, 1);
    const std::vector<double> expected = image_of_noise(mesh, setup, OperatorKind::assembled);
    setup.n_threads = 0;
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
      hwy::SetSupportedTargetsForTest(target | HWY_STATIC_TARGET);
      ++setup.n_threads;
      EXPECT_LT(
          relative_difference(image_of_noise(mesh, setup, OperatorKind::matrix_free), expected),
          1e-11)
          << name << ' ' << kernels<double>().instruction_set;
      hwy::SetSupportedTargetsForTest(0);
    }
  }
}

} // namespace
} // namespace tetwave::test
