#include <support/checks.h>
#include <tetwave/time/lax_wendroff.h>

namespace tetwave::test {
namespace {

TEST(LaxWendroff, HasTheKnownStabilityConstants) {
  for (const auto &[order, constant] :
       {std::pair{2U, 4.0}, {4, 12}, {6, 7.5719164169}, {8, 21.4812098756}})
    EXPECT_TRUE(is_close(LaxWendroff(order).stability_constant(), constant, 1e-10));
}

TEST(LaxWendroff, FrequencyHasItsOrderAndAnInverse) {
  for (unsigned order = 2; order <= 8; order += 2) {
    const LaxWendroff scheme(order);
    const auto error = [&](double step) { return std::abs(scheme.frequency(1, step) - 1); };
    EXPECT_NEAR(std::log2(error(0.4) / error(0.2)), order, 0.1);
    EXPECT_TRUE(is_close(scheme.eigenvalue(scheme.frequency(3, 0.9), 0.9), 3, 1e-12));
    EXPECT_TRUE(is_close(scheme.frequency(1e-20, 1), 1e-10, 1e-14));
  }
  EXPECT_TRUE(refuses([] { return LaxWendroff(3); }, "even"));
}

} // namespace
} // namespace tetwave::test
