#pragma once

#include <tetwave/base/internal/vectors.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>

namespace tetwave {

/// Values and sources at fixed points, for any primitive element on simplices. It takes
/// the place of `VectorTools::point_value()` and `create_point_source_vector()`, which on deal.II
/// 9.4 find wrong cells. A point on the border of several cells gets their mean.
///
/// Vectors are `Vector<double>` on one rank, or `LinearAlgebra::distributed::Vector<double>`; they
/// need no ghosts. Every function is collective, with the same arguments and results on all ranks.
template <int dim>
class PointEvaluator {
public:
  /// A point outside the mesh is an InputError.
  PointEvaluator(const dealii::DoFHandler<dim> &dof_handler,
                 const std::vector<dealii::Point<dim>> &points);

  /// On curved cells.
  PointEvaluator(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
                 const std::vector<dealii::Point<dim>> &points);

  /// By point and component.
  template <typename VectorType>
  std::vector<dealii::Vector<double>> values(const VectorType &field) const {
    return evaluate(internal::entries(field)).first;
  }

  template <typename VectorType>
  std::vector<std::vector<dealii::Tensor<1, dim>>> gradients(const VectorType &field) const {
    return evaluate(internal::entries(field)).second;
  }

  /// Adds `force[a] w_a + moment[a] . grad w_a` at one of the points to the entry of each shape
  /// function w. Each list is by component, or empty.
  template <typename VectorType>
  void add_source(VectorType &load, std::size_t point, const std::vector<double> &force,
                  const std::vector<dealii::Tensor<1, dim>> &moment = {}) const {
    add(internal::writable_entries(load), point, force, moment);
  }

private:
  std::pair<std::vector<dealii::Vector<double>>, std::vector<std::vector<dealii::Tensor<1, dim>>>>
  evaluate(const internal::ConstEntries &field) const;
  void add(const internal::Entries &load, std::size_t point, const std::vector<double> &force,
           const std::vector<dealii::Tensor<1, dim>> &moment) const;

  struct Implementation;
  std::shared_ptr<const Implementation> self;
};

} // namespace tetwave
