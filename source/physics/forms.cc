#include <tetwave/physics/forms.h>

#include "base/errors.h"
#include "base/linear_algebra.h"
#include "physics/local_matrices.h"

namespace tetwave {
using namespace internal;
namespace {

/// `n_materials` is 1 or the number of points.
template <int dim>
class PointMaterials {
public:
  PointMaterials(const dealii::FEValuesBase<dim> &values, const Material<dim> *first,
                 std::size_t n_materials, const dealii::FullMatrix<double> &matrix)
      : first(first), stride(n_materials == 1 ? 0 : 1) {
    if (n_materials != 1 && n_materials != values.n_quadrature_points)
      reject("{} materials were given for {} quadrature points", n_materials,
             values.n_quadrature_points);
    require_size(matrix, values.dofs_per_cell);
    for (std::size_t q = 0; q < n_materials; ++q)
      require_components(values.get_fe(), first[q]);
  }

  const Material<dim> &operator[](std::size_t q) const { return first[stride * q]; }

private:
  const Material<dim> *first;
  std::size_t stride;
};

void add_block(const RealMatrix &block, const std::vector<unsigned> &rows,
               const std::vector<unsigned> &columns, dealii::FullMatrix<double> &matrix) {
  for (Index i = 0; i < block.rows(); ++i)
    for (Index j = 0; j < block.cols(); ++j)
      matrix(rows[i], columns[j]) += block(i, j);
}

template <int dim>
void add_mass_blocks(const dealii::FEValuesBase<dim> &values, const PointMaterials<dim> &materials,
                     dealii::FullMatrix<double> &matrix) {
  RealVector weights(values.n_quadrature_points);
  for (const unsigned q : values.quadrature_point_indices())
    weights(q) = materials[q].inertia() * values.JxW(q);
  for (const std::vector<unsigned> &dofs : dofs_by_component(values.get_fe())) {
    RealMatrix shapes(weights.size(), dofs.size());
    for (Index i = 0; i < shapes.cols(); ++i)
      for (const unsigned q : values.quadrature_point_indices())
        shapes(q, i) = values.shape_value(dofs[i], q);
    add_block(shapes.transpose() * weights.asDiagonal() * shapes, dofs, dofs, matrix);
  }
}

template <int dim>
void add_stiffness_blocks(const dealii::FEValuesBase<dim> &values,
                          const PointMaterials<dim> &materials,
                          dealii::FullMatrix<double> &matrix) {
  const std::vector<std::vector<unsigned>> dofs = dofs_by_component(values.get_fe());
  const Index n_points = values.n_quadrature_points;
  std::vector<RealMatrix> gradients; // by component; rows dim q + i
  for (const std::vector<unsigned> &of_component : dofs) {
    RealMatrix &table = gradients.emplace_back(dim * n_points, of_component.size());
    for (Index j = 0; j < table.cols(); ++j)
      for (Index q = 0; q < n_points; ++q)
        table.block<dim, 1>(dim * q, j) =
            to_vec3(values.shape_grad(of_component[j], q)).template head<dim>();
  }
  std::vector<Eigen::Matrix<double, dim, dim>> weighted(n_points);
  for (unsigned a = 0; a < dofs.size(); ++a)
    for (unsigned b = a; b < dofs.size(); ++b) {
      for (const unsigned q : values.quadrature_point_indices())
        for (unsigned k = 0; k < dim * dim; ++k)
          weighted[q](k / dim, k % dim) =
              values.JxW(q) * materials[q].stiffness(a, k / dim, b, k % dim);
      RealMatrix fluxes(dim * n_points, dofs[b].size());
      for (Index j = 0; j < fluxes.cols(); ++j)
        for (Index q = 0; q < n_points; ++q)
          fluxes.block<dim, 1>(dim * q, j) = weighted[q] * gradients[b].block<dim, 1>(dim * q, j);
      const RealMatrix block = gradients[a].transpose() * fluxes;
      add_block(block, dofs[a], dofs[b], matrix);
      if (a != b)
        add_block(block.transpose(), dofs[b], dofs[a], matrix);
    }
}

} // namespace

template <int dim>
void add_mass(const dealii::FEValuesBase<dim> &values, const Material<dim> &material,
              dealii::FullMatrix<double> &matrix) {
  add_mass_blocks(values, {values, &material, 1, matrix}, matrix);
}

template <int dim>
void add_mass(const dealii::FEValuesBase<dim> &values, const std::vector<Material<dim>> &materials,
              dealii::FullMatrix<double> &matrix) {
  add_mass_blocks(values, {values, materials.data(), materials.size(), matrix}, matrix);
}

template <int dim>
void add_stiffness(const dealii::FEValuesBase<dim> &values, const Material<dim> &material,
                   dealii::FullMatrix<double> &matrix) {
  add_stiffness_blocks(values, {values, &material, 1, matrix}, matrix);
}

template <int dim>
void add_stiffness(const dealii::FEValuesBase<dim> &values,
                   const std::vector<Material<dim>> &materials,
                   dealii::FullMatrix<double> &matrix) {
  add_stiffness_blocks(values, {values, materials.data(), materials.size(), matrix}, matrix);
}

template void add_mass(const dealii::FEValuesBase<2> &, const Material<2> &,
                       dealii::FullMatrix<double> &);
template void add_mass(const dealii::FEValuesBase<3> &, const Material<3> &,
                       dealii::FullMatrix<double> &);
template void add_mass(const dealii::FEValuesBase<2> &, const std::vector<Material<2>> &,
                       dealii::FullMatrix<double> &);
template void add_mass(const dealii::FEValuesBase<3> &, const std::vector<Material<3>> &,
                       dealii::FullMatrix<double> &);
template void add_stiffness(const dealii::FEValuesBase<2> &, const Material<2> &,
                            dealii::FullMatrix<double> &);
template void add_stiffness(const dealii::FEValuesBase<3> &, const Material<3> &,
                            dealii::FullMatrix<double> &);
template void add_stiffness(const dealii::FEValuesBase<2> &, const std::vector<Material<2>> &,
                            dealii::FullMatrix<double> &);
template void add_stiffness(const dealii::FEValuesBase<3> &, const std::vector<Material<3>> &,
                            dealii::FullMatrix<double> &);

} // namespace tetwave
