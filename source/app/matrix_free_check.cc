#include "base/lanczos.h"
#include "numerics/conformity.h"

#include <tetwave/fe.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/matrix_free/fe_evaluation.h>

namespace tetwave::internal {

template <int dim>
double measure_matrix_free(const ElementDefinition<dim> &element) {
  dealii::Triangulation<dim> mesh;
  make_shuffled_mesh(mesh, 2, 1);
  dealii::DoFHandler<dim> handler(mesh);
  handler.distribute_dofs(FE_SimplexMassLumped<dim>(element));
  orient_edge_dofs(handler);
  dealii::DoFRenumbering::Cuthill_McKee(handler);
  dealii::Vector<double> function(handler.n_dofs());
  for (unsigned i = 0; i < function.size(); ++i)
    function(i) = noise(i);

  const dealii::MappingFE<dim> mapping(dealii::FE_SimplexP<dim>(1));
  const dealii::QGaussSimplex<dim> rule(3);
  dealii::FEValues<dim> values(mapping, handler.get_fe(), rule,
                               dealii::update_gradients | dealii::update_JxW_values);
  std::vector<dealii::Tensor<1, dim>> gradients(rule.size());
  double energy = 0;
  for (const auto &cell : handler.active_cell_iterators()) {
    values.reinit(cell);
    values.get_function_gradients(function, gradients);
    for (unsigned q = 0; q < rule.size(); ++q)
      energy += gradients[q].norm_square() * values.JxW(q);
  }

  using Settings = typename dealii::MatrixFree<dim>::AdditionalData;
  dealii::MatrixFree<dim> data;
  data.reinit(mapping, handler, dealii::AffineConstraints<double>(), rule,
              Settings(Settings::none));
  dealii::FEEvaluation<dim, -1> cells(data);
  dealii::Vector<double> product(function.size());
  for (unsigned batch = 0; batch < data.n_cell_batches(); ++batch) {
    cells.reinit(batch);
    cells.gather_evaluate(function, dealii::EvaluationFlags::gradients);
    for (unsigned q = 0; q < cells.n_q_points; ++q)
      cells.submit_gradient(cells.get_gradient(q), q);
    cells.integrate_scatter(dealii::EvaluationFlags::gradients, product);
  }
  return std::abs(product * function / energy - 1);
}

template double measure_matrix_free(const ElementDefinition<2> &);
template double measure_matrix_free(const ElementDefinition<3> &);

} // namespace tetwave::internal
