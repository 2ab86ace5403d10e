// The perfectly matched layer on triangles, from noise, over random layers.

#include <support/planes.h>
#include <support/random_media.h>

namespace tetwave::test::quiet {
namespace {

using Layers = RandomLayers<2>;

/// The greatest motion in a step at the end of each quarter of a run, over that at its start.
std::vector<double> motions(unsigned seed, double n_periods) {
  Layers layers(seed);
  constexpr double size = 0.25;
  const bool is_cubic = layers.below(2) == 0;
  const double width = size * (3 + layers.below(3));
  const double period =
      size * (is_cubic ? layers.between(2, 5) : layers.between(4, 8)) / layers.slowest;
  const double first_bottom = size * (1 + layers.below(2));
  const Sheet sheet(rectangle({-size - width, 0},
                              {size + width, layers.kind == Layers::plate ? 1 : 1 + width}, size),
                    is_cubic ? "ML3n12" : "ML2n7", 2);
  const WaveOperator<2> op(
      sheet.handler, MaterialMap<2>::by_cell([&](const auto &cell) {
        const double depth = cell->center()[1];
        return layers.materials[depth < first_bottom ? 0 : depth < 0.75 ? 1 : 2];
      }));
  WaveStepper<2>::AdditionalData data{2};
  data.pml_outside = dealii::BoundingBox<2>({PlanePoint(-size, -1), PlanePoint(size, 1)});
  data.pml_frequency = 1 / period;
  WaveStepper<2> stepper(op, data);
  stepper.set_initial_values(sheet.vector(), sheet.interpolant([&](const PlanePoint &x, unsigned) {
    return std::abs(x[0]) < 0.9 * size && x[1] < 0.99 ? layers.between(-1, 1) : 0;
  }));

  const auto steps_in = [&](double periods) {
    return 1 + static_cast<unsigned>(periods * period / stepper.step());
  };
  const auto motion = [&] {
    double most = 0;
    for (unsigned k = 0; k < 12; ++k) {
      stepper.advance(steps_in(0.2));
      Distributed change = sheet.vector();
      stepper.get_previous_solution(change);
      change -= sheet.solution(stepper);
      most = std::max(most, change.l2_norm());
    }
    return most;
  };
  const double first = motion();
  std::vector<double> shares;
  while (shares.size() < 4) {
    stepper.advance(steps_in(n_periods / 4));
    shares.push_back(motion() / first);
  }
  return shares;
}

/// The mesh's shortest waves are slow to leave, and the deep layer sways a little for long.
void expect_quiet(unsigned n_seeds, double n_periods) {
  double worst = 0;
  for (unsigned seed = 0; seed < n_seeds; ++seed) {
    if (seed % Layers::n_kinds == Layers::water) // the test on tetrahedra has it
      continue;
    const std::vector<double> shares = motions(seed, n_periods);
    EXPECT_LT(shares[3], std::max(1.2 * shares[0], 0.01)) << seed;
    EXPECT_LT(shares[3], 1) << seed;
    worst = std::max(worst, shares[3]);
  }
  std::cout << "at most " << worst << " is left\n";
}

TEST(QuietLayer, OverRandomLayers) {
  expect_quiet(18, 200);
}

TEST(SlowQuietLayer, OverRandomLayersForAThousandPeriods) {
  expect_quiet(120, 1000);
}

} // namespace
} // namespace tetwave::test::quiet
