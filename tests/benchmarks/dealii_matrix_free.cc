#include <benchmarks/benchmarks.h>

#include <simulation/triangulation.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_simplex_p_bubbles.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/matrix_free/fe_evaluation.h>

namespace tetwave::benchmark {

double dealii_matrix_free_seconds(const internal::MeshPart &part) {
  using namespace dealii;
  const auto triangulation = internal::make_triangulation(part);
  DoFHandler<3> handler(*triangulation);
  handler.distribute_dofs(FE_SimplexP_Bubbles<3>(2));
  const MappingFE<3> mapping(FE_SimplexP<3>(1));
  const AffineConstraints<double> none;
  MatrixFree<3>::AdditionalData options(MatrixFree<3>::AdditionalData::none);
  MatrixFree<3> data;
  data.reinit(mapping, handler, none, QGaussSimplex<3>(3), options);

  LinearAlgebra::distributed::Vector<double> x;
  data.initialize_dof_vector(x);
  LinearAlgebra::distributed::Vector<double> y(x);
  x = 1;
  FEEvaluation<3, -1> cell(data);
  const auto apply = [&] {
    y = 0;
    for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
      cell.reinit(batch);
      cell.gather_evaluate(x, EvaluationFlags::gradients);
      for (unsigned q = 0; q < cell.n_q_points; ++q)
        cell.submit_gradient(cell.get_gradient(q), q);
      cell.integrate_scatter(EvaluationFlags::gradients, y);
    }
  };
  return median_seconds({apply}, 3)[0];
}

} // namespace tetwave::benchmark
