#include <support/media.h>

#include <simulation/setup/free_space.h>

namespace tetwave::test {
namespace {

using namespace internal;

double peak_of(const RealMatrix &traces) {
  return traces.rowwise().norm().maxCoeff();
}

/// What comes back from the side x = 0, over what arrives at the receiver's mirror image if the
/// mesh goes on. The source is a line, and the dominant wavelength of the slowest wave is 1.
double reflection(const std::string &method, double side, const Material<3> &material,
                  double degrees, bool on_surface = false) {
  constexpr double distance = 1;
  const double along = 2 * distance * std::tan(degrees * pi / 180);
  SimulationSetup<3> setup = open_setup(method, std::hypot(along, 2 * distance) + 5);
  setup.materials = {material};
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

TEST(SlowPml, ReflectsLittleWithEachDegree) {
  for (const auto &[method, side] :
       {std::pair{"ML2n15", 1.0 / 12}, {"ML3n32", 1.0 / 7}, {"ML4n65", 0.25}})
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

/// The largest motion in the last quarter of a run, over the peak. The soft layer has P waves five
/// times as fast as its S waves.
double remainder(const Mesh &mesh, const std::string &method, double n_periods,
                 const std::vector<std::string> &free_sides = {"z min"}) {
  constexpr double frequency = 0.3;
  SimulationSetup<3> setup = open_setup(method, n_periods / frequency);
  setup.materials = {{Material<3>::elastic(1, 5, 1), {"1"}},
                     {Material<3>::elastic(1.3, 6, 3), {"2"}}};
  for (const std::string &side : free_sides)
    setup.boundaries.by_tag.emplace_back(side, Boundary::free_surface);
  setup.time.correct_traces = false;
  setup.sampling_interval = 0.1 / frequency;
  setup.sources = {
      {{-0.3, 0.1, 0.2}, {1, 0.7, 1}, {}, Wavelet::ricker(frequency, 1.5 / frequency)}};
  setup.receivers = {{"", {0.4, 0.1, 0}}, {"", {0, 0.1, 0.8}}};
  const RealMatrix traces = trace_matrix(mesh, setup);
  const double share = peak_of(traces.bottomRows(traces.rows() / 4)) / peak_of(traces);
  std::cout << method << " after " << n_periods << " periods: " << share << '\n';
  return share;
}

TEST(Pml, StaysQuietUnderASoftLayer) {
  EXPECT_LT(remainder(slab({-1, 0, 0}, {1, 0.5, 1}, 0.5, {0.5}), "ML2n15", 100), 1e-4);
}

TEST(SlowPml, StaysQuietForAThousandPeriods) {
  EXPECT_LT(remainder(slab({-1, 0, 0}, {1, 0.5, 1}, 0.5, {0.5}), "ML3n32", 1000), 1e-4);
}

Mesh layered_cube() {
  start_mpi();
  LayeredBox<3> box{{-0.5, -0.5, 0}, {0.5, 0.5, 1}};
  box.interfaces = {LayeredBox<3>::flat(0.5)};
  return Mesh::bricks(box, {2, 2, 2});
}

TEST(SlowPml, StaysQuietForAThousandPeriodsAtACorner) {
  EXPECT_LT(remainder(layered_cube(), "ML2n15", 1000, {"x min", "y min", "z min"}), 1e-4);
}

// It takes about four times as long as the corner.
TEST(SlowPml, StaysQuietForAThousandPeriodsOnFiveSides) {
  EXPECT_LT(remainder(layered_cube(), "ML2n15", 1000), 1e-4);
}

// The energy of the first symmetric Lamb mode above its cut-off runs against its phase.
TEST(Pml, IsStableAtTheEndsOfAPlate) {
  SimulationSetup<3> setup = open_setup("ML3n32", 150);
  setup.materials = {plain_material(true)};
  setup.boundaries.by_tag = {{"z min", Boundary::free_surface}, {"z max", Boundary::free_surface}};
  setup.sources = {{{-0.3, 0.1, 0.2}, {1, 0, 1}, {}, Wavelet::ricker(0.7, 2)}};
  Simulation<3> simulation(slab({-1, 0, 0}, {1, 1.0 / 3, 1}, 1.0 / 3), setup);
  simulation.run();
  EXPECT_LT(simulation.energy(), 1e-2 * simulation.energy_history()[5][1]);
  EXPECT_EQ(kinds_of(simulation.warnings_of_run()), "");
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
  setup.method = Method<3>("DG2a");
  EXPECT_TRUE(refuses([&] { Simulation<3>(box(2), setup); }, "SIPDG has no"));
}

// Modes at the layer's edges would grow a billionfold in forty periods.
TEST(Pml, StaysQuietAtItsEdgesUnderASoftLayer) {
  start_mpi();
  SimulationSetup<3> setup = open_setup("ML3n32", 30);
  setup.materials = {MaterialRegion<3>([](const Coordinates<3> &x) {
    return x[2] < 1.0 / 3 ? Material<3>::elastic(2, 1.9, 0.7) : Material<3>::elastic(2, 3.1, 1.75);
  })};
  for (const char *side : {"x min", "y min", "z min", "z max"})
    setup.boundaries.by_tag.emplace_back(side, Boundary::dirichlet);
  setup.boundaries.by_tag[2].second = Boundary::free_surface;
  setup.boundaries.by_tag[3].second = Boundary::absorbing;
  setup.sources = {{{0.3, 0.2, 0.12}, {0.3, 1, 1}, {}, Wavelet::ricker(1.1, 1.1)}};
  Simulation<3> simulation(Mesh::box({0, 0, 0}, {0.375, 0.375, 1}, {1, 1, 3}), setup);
  simulation.run();
  const auto &history = simulation.energy_history();
  EXPECT_LT(history.back()[1], history[2 * history.size() / 3][1]);
  EXPECT_EQ(kinds_of(simulation.warnings_of_run()), "");
}

} // namespace
} // namespace tetwave::test
