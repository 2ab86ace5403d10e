// A program in which deal.II comes before tetwave. ctest makes it one with LD_PRELOAD.

#include <support/dealii.h>

namespace tetwave::test {
namespace {

using namespace dealii;

TEST(DealIIFirst, IsWarnedAndStillConforms) {
  testing::internal::CaptureStderr();
  const internal::ConformityErrors errors = internal::measure_conformity<3>("ML3n32");
  EXPECT_TRUE(contains(testing::internal::GetCapturedStderr(), "tetwave::orient_edge_dofs"));
  EXPECT_LT(errors.jump + errors.support_points + errors.off_diagonal_mass, 1e-9);
}

#if !DEAL_II_VERSION_GTE(9, 5, 0)
TEST(DealIIFirst, ForgottenOrientationIsLoud) {
  const FE_SimplexMassLumped<3> fe("ML3n32");
  ShuffledSpace space(fe, 2, 5);
  const auto visit_cells = [&] {
    FEValues<3> values(linear_mapping(), fe, QMassLumped<3>("ML3n32"), update_values);
    for (const auto &cell : space.handler.active_cell_iterators())
      values.reinit(cell);
  };
  EXPECT_TRUE(refuses<ExceptionBase>(visit_cells, "orient_edge_dofs"));
  orient_edge_dofs(space.handler);
  EXPECT_NO_THROW(visit_cells());
  DoFRenumbering::random(space.handler);
  EXPECT_TRUE(refuses<ExceptionBase>(visit_cells, "orient_edge_dofs"));
}

TEST(DealIIFirst, FESystemIsRefused) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_DEATH(FESystem<3>(FE_SimplexMassLumped<3>("ML3n32"), 3), "FE_SimplexMassLumpedVector");
}
#endif

} // namespace
} // namespace tetwave::test
