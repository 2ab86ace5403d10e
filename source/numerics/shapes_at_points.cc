#include "numerics/shapes_at_points.h"

#include "base/errors.h"
#include "mesh/dealii_geometry.h"

#include <tetwave/fe.h>

namespace tetwave::internal {

namespace {

/// A row for each point. Our own elements give all their functions at once, which is far quicker.
template <int dim>
Dense<double> scalar_shapes(const dealii::FiniteElement<dim> &fe,
                            const std::vector<Barycentric> &points, std::optional<unsigned> axis) {
  if (const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(&fe);
      lumped != nullptr && !lumped->definition().data().reversed_edges)
    return lumped->definition().data().basis.tabulate(points, axis);
  if (dynamic_cast<const FE_SimplexOrthogonalDG<dim> *>(&fe) != nullptr)
    return orthonormal_basis(fe.degree, dim).tabulate(points, axis);
  Dense<double> table(length(points), fe.n_dofs_per_cell());
  for (Index k = 0; k < table.rows(); ++k)
    for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i)
      table(k, i) = axis ? fe.shape_grad(i, reference_point<dim>(points[k]))[*axis]
                         : fe.shape_value(i, reference_point<dim>(points[k]));
  return table;
}

} // namespace

template <int dim>
ShapesAtPoints<dim>::ShapesAtPoints(const HandlerPart<dim> &part,
                                    std::vector<Location> given_places)
    : owned(part.owned_dofs()), n_components(part.handler.get_fe_collection().n_components()),
      places(std::move(given_places)), elements(part.handler.get_fe_collection()) {
  for (unsigned index = 0; index < elements.size(); ++index)
    if (!elements[index].is_primitive())
      reject("values at points need a primitive element, not {}", elements[index].get_name());
  constexpr std::size_t none = -1;
  std::vector<std::size_t> of_cell(part.n_owned, none);
  std::vector<std::uint64_t> dofs;
  for (const Location &at : places) {
    if (of_cell[at.cell] == none) {
      of_cell[at.cell] = holders.size();
      holders.push_back({part.iterator(at.cell)->active_fe_index(), dofs.size(), part.cell(at.cell),
                         part.is_curved(at.cell) ? part.bends[at.cell] : Bend()});
      for (const auto dof : part.dofs_of(at.cell))
        dofs.push_back(dof);
    }
    holder_indices.push_back(of_cell[at.cell]);
    starts.push_back(starts.back() +
                     elements[holders[of_cell[at.cell]].fe_index].n_dofs_per_cell());
  }
  access.emplace(owned, dofs);
  for (const std::uint64_t dof : dofs)
    indices.push_back(access->index(dof));
  shape_values = tabulate({});
}

template <int dim>
std::vector<double> ShapesAtPoints<dim>::tabulate(std::optional<unsigned> axis) const {
  std::vector<double> all(starts.back());
  for (unsigned index = 0; index < elements.size(); ++index) {
    const dealii::FiniteElement<dim> &fe = elements[index];
    std::vector<std::size_t> own;
    std::vector<Barycentric> points;
    for (std::size_t k = 0; k < places.size(); ++k)
      if (holder_of(k).fe_index == index) {
        own.push_back(k);
        points.push_back(places[k].point);
      }
    std::map<const dealii::FiniteElement<dim> *, Dense<double>> tables;
    std::vector<std::pair<const Dense<double> *, unsigned>> columns;
    for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i) {
      const auto [component, function] = fe.system_to_component_index(i);
      const dealii::FiniteElement<dim> *scalar = &element_of_component(fe, component);
      if (tables.count(scalar) == 0)
        tables.emplace(scalar, scalar_shapes(*scalar, points, axis));
      columns.emplace_back(&tables.at(scalar), function);
    }
    for (Index k = 0; k < length(own); ++k)
      for (std::size_t i = 0; i < columns.size(); ++i)
        all[starts[own[k]] + i] = (*columns[i].first)(k, columns[i].second);
  }
  return all;
}

template <int dim>
const std::vector<double> &ShapesAtPoints<dim>::shape_gradients() const {
  if (!known_gradients.empty())
    return known_gradients;
  known_gradients.resize(3 * starts.back());
  Eigen::Map<Eigen::Matrix3Xd> all(known_gradients.data(), 3, length(shape_values));
  for (unsigned axis = 0; axis < dim; ++axis)
    all.row(axis) = Eigen::Map<const Eigen::RowVectorXd>(tabulate(axis).data(), all.cols());
  for (std::size_t k = 0; k < places.size(); ++k) {
    const Holder &holder = holder_of(k);
    const CellMap map(holder.straight, holder.bend.size() > 0 ? &holder.bend : nullptr);
    const Mat3 to_real = map.jacobian(places[k].point).inverse().transpose();
    for (auto i = static_cast<Index>(starts[k]); i < static_cast<Index>(starts[k + 1]); ++i)
      all.col(i) = to_real * Vec3(all.col(i));
  }
  return known_gradients;
}

template <int dim>
RealMatrix ShapesAtPoints<dim>::combine(const double *vector, const std::vector<double> &shapes,
                                        std::size_t width) const {
  const std::vector<double> coefficients = access->read(vector);
  RealMatrix sums = RealMatrix::Zero(static_cast<Index>(width * n_components), length(places));
  for (std::size_t k = 0; k < places.size(); ++k) {
    const Holder &holder = holder_of(k);
    const dealii::FiniteElement<dim> &fe = elements[holder.fe_index];
    double *sum = sums.col(static_cast<Index>(k)).data();
    for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i)
      for (std::size_t d = 0; d < width; ++d)
        sum[width * fe.system_to_component_index(i).first + d] +=
            coefficients[indices[holder.first_dof + i]] * shapes[width * (starts[k] + i) + d];
  }
  return sums;
}

template <int dim>
void ShapesAtPoints<dim>::add(std::size_t first_place, std::size_t last_place,
                              const std::vector<double> &of_values,
                              const std::vector<double> &of_gradients, double *vector) const {
  std::vector<double> sums(access->size());
  for (std::size_t k = first_place; k < last_place; ++k) {
    const Holder &holder = holder_of(k);
    const dealii::FiniteElement<dim> &fe = elements[holder.fe_index];
    for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i) {
      const std::size_t a = fe.system_to_component_index(i).first;
      double term = of_values.empty() ? 0 : of_values[a] * shape_values[starts[k] + i];
      if (!of_gradients.empty())
        term += Vec3(&of_gradients[3 * a]).dot(Vec3(&shape_gradients()[3 * (starts[k] + i)]));
      sums[indices[holder.first_dof + i]] += places[k].share * term;
    }
  }
  access->add(sums, vector);
}

template class ShapesAtPoints<2>;
template class ShapesAtPoints<3>;

} // namespace tetwave::internal
