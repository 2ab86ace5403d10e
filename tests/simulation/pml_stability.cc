#include <support/media.h>
#include <support/random_media.h>

namespace tetwave::test {
namespace {

using namespace internal;

/// The largest motion in the last quarter of a run, over the peak. The soft layer has P waves five
/// times as fast as its S waves.
double remainder(const Mesh &mesh, const std::string &method, double n_periods,
                 double frequency = 0.3, double reflection = 0) {
  SimulationSetup<3> setup = open_setup(method, n_periods / frequency);
  setup.materials = {{Material<3>::elastic(1, 5, 1), {"1"}},
                     {Material<3>::elastic(1.3, 6, 3), {"2"}}};
  setup.boundaries.pml_reflection = reflection;
  setup.boundaries.by_tag = {{"z min", Boundary::free_surface}};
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

TEST(PmlStability, StaysQuietUnderASoftLayer) {
  EXPECT_LT(remainder(slab({-1, 0, 0}, {1, 0.5, 1}, 0.5, {0.5}), "ML2n15", 100), 1e-4);
}

Mesh layered_cube() {
  start_mpi();
  LayeredBox<3> box{{-0.5, -0.5, 0}, {0.5, 0.5, 1}};
  box.interfaces = {LayeredBox<3>::flat(0.5)};
  return Mesh::bricks(box, {2, 2, 2});
}

TEST(SlowPml, StaysQuietForAThousandPeriodsOnFiveSides) {
  EXPECT_LT(remainder(layered_cube(), "ML2n15", 1000, 0.6, 0.01), 1e-4);
}

// The energy of the first symmetric Lamb mode above its cut-off runs against its phase.
TEST(PmlStability, IsStableAtTheEndsOfAPlate) {
  SimulationSetup<3> setup = open_setup("ML3n32", 150);
  setup.materials = {plain_material(true)};
  setup.boundaries.by_tag = {{"z min", Boundary::free_surface}, {"z max", Boundary::free_surface}};
  setup.sources = {{{-0.3, 0.1, 0.2}, {1, 0, 1}, {}, Wavelet::ricker(0.7, 2)}};
  Simulation<3> simulation(slab({-1, 0, 0}, {1, 1.0 / 3, 1}, 1.0 / 3), setup);
  simulation.run();
  EXPECT_LT(simulation.energy(), 1e-2 * simulation.energy_history()[5][1]);
  EXPECT_EQ(kinds_of(simulation.warnings_of_run()), "");
}

// Modes at the layer's edges would grow a billionfold in forty periods.
TEST(PmlStability, StaysQuietAtItsEdgesUnderASoftLayer) {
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

/// A column of three bricks ends in a layer beside it, and below it unless it is a plate. With
/// `has_edge` it has a second side with a layer, and an absorbing bottom.
void expect_quiet_column(unsigned seed, double n_periods, bool has_edge,
                         const std::string &given_method = "") {
  RandomLayers<3> layers(seed);
  constexpr double side = 1.0 / 3;
  const bool is_cubic = layers.below(3) == 0;
  const double period =
      side * (is_cubic ? layers.between(2, 4) : layers.between(4, 6)) / layers.slowest;
  SimulationSetup<3> setup = open_setup(!given_method.empty() ? given_method
                                        : is_cubic            ? "ML3n32"
                                                              : "ML2n15",
                                        n_periods * period);
  setup.time.correct_traces = false;
  setup.materials = {
      {layers.materials[0], {"1"}}, {layers.materials[1], {"2"}}, {layers.materials[2], {"3"}}};
  setup.boundaries.pml_reflection = layers.below(3) == 0 ? 0 : std::pow(10, layers.between(-3, -2));
  auto &by_tag = setup.boundaries.by_tag;
  by_tag = {{"z min", Boundary::free_surface}, {"x min", Boundary::dirichlet}};
  if (has_edge)
    by_tag.emplace_back("y min", Boundary::dirichlet);
  if (const bool is_plate = layers.kind == RandomLayers<3>::plate; is_plate || has_edge)
    by_tag.emplace_back("z max", is_plate ? Boundary::free_surface : Boundary::absorbing);
  setup.sources = {{{0.2, 0.1, 0.45}, {1, 0.7, 1}, {}, Wavelet::ricker(1 / period, 1.1 * period)}};
  setup.receivers = {{"", {0.3, 0.2, 0.4}}, {"", {0.33, 0.3, 0.7}}, {"", {0.32, 0.31, 0.05}}};
  setup.quantities = {Quantity::velocity};
  setup.sampling_interval = 0.1 * period;
  LayeredBox<3> box{
      {0, 0, 0}, {side, side, 1}, {LayeredBox<3>::flat(side), LayeredBox<3>::flat(2 * side)}};
  box.periodic = {false, !has_edge, false};
  start_mpi();
  const RealMatrix traces = trace_matrix(Mesh::bricks(box, {1, 1, 3}), setup);
  const Index quarter = traces.rows() / 4;
  const double last = peak_of(traces.bottomRows(quarter)) / peak_of(traces);
  const double second = peak_of(traces.middleRows(quarter, quarter)) / peak_of(traces);
  std::cout << "seed " << seed << ": " << second << ", then " << last << std::endl;
  // In a short run, the slowest waves may still be on their way back from the layer's far end.
  EXPECT_LT(last, n_periods < 200 ? 1e-3 : second) << seed;
}

TEST(PmlStability, OverRandomLayers) {
  for (unsigned seed = 0; seed < 6; ++seed)
    expect_quiet_column(seed, 60, false);
  expect_quiet_column(6, 40, false, "DG2a");
}

TEST(SlowPml, StaysQuietOverRandomLayersForAThousandPeriods) {
  for (unsigned seed = 0; seed <= 12; ++seed)
    expect_quiet_column(seed, 1000, seed == 12);
}

TEST(SlowPml, StaysQuietForAThousandPeriodsWithSipdg) {
  expect_quiet_column(6, 1000, false, "DG2a");
}

} // namespace
} // namespace tetwave::test
