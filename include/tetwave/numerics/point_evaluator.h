#pragma once

#include <tetwave/base/internal/vectors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace tetwave {

/// Values and sources at fixed points, for any primitive element on simplices.
///
/// It takes the place of `VectorTools::point_value()` and `create_point_source_vector()`, which on
/// deal.II 9.4 find wrong cells. The points are located once, so each later use is cheap. A point
/// on the border of several cells gets the mean of those in which the component is not
/// `FE_Nothing`.
///
/// @code
/// const tetwave::PointEvaluator<3> points(dof_handler, {source, receiver});
/// points.add_source(load, 0, {1.0});
/// const double heard = points.values(solution)[1][0];
/// @endcode
///
/// Vectors are those of WaveOperator, and need no ghosts. Every function is collective, with the
/// same arguments and results on all ranks, and is for one thread at a time.
template <int dim>
class PointEvaluator {
public:
  /// Locates the points in straight cells. A point outside the mesh is an InputError.
  PointEvaluator(const dealii::DoFHandler<dim> &dof_handler,
                 const std::vector<dealii::Point<dim>> &points);

  /// Locates the points in curved cells.
  PointEvaluator(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
                 const std::vector<dealii::Point<dim>> &points);

  /// The values of a field, by point and then component.
  template <typename VectorType>
  std::vector<dealii::Vector<double>> values(const VectorType &field) const {
    return values_of(internal::entries(field));
  }

  /// The gradients of a field, by point and then component.
  template <typename VectorType>
  std::vector<std::vector<dealii::Tensor<1, dim>>> gradients(const VectorType &field) const {
    return gradients_of(internal::entries(field));
  }

  /// Adds `force[a] w_a + moment[a] . grad w_a` to the entry of each shape function w.
  /// @param load The right-hand side.
  /// @param point The index of the point at which w is taken.
  /// @param force One number for each component, or none.
  /// @param moment One row of a moment tensor for each component, or none.
  template <typename VectorType>
  void add_source(VectorType &load, std::size_t point, const std::vector<double> &force,
                  const std::vector<dealii::Tensor<1, dim>> &moment = {}) const {
    internal::change_entries(load, [&](const auto &values) { add(values, point, force, moment); });
  }

private:
  std::vector<dealii::Vector<double>> values_of(const internal::ConstEntries &field) const;
  std::vector<std::vector<dealii::Tensor<1, dim>>>
  gradients_of(const internal::ConstEntries &field) const;
  void add(const internal::Entries &load, std::size_t point, const std::vector<double> &force,
           const std::vector<dealii::Tensor<1, dim>> &moment) const;

  struct Implementation;
  std::shared_ptr<const Implementation> self;
};

} // namespace tetwave
