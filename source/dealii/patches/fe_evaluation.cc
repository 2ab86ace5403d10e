// FEEvaluation of deal.II 9.4 and 9.5 integrates on simplices through a buffer of 129 values on the
// stack, which the exact rules of our elements overflow.

#include "dealii/patches/interposition.h"

#if TETWAVE_FAULT_MATRIX_FREE_BUFFER

#include <deal.II/base/vectorization.h>
#include <deal.II/matrix_free/evaluation_flags.h>
#include <deal.II/matrix_free/evaluation_template_factory.h>
#include <deal.II/matrix_free/fe_evaluation_data.h>

#include <numeric>

namespace dealii::internal {

namespace {

template <int dim, typename Lanes>
void integrate_any_rule(unsigned n_components, EvaluationFlags::EvaluationFlags flags, Lanes *dofs,
                        FEEvaluationData<dim, Lanes, false> &cell, bool add);

} // namespace

#define TETWAVE_REPLACE_INTEGRATE(dim, Lanes)                                                      \
  template <>                                                                                      \
  void FEEvaluationFactory<dim, Lanes>::integrate(                                                 \
      unsigned n_components, EvaluationFlags::EvaluationFlags integration_flag,                    \
      std::add_pointer_t<Lanes> values_dofs, FEEvaluationData<dim, Lanes, false> &fe_eval,         \
      bool sum_into_values_array) {                                                                \
    integrate_any_rule(n_components, integration_flag, values_dofs, fe_eval,                       \
                       sum_into_values_array);                                                     \
  }

TETWAVE_REPLACE_INTEGRATE(2, VectorizedArray<double>)
TETWAVE_REPLACE_INTEGRATE(2, VectorizedArray<float>)
TETWAVE_REPLACE_INTEGRATE(3, VectorizedArray<double>)
TETWAVE_REPLACE_INTEGRATE(3, VectorizedArray<float>)

namespace {

template <int dim, typename Lanes>
void integrate_any_rule(unsigned n_components, EvaluationFlags::EvaluationFlags flags, Lanes *dofs,
                        FEEvaluationData<dim, Lanes, false> &cell, bool add) {
  static const auto theirs =
      tetwave::internal::original(&FEEvaluationFactory<dim, Lanes>::integrate);
  const auto &shapes = cell.get_shape_info();
  const std::size_t n_points = shapes.n_q_points;
  const std::size_t n = shapes.dofs_per_component_on_cell;
  if (shapes.element_type != MatrixFreeFunctions::tensor_none || n_points <= 128)
    return theirs(n_components, flags, dofs, cell, add);
  const auto dot = [&](const Lanes *shape, const Lanes *values) {
    return std::inner_product(shape, shape + n_points, values, Lanes(0));
  };
  for (std::size_t a = 0; a < n_components; ++a)
    for (std::size_t i = 0; i < n; ++i) {
      Lanes sum = add ? dofs[a * n + i] : Lanes(0);
      if ((flags & EvaluationFlags::values) != 0)
        sum += dot(&shapes.data[0].shape_values[i * n_points], cell.begin_values() + a * n_points);
      for (std::size_t d = 0; d < dim && (flags & EvaluationFlags::gradients) != 0; ++d)
        sum += dot(&shapes.data[0].shape_gradients[(d * n + i) * n_points],
                   cell.begin_gradients() + (dim * a + d) * n_points);
      dofs[a * n + i] = sum;
    }
}

} // namespace
} // namespace dealii::internal

#endif
