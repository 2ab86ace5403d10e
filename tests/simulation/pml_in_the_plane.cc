// The stability of the perfectly matched layer on triangles, where many long runs are cheap.

#include <support/checks.h>
#include <support/media.h>
#include <support/random_media.h>

#include <tetwave/simulation/planning.h>

namespace tetwave::test {
namespace {

/// Layers under a free surface at y = 0, which are all as thick.
struct Section {
  std::vector<Material<2>> materials;
  const char *method;
  double width;
  double thickness;
  double elements_per_wavelength;
  double reflection;
  bool is_plate;
};

/// The energy in the last eighth of the run must be less than at its middle.
void expect_decay(const Section &section, double n_periods) {
  constexpr double frequency = 0.6;
  const double depth = section.thickness * static_cast<double>(section.materials.size());
  LayeredBox<2> box{{0, 0}, {section.width, depth}};
  SimulationSetup<2> setup;
  for (std::size_t k = 0; k < section.materials.size(); ++k) {
    setup.materials.emplace_back(section.materials[k], std::vector{std::to_string(k + 1)});
    if (k > 0)
      box.interfaces.push_back(LayeredBox<2>::flat(section.thickness * static_cast<double>(k)));
  }
  setup.method = Method<2>(section.method);
  setup.time.order = 2;
  setup.time.end_time = n_periods / frequency;
  setup.precision = Precision::single_precision;
  setup.boundaries.others = Boundary::pml;
  setup.boundaries.pml_reflection = section.reflection;
  setup.boundaries.by_tag = {{"y min", Boundary::free_surface}};
  if (section.is_plate)
    setup.boundaries.by_tag.emplace_back("y max", Boundary::free_surface);
  setup.sources = {{{0.4 * section.width, depth - 0.4 * section.thickness},
                    {1, 0.7},
                    {},
                    Wavelet::ricker(frequency, 1.2 / frequency)}};
  start_mpi();
  Simulation<2> simulation(
      SimulationMesh<2>::lattice(box, sizes_for_waves(box, setup, section.elements_per_wavelength)),
      setup);
  ASSERT_NO_THROW(simulation.run());

  std::array<double, 8> greatest{}; // by eighth of the run
  const auto &history = simulation.energy_history();
  for (std::size_t k = 0; k < history.size(); ++k)
    greatest[8 * k / history.size()] =
        std::max(greatest[8 * k / history.size()], std::abs(history[k][1]));
  const double peak = *std::max_element(greatest.begin(), greatest.end());
  constexpr double round_off = 1e-10;
  EXPECT_LT(greatest[7], std::max(greatest[4], round_off * peak));
}

Material<2> isotropic_solid(double s_speed, double speed_ratio) {
  return Material<2>::elastic(2, speed_ratio * s_speed, s_speed);
}

// With the least shift and no limit on the rates, each of these blows up.
TEST(PmlInThePlane, IsStableWherePWavesAreFarFasterThanSWaves) {
  for (const Section &section :
       {Section{{isotropic_solid(1, 5)}, "ML5n30", 0.8, 0.9, 2, 1e-4, false},
        {{isotropic_solid(1, 4.3), isotropic_solid(2.4, 1.9)},
         "ML5n30",
         0.6,
         0.4,
         1.5,
         2e-4,
         false},
        {{isotropic_solid(1, 4.35), isotropic_solid(1.33, 3.3)},
         "ML3n12",
         0.41,
         0.63,
         4.2,
         2e-4,
         true}}) {
    SCOPED_TRACE(section.width);
    expect_decay(section, 40);
  }
}

TEST(PmlInThePlane, WarnsIfASlowSourceWeakensIt) {
  SimulationSetup<2> setup;
  setup.method = Method<2>("ML5n30");
  setup.materials = {isotropic_solid(1, 3)};
  setup.boundaries.others = Boundary::pml;
  start_mpi();
  const auto mesh = SimulationMesh<2>::bricks(LayeredBox<2>{{0, 0}, {1, 1}}, {3, 3});
  for (const double frequency : {0.6, 0.01}) {
    setup.sources.push_back({{0.4, 0.5}, {1, 0}, {}, Wavelet::ricker(frequency, 1.2 / frequency)});
    EXPECT_EQ(contains(kinds_of(Simulation<2>(mesh, setup).warnings()), "weakened-pml"),
              frequency < 0.1);
  }
}

TEST(SlowPmlInThePlane, IsStableOverRandomLayersForAThousandPeriods) {
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    RandomLayers<2> layers(seed);
    const unsigned degree = 2 + layers.below(4);
    expect_decay({layers.materials, std::array{"ML2n7", "ML3n12", "ML4n18", "ML5n30"}[degree - 2],
                  layers.between(0.4, 2) * layers.slowest,
                  layers.between(0.3, 0.7) * layers.slowest, layers.between(4, 9) / degree,
                  std::array{0.0, 1e-2, 2e-3, 2e-4}[layers.below(4)],
                  layers.kind == RandomLayers<2>::plate},
                 1000);
  }
}

} // namespace
} // namespace tetwave::test
