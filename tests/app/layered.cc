// The community's benchmarks in prm/, against wavenumber integration.

#include <support/program.h>

#include <base/linear_algebra.h>
#include <base/text.h>

namespace tetwave::test {
namespace {

using namespace internal;

void expect_misfits(const Workspace &space, const std::string &name, const std::string &arguments,
                    std::size_t n_receivers) {
  space.run(fmt::format("tetwave simulate $SOURCE/prm/{}.prm {}", name, arguments));
  const Json summary = space.json("output/summary.json");
  ASSERT_EQ(summary["misfits"].size(), n_receivers);
  std::cout << name << " in " << summary["seconds_stepping"] << " s:";
  for (const Json &misfit : summary["misfits"]) {
    std::cout << ' ' << describe_share(misfit["relative_l2"]);
    EXPECT_LT(misfit["relative_l2"], 0.01) << name << misfit["receiver"];
  }
  std::cout << '\n';
}

/// The reference traces for a moment rate of deviation `wide`, in place of `sigma`.
std::string widened(const Workspace &space, const std::string &name, double sigma, double wide) {
  space.run(fmt::format("cp $SOURCE/prm/reference/{}.csv narrow.csv", name));
  const std::vector<std::vector<double>> rows = space.csv("narrow.csv");
  const double variance = wide * wide - sigma * sigma;
  std::string text = split(contents(space / "narrow.csv"), "\n")[0];
  for (const std::vector<double> &row : rows) {
    std::vector<double> sums(row.size() - 1);
    for (const std::vector<double> &other : rows) {
      const double lag = row[0] - other[0] - 6 * (wide - sigma);
      const double weight =
          rows[1][0] * std::exp(-lag * lag / (2 * variance)) / std::sqrt(2 * pi * variance);
      for (std::size_t k = 0; k < sums.size(); ++k)
        sums[k] += weight * other[k + 1];
    }
    text += fmt::format("\n{},{}", row[0], fmt::join(sums, ","));
  }
  return text;
}

/// With a wider source, at the three nearest receivers.
void expect_coarsely(const std::string &name, double sigma, double z) {
  constexpr double wide = 0.3;
  const Workspace space;
  space.write("wide.csv", widened(space, name, sigma, wide));
  space.write("near.txt", fmt::format("R1 0 693 {0}\nR4 490 490 {0}\nR7 577 384 {0}\n", z));
  expect_misfits(
      space, name,
      fmt::format("--set 'Mesh/Box=-1000,-1000,0;1500,1500,2500' --set Source/Frequency={} --set "
                  "Source/Delay={} --set Receivers/Positions= --set Receivers/File=near.txt --set "
                  "'Receivers/Reference file=wide.csv' --set 'Time/End time=4' --set Method=ML3n32 "
                  "--set Tolerance=0.01",
                  1 / (std::sqrt(2) * pi * wide), 6 * wide),
      3);
}

TEST(Layered, Loh1) {
  expect_coarsely("loh1", 0.06, 0);
}

TEST(Layered, Loh3) {
  expect_coarsely("loh3", 0.06, 0);
}

TEST(Layered, Sea) {
  expect_coarsely("sea", 0.14, 1000);
}

TEST(SlowLayered, InFull) {
  for (const char *name : {"loh1", "loh3", "sea"})
    expect_misfits(Workspace(), name, "--strict", 10);
}

} // namespace
} // namespace tetwave::test
