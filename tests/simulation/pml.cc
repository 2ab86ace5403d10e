#include <support/media.h>

#include <simulation/setup/free_space.h>
#include <simulation/setup_equation.h>
#include <waves/acceleration.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// What comes back from the side x = 0, over what arrives at the receiver's mirror image if the
/// mesh goes on. The source is a line, and the dominant wavelength of the slowest wave is 1.
double reflection(const std::string &method, double side, const Material<3> &material,
                  double degrees, bool on_surface = false, double asked = 0) {
  constexpr double distance = 1;
  const double along = 2 * distance * std::tan(degrees * pi / 180);
  SimulationSetup<3> setup = open_setup(method, std::hypot(along, 2 * distance) + 5);
  setup.materials = {material};
  setup.boundaries.pml_reflection = asked;
  if (on_surface)
    setup.boundaries.by_tag = {{"z min", Boundary::free_surface}};
  const double z = on_surface ? -1 : 0.03;
  const bool is_elastic = material.n_components() == 3;
  setup.sources = {
      {{-distance, 0.02, z}, {1, 0, is_elastic ? 1.0 : 0}, {}, Wavelet::ricker(1, 1.3)}};
  setup.receivers = {{"", {-distance + 0.1, 0.02, z + along}}};
  const double top = std::ceil(along) + 1;
  const RealMatrix cut = trace_matrix(slab({-2, 0, -1}, {0, side, top}, side), setup);
  setup.receivers.push_back({"image", {distance - 0.1, 0.02, z + along}});
  const RealMatrix whole = trace_matrix(slab({-2, 0, -1}, {3, side, top}, side), setup);
  const double share =
      peak_of(cut - whole.leftCols(cut.cols())) / peak_of(whole.rightCols(cut.cols()));
  std::cout << method << (is_elastic ? " elastic" : " acoustic") << (on_surface ? " surface" : "")
            << " at " << degrees << " degrees: " << share << '\n';
  return share;
}

TEST(Pml, ReflectsLittle) {
  EXPECT_LT(reflection("ML3n32", 0.2, plain_material(false), 60), 1e-3);
  EXPECT_LT(reflection("ML3n32", 0.2, plain_material(false), 80), 1e-2);
  EXPECT_LT(reflection("ML4n65", 0.25, plain_material(true), 0, true), 1e-3);
}

TEST(Pml, ReflectsLittleWithSipdg) {
  EXPECT_LT(reflection("DG3a", 0.2, plain_material(false), 60), 1e-3);
}

TEST(Pml, ReflectsNoMoreThanWasAsked) {
  for (const double asked : {2e-2, 2e-3})
    for (const double degrees : {0, 70})
      EXPECT_LT(reflection("ML3n32", 0.2, plain_material(false), degrees, false, asked), asked);
  EXPECT_LT(reflection("ML3n32", 1.0 / 7, plain_material(true), 0, true, 2e-3), 2e-3);
}

TEST(Pml, IsThinnerWhereLessIsAsked) {
  SimulationSetup<3> setup = open_setup("ML3n32", 3);
  setup.materials = {plain_material(false)};
  setup.sources = {{{}, {1}, {}, Wavelet::ricker(1, 1.2)}};
  setup.receivers = {{"", {0.1, 0, 0.1}}};
  const auto in_the_box = Simulation<3>(box(4), plain_setup("ML3n32", false, 1)).n_unknowns();
  const auto unknowns = [&](double asked) {
    setup.boundaries.pml_reflection = asked;
    return Simulation<3>(box(4), setup).n_unknowns() - in_the_box;
  };
  EXPECT_LT(unknowns(1e-2), unknowns(1e-5));
  EXPECT_LT(2 * unknowns(1e-2), unknowns(0));
}

// For any two series of fields, the sums over time of (G u, v) and of (u, G' v) are equal.
TEST(Pml, HasATranspose) {
  for (const auto &[method, is_elastic, is_lossy] : {std::tuple{"ML2n15", false, false},
                                                     {"ML3n32", true, false},
                                                     {"ML2n15", true, true},
                                                     {"DG2a", true, false}}) {
    SimulationSetup<3> setup = open_setup(method, 1);
    setup.precision = Precision::double_precision;
    setup.materials = {plain_material(is_elastic)};
    if (is_lossy)
      setup.materials[0].set_quality({30, 20});
    setup.boundaries.pml_reflection = 0.01;
    setup.boundaries.by_tag = {{"z min", Boundary::free_surface}, {"x min", Boundary::dirichlet}};
    setup.sources = {{{}, {1}, {}, Wavelet::ricker(0.5, 2.5)}};
    const auto given = std::make_shared<const MeshPart>(box(2).data());
    const Equation equation =
        equation_of(with_layer(given, pml_faces(*given, setup), setup), setup);
    const Model &model = *equation.model;
    std::vector<Field> series;
    for (const Field noise = model.noise_field<double>(); series.size() < 12;) {
      Field &field = series.emplace_back(noise);
      for (double &value : field)
        value *= std::sin(100 * value * static_cast<double>(series.size()));
    }
    const std::size_t n_steps = series.size() / 2;
    Acceleration<double> acceleration(equation, {}, nullptr);
    Field image(model.size());
    double forward = 0;
    acceleration.start(0.05);
    for (std::size_t k = 0; k < n_steps; ++k) {
      acceleration.advance(
          {series[k].data(), 1, true}, [](double *) {}, image.data());
      forward += model.dot(image.data(), series[n_steps + k].data());
    }
    double backward = 0;
    acceleration.start(0.05);
    for (std::size_t k = n_steps; k-- > 0;) {
      std::fill(image.begin(), image.end(), 0);
      acceleration.apply_transposed({nullptr, 1, true}, series[n_steps + k].data(), image.data());
      backward += model.dot(image.data(), series[k].data());
    }
    EXPECT_TRUE(is_close(forward, backward, 1e-11)) << method << is_elastic << is_lossy;
  }
}

TEST(SlowPml, ReflectsLittleWithEachDegree) {
  for (const auto &[method, side] :
       {std::pair{"ML2n15", 1.0 / 12}, {"ML3n32", 1.0 / 7}, {"ML4n65", 0.25}, {"DG3b", 1.0 / 7}})
    for (const bool is_elastic : {false, true}) {
      for (const double degrees : {0, 60, 80})
        EXPECT_LT(reflection(method, side, plain_material(is_elastic), degrees),
                  degrees > 60 ? 1e-2 : 1e-3);
      if (is_elastic) {
        EXPECT_LT(reflection(method, side, plain_material(true), 0, true), 1e-3);
      }
    }
}

// Linear elements reflect 0.2% at 25 bricks in a wavelength, and need 40.
TEST(SlowPml, ReflectsLittleWithFinerLinearElements) {
  for (const bool is_elastic : {false, true})
    for (const double degrees : {0, 60})
      EXPECT_LT(reflection("ML1", 0.025, plain_material(is_elastic), degrees), 1e-3);
  EXPECT_LT(reflection("ML1", 0.025, plain_material(true), 0, true), 1e-3);
}

TEST(Pml, SurroundsAMeshFileThatIsTurned) {
  const Workspace space;
  start_mpi();
  space.write("a.geo", "SetFactory(\"OpenCASCADE\");\nBox(1) = {-0.5, -0.5, -0.5, 1, 1, 1};\n"
                       "Rotate{{1, 2, 3}, {0, 0, 0}, 0.7}{Volume{1};}\nMesh.MeshSizeMax = 0.25;\n");
  space.run("gmsh -3 a.geo");
  SimulationSetup<3> setup = open_setup("ML3n32", 6);
  setup.materials = {plain_material(false)};
  setup.sources = {{{-0.25, 0.1, -0.2}, {1}, {}, Wavelet::ricker(0.6, 2.2)}};
  setup.receivers = {{"", {0.3, -0.1, 0.25}}};
  setup.fit_points = true;
  const RealVector trace = trace_matrix(Mesh::from_gmsh(space / "a.msh"), setup);
  const RealVector exact = RealVector::NullaryExpr(trace.size(), [&](Index k) {
    return free_space_field(plain_material(false), setup.sources[0], {0.3, -0.1, 0.25},
                            static_cast<double>(k) * setup.sampling_interval)[0];
  });
  EXPECT_LT((trace - exact).norm(), 5e-3 * exact.norm());
}

TEST(Pml, CostsLittleOfTheStep) {
  start_mpi();
  const Mesh lattice = Mesh::lattice({{-0.5, -0.5, -0.5}, {0.5, 0.5, 0.5}},
                                     {[](const Coordinates<3> &, unsigned) { return 0.15; }});
  for (const Mesh &mesh : {box(3), lattice, gmsh_cube(0.4)})
    for (const bool is_elastic : {false, true})
      for (const char *method : {"ML1", "ML2n15", "ML3n32"}) {
        SimulationSetup<3> setup = plain_setup(method, is_elastic, 1);
        setup.sources = {{{}, {1}, {}, Wavelet::ricker(1, 1.2)}};
        setup.precision = Precision::single_precision;
        const double without = Simulation<3>(mesh, setup).stable_step();
        setup.boundaries.others = Boundary::pml;
        const double share = Simulation<3>(mesh, setup).stable_step() / without;
        EXPECT_GT(share, 0.9) << method << is_elastic;
        std::cout << share << ' ';
      }
}

TEST(Pml, CostsLittleOfTheStepBesideASlowLayer) {
  start_mpi();
  LayeredBox<3> layers{{0, 0, 0}, {0.6, 0.6, 1}};
  layers.interfaces = {LayeredBox<3>::flat(0.4)};
  for (const double slow : {0.8, 0.6, 0.5, 0.3}) {
    const Mesh mesh = Mesh::lattice(
        layers, {[=](const Coordinates<3> &x, unsigned) { return x[2] < 0.4 ? 0.3 * slow : 0.3; }});
    SimulationSetup<3> setup = open_setup("ML3n32", 1);
    setup.materials = {{Material<3>::acoustic(1, slow), {"1"}},
                       {Material<3>::acoustic(1, 1), {"2"}}};
    setup.sources = {{{0.3, 0.3, 0.7}, {1}, {}, Wavelet::ricker(0.4, 3)}};
    const Simulation<3> open(mesh, setup);
    setup.boundaries.others = Boundary::free_surface;
    EXPECT_GT(open.stable_step(), 0.9 * Simulation<3>(mesh, setup).stable_step()) << slow;
  }
}

TEST(Pml, SaysWhatItCannotDo) {
  SimulationSetup<3> setup = open_setup("ML2n15", 1);
  setup.sources = {{{}, {1}, {}, Wavelet::ricker(0.3, 5)}};
  const auto warnings = [&](const Material<3> &material) {
    setup.materials = {material};
    return kinds_of(Simulation<3>(slab({-1, 0, -1}, {1, 0.25, 1}, 0.25), setup).warnings());
  };
  EXPECT_FALSE(contains(warnings(Material<3>::vti(1, 2, 1, 0.2, 0.1, 0.1)), "anisotropic-pml"));
  EXPECT_TRUE(contains(warnings(Material<3>::vti(1, 2, 1, 0, 0.3, 0)), "anisotropic-pml"));

  setup.receivers = {{"", {0.6, 0, 0}}};
  EXPECT_TRUE(refuses([&] { Simulation<3>(box(2), setup); }, "Receiver 1"));
  setup.receivers.clear();
  const Workspace space;
  space.run("gmsh -3 $SOURCE/prm/ball.geo -o ball.msh");
  EXPECT_TRUE(
      refuses([&] { Simulation<3>(Mesh::from_gmsh(space / "ball.msh"), setup); }, "sponge"));
  setup.boundaries.pml_reflection = 0.5;
  EXPECT_TRUE(refuses([&] { Simulation<3>(box(2), setup); }, "PML reflection"));
}

} // namespace
} // namespace tetwave::test
