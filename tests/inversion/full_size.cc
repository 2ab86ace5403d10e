// Inversions that take minutes. Each prints the error of the model before and after.

#include "support/checks.h"
#include "support/program.h"

#include <tetwave/formats/earth_model.h>

#include <fmt/format.h>

#include <iostream>

namespace tetwave::test {
namespace {

using Speed = std::function<double(const Coordinates<3> &)>;

Speed speed_in(const std::filesystem::path &file, Property property, const ModelOptions &options) {
  EarthModel model;
  Remarks remarks;
  model.read(file, options, remarks, property);
  return [=](const Coordinates<3> &x) { return model.at(property, x); };
}

ModelOptions of_section() {
  ModelOptions options;
  options.dimension = 2;
  return options;
}

/// The root mean square of the error in a box after, over that before.
double share_of_error_left(const char *name, const Speed &truth, const Speed &first,
                           const Speed &last, const Coordinates<3> &lower,
                           const Coordinates<3> &upper) {
  constexpr int n = 100'000;
  std::array<double, 2> sums{};
  for (int k = 0; k < n; ++k) {
    Coordinates<3> x{};
    for (std::size_t d = 0; d < 3; ++d)
      x[d] = lower[d] +
             (upper[d] - lower[d]) * std::fmod(k * std::sqrt(std::array{2.0, 3.0, 7.0}[d]), 1);
    sums[0] += std::pow(first(x) - truth(x), 2) / n;
    sums[1] += std::pow(last(x) - truth(x), 2) / n;
  }
  std::cout << fmt::format("The error of {} was {:.1f} m/s, and is {:.1f}.", name,
                           std::sqrt(sums[0]), std::sqrt(sums[1]))
            << std::endl;
  return std::sqrt(sums[1] / sums[0]);
}

TEST(SlowInversion, TheExampleLeavesUnderHalfOfTheError) {
  const Workspace work;
  work.run("tetwave simulate $SOURCE/prm/inversion/truth.prm --output observed");
  std::cout << work.run(
      "tetwave invert $SOURCE/prm/inversion/start.prm --set Inversion/Data=observed");
  const Speed first = [](const Coordinates<3> &x) { return 1800 - 0.8 * x[1]; };
  const Speed truth = [&](const Coordinates<3> &x) {
    const auto lens = [&](double across, double up, double width, double height) {
      return std::exp(-std::pow((x[0] - across) / width, 2) - std::pow((x[1] - up) / height, 2));
    };
    return first(x) + 300 * lens(700, -450, 200, 110) - 250 * lens(1350, -620, 160, 120);
  };
  EXPECT_LT(share_of_error_left("vp", truth, first,
                                speed_in(work / "output/model.nc", Property::p_speed, of_section()),
                                {0, -1000}, {2000, -140}),
            0.5);
}

TEST(SlowInversion, ElasticUnderAHillInThreeDimensions) {
  const Workspace work;
  std::string text = R"(set Shots = true
subsection Mesh
  set Box = 0, 0, -1000; 1200, 1200, 0
  set Topography = 80 * exp(-((x - 600)^2 + (y - 500)^2) / 400^2)
  set Cell size = 125
end
subsection Material
  set Model = elastic
  set Density = 2300
  set P wave speed = 3000
  set S wave speed = 1700
end
subsection Boundary
  set Default = absorbing
  set Free surface = z max
end
subsection Receivers
  set Grid = 100, 100, -900; 1100, 1100, -50; 4, 4, 2
  set Sampling interval = 0.02
end
subsection Time
  set End time = 1.6
  set Order = 2
end
subsection Solver
  set Precision = single
end
subsection Output
  set Frames = 0
end
subsection Inversion
  set Data = observed
  set Grid spacing = 50
  set Iterations = 12
  set Smoothing = 0.5
end
)";
  for (int k = 0; k < 6; ++k)
    text += fmt::format("subsection Source {}\n set Type = force\n set Frequency = 2.2\n set "
                        "Position = {}, {}, {}\n set Direction = {}, 1, {}\nend\n",
                        k + 1, 600 + 480 * std::cos(1.05 * k), 600 + 480 * std::sin(1.05 * k),
                        k % 2 == 0 ? -200 : -750, k % 3 - 1, k % 2 * 2 - 1);
  work.write("in.prm", text);
  const std::string lens = "exp(-((x - 600)^2 + (y - 600)^2 + (z + 450)^2) / 350^2)";
  work.run(fmt::format(
      "tetwave simulate in.prm --output observed --set 'Mesh/Cell size=90' --set "
      "'Material/P wave speed=3000 + 300 * {0}' --set 'Material/S wave speed=1700 + 200 * {0}'",
      lens));
  std::cout << work.run("tetwave invert in.prm --threads 1");
  for (const auto &[name, property, speed, more] :
       {std::tuple{"vp", Property::p_speed, 3000.0, 300.0},
        {"vs", Property::s_speed, 1700.0, 200.0}}) {
    const Speed truth = [speed = speed, more = more](const Coordinates<3> &x) {
      return speed + more * std::exp(-(std::pow(x[0] - 600, 2) + std::pow(x[1] - 600, 2) +
                                       std::pow(x[2] + 450, 2)) /
                                     (350 * 350));
    };
    const Speed first = [speed = speed](const Coordinates<3> &) { return speed; };
    EXPECT_LT(share_of_error_left(name, truth, first,
                                  speed_in(work / "output/model.nc", property, {}),
                                  {100, 100, -900}, {1100, 1100, -50}),
              0.5);
  }
}

// Acoustic, for vp. The data have the true density too, and the inversion keeps the 1-D one.
TEST(SlowMarmousi, FromItsOneDimensionalStart) {
  const char *outside = std::getenv("TETWAVE_OUTSIDE_FILES");
  if (outside == nullptr || *outside == 0)
    GTEST_SKIP() << "TETWAVE_OUTSIDE_FILES is not set";
  const std::string stem = std::string(outside) + "/models/marmousi_II_";
  const Workspace work;
  std::string text = contents(source_file("tests/data/marmousi.prm"));
  for (int k = 0; k < 20; ++k)
    text += fmt::format("subsection Source {}\n set Position = {}, 40\n set Frequency = 4\nend\n",
                        k + 1, 240 + 500 * k);
  work.write("in.prm", text);
  const auto files = [&](const char *name) {
    return fmt::format(R"( --set 'Material/File=vp: "{0}{1}.vp", rho: "{0}{1}.rho"')", stem, name);
  };
  work.run("tetwave simulate in.prm --output observed --set 'Mesh/Elements per wavelength=4' "
           "--set Time/Order=4" +
           files("marine"));
  std::cout << work.run("mpirun -n 2 tetwave invert in.prm" + files("start_1D"));
  ModelOptions raw = of_section();
  std::tie(raw.order, raw.origin, raw.spacing, raw.counts) =
      std::tuple("y x z", Coordinates<3>{0, 0, 0}, Coordinates<3>{20, 1, 20},
                 std::array<std::size_t, 3>{500, 1, 174});
  const Speed truth = speed_in(stem + "marine.vp", Property::p_speed, raw);
  const Speed first = speed_in(stem + "start_1D.vp", Property::p_speed, raw);
  const Speed last = speed_in(work / "output/model.nc", Property::p_speed, of_section());
  EXPECT_LT(share_of_error_left("vp below the sea", truth, first, last, {0, 440}, {9980, 3460}), 1);
  EXPECT_LT(share_of_error_left("vp in the middle, down to 2 km", truth, first, last, {1000, 440},
                                {9000, 2000}),
            1);
}

} // namespace
} // namespace tetwave::test
