#include <tetwave/physics/sipdg.h>

#include "physics/face_traces.h"
#include "physics/local_matrices.h"
#include "physics/penalty.h"

namespace tetwave {
using namespace internal;

template <int dim>
dealii::UpdateFlags SIPDG<dim>::face_flags() {
  return dealii::update_values | dealii::update_gradients | dealii::update_quadrature_points |
         dealii::update_normal_vectors | dealii::update_JxW_values;
}

template <int dim>
SIPDG<dim>::SIPDG(unsigned degree, Penalty penalty)
    : rule(std::make_shared<const PenaltyRule>(degree, penalty, dim)) {}

template <int dim>
std::array<double, dim + 1>
SIPDG<dim>::penalties(const typename dealii::Triangulation<dim>::cell_iterator &cell,
                      const Material<dim> &material) const {
  if (cell->n_vertices() != dim + 1 || geometry_of(cell).is_flat())
    reject("cell {} is flat or not a {}", cell->id().to_string(), simplex_name(dim));
  const std::array<double, 4> ours = rule->on_cell(geometry_of(cell), {in_space(material), {}});
  std::array<double, dim + 1> by_face{};
  for (unsigned face = 0; face <= dim; ++face)
    by_face[face] = ours[from_dealii_face(face, dim)];
  return by_face;
}

template <int dim>
void SIPDG<dim>::add_interior_face(const Side &first, const Side &second,
                                   dealii::FullMatrix<double> &matrix) const {
  const auto traces = [&](const Side &own, const Side &other) {
    return FaceTraces(own.values, in_space(own.material),
                      rule->on_interior_face(own.penalty, other.penalty));
  };
  add_to(matrix, interior_face_matrix(traces(first, second), traces(second, first)));
}

template <int dim>
void SIPDG<dim>::add_dirichlet_face(const Side &side, dealii::FullMatrix<double> &matrix) const {
  add_to(matrix, dirichlet_face_matrix({side.values, in_space(side.material), side.penalty}));
}

template <int dim>
void SIPDG<dim>::add_dirichlet_values(const Side &side,
                                      const std::vector<dealii::Vector<double>> &boundary_values,
                                      dealii::Vector<double> &right_hand_side) const {
  const FaceTraces traces(side.values, in_space(side.material), side.penalty);
  std::vector<double> flat;
  for (const dealii::Vector<double> &at_point : boundary_values)
    flat.insert(flat.end(), at_point.begin(), at_point.end());
  if (length(flat) != traces.weights.size() || right_hand_side.size() != side.values.dofs_per_cell)
    reject("the boundary values or the right-hand side do not have the size of the face's points "
           "or unknowns");
  const RealVector terms =
      dirichlet_face_vector(traces, Eigen::Map<RealVector>(flat.data(), length(flat)));
  for (const unsigned i : side.values.dof_indices())
    right_hand_side(i) += terms(i);
}

template class SIPDG<2>;
template class SIPDG<3>;

} // namespace tetwave
