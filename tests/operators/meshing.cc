#include <support/boxes.h>

namespace tetwave::test {
namespace {

/// By material id, and by boundary id plus 100.
std::map<unsigned, double> measures_by_id(const dealii::Triangulation<3> &triangulation) {
  std::map<unsigned, double> sums;
  const internal::TetMesh mesh = internal::to_tet_mesh(triangulation);
  for (const auto &cell : triangulation.active_cell_iterators()) {
    const internal::Simplex shape = mesh.cell(cell->active_cell_index());
    sums[cell->material_id()] += shape.volume();
    for (const unsigned face : cell->face_indices())
      if (cell->at_boundary(face))
        sums[100 + cell->face(face)->boundary_id()] += shape.area_vector(face).norm();
  }
  return sums;
}

double largest_eigenvalue_on(const dealii::Triangulation<3> &triangulation) {
  dealii::DoFHandler<3> handler(triangulation);
  handler.distribute_dofs(FE_SimplexMassLumped<3>("ML2n15"));
  return WaveOperator<3>(handler, dealii::AffineConstraints<double>(), Material<3>::acoustic(1, 1))
      .largest_eigenvalue();
}

TEST(Meshing, ALatticeHasItsTagsAsIds) {
  dealii::Triangulation<3> triangulation;
  create_lattice(triangulation, LayeredBox<3>{{0, 0, 0}, {2, 1, 1}, {LayeredBox<3>::flat(0.25)}},
                 CellSizes<3>{[](const Coordinates<3> &, unsigned tag) { return 0.11 * tag; }});
  std::map<unsigned, double> sums = measures_by_id(triangulation);
  for (const auto &[id, value] : std::map<unsigned, double>{
           {1, 0.5}, {2, 1.5}, {101, 1}, {102, 1}, {103, 2}, {104, 2}, {105, 2}, {106, 2}})
    EXPECT_NEAR(sums[id], value, 1e-12) << id;
}

TEST(Meshing, ImprovedCellsKeepTheirIdsAndAllowALongerStep) {
  start_mpi();
  dealii::Triangulation<3> triangulation;
  fill_box(triangulation, 6);
  const std::map<unsigned, double> before = measures_by_id(triangulation);
  const double eigenvalue = largest_eigenvalue_on(triangulation);
  improve_cells(triangulation);
  std::map<unsigned, double> after = measures_by_id(triangulation);
  for (const auto &[id, value] : before)
    EXPECT_NEAR(after[id], value, 1e-12) << id;
  EXPECT_LT(largest_eigenvalue_on(triangulation), 0.9 * eigenvalue);
}

} // namespace
} // namespace tetwave::test
