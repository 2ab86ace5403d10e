#include <tetwave/fe/internal/fe_bases.h>

#include "base/messages.h"
#include "dealii/guards.h"
#include "dealii/versions.h"
#include "fe/basis_polynomials.h"
#include "fe/dealii_conversions.h"
#include "fe/lumped_element.h"

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_tools.h>

#include <numeric>

namespace tetwave::internal {
namespace {

std::vector<unsigned> all_functions(const Basis &basis) {
  std::vector<unsigned> functions(basis.size());
  std::iota(functions.begin(), functions.end(), 0);
  return functions;
}

/// The scalar function behind each vector one: by vertex, edge, face or cell, then by component.
template <int dim>
std::vector<unsigned> functions_of_vector(const dealii::FiniteElement<dim> &scalar) {
  std::vector<unsigned> functions;
  unsigned first = 0;
  for (const auto &[n_objects, n_dofs] : {std::pair{dim + 1U, scalar.n_dofs_per_vertex()},
                                          {3U * (dim - 1), scalar.n_dofs_per_line()},
                                          {dim == 3 ? 4U : 1U, scalar.n_dofs_per_quad()},
                                          {1U, scalar.n_dofs_per_hex()}})
    for (unsigned object = 0; object < n_objects; ++object, first += n_dofs)
      for (unsigned i = 0; i < dim * n_dofs; ++i)
        functions.push_back(first + i % n_dofs);
  return functions;
}

template <int dim>
std::vector<dealii::ComponentMask> components_of_vector(const dealii::FiniteElement<dim> &scalar) {
  std::vector<unsigned> seen(scalar.n_dofs_per_cell());
  std::vector<dealii::ComponentMask> masks;
  for (const unsigned function : functions_of_vector(scalar)) {
    masks.emplace_back(dim, false);
    masks.back().set(seen[function]++, true);
  }
  return masks;
}

} // namespace

template <int dim>
ScalarSimplexElement<dim>::ScalarSimplexElement(const Basis &basis,
                                                const std::vector<unsigned> &dofs_per_object)
    : SimplexElement<dim, PortableSimplexPoly<dim>>(
          BasisPolynomials<dim>(basis, all_functions(basis)),
          dealii::FiniteElementData<dim>(
              std::vector(dofs_per_object.begin(), dofs_per_object.begin() + dim + 1),
              reference_simplex<dim>(), 1, basis.max_degree(),
              dofs_per_object[0] > 0 ? dealii::FiniteElementData<dim>::H1
                                     : dealii::FiniteElementData<dim>::L2)) {}

template <int dim>
double ScalarSimplexElement<dim>::shape_value(unsigned i, const dealii::Point<dim> &p) const {
  if (i == 0)
    refuse_faulty_matrix_free(*this, __builtin_return_address(0));
  return PortableSimplexPoly<dim>::shape_value(i, p);
}

template <int dim>
VectorSimplexElement<dim>::VectorSimplexElement(
    const Basis &basis, std::shared_ptr<const dealii::FiniteElement<dim>> scalar_element)
    : SimplexElement<dim, dealii::FE_Poly<dim>>(
          BasisPolynomials<dim>(basis, functions_of_vector(*scalar_element)),
          dealii::FETools::Compositing::multiply_dof_numbers<dim, dim>(
              std::vector<const dealii::FiniteElement<dim> *>{scalar_element.get()},
              std::vector<unsigned>{dim}),
          std::vector<bool>(1, false), components_of_vector(*scalar_element)),
      scalar(std::move(scalar_element)) {
  this->base_to_block_indices.reinit(0, 0);
  this->base_to_block_indices.push_back(dim);
  dealii::FETools::Compositing::build_cell_tables(this->system_to_base_table,
                                                  this->system_to_component_table,
                                                  this->component_to_base_table, *this);
  dealii::FETools::Compositing::build_face_tables(
      this->face_system_to_base_table[0], this->face_system_to_component_table[0], *this, true, 0);
}

template <int dim>
const dealii::FiniteElement<dim> &
VectorSimplexElement<dim>::base_element(unsigned /*index*/) const {
  return *scalar;
}

template <int dim>
const dealii::FiniteElement<dim> &
VectorSimplexElement<dim>::get_sub_fe(unsigned first_component, unsigned n_components) const {
  return n_components == 1 ? *scalar
                           : dealii::FiniteElement<dim>::get_sub_fe(first_component, n_components);
}

template <int dim>
double VectorSimplexElement<dim>::shape_value_component(unsigned i, const dealii::Point<dim> &p,
                                                        unsigned component) const {
  return this->system_to_component_index(i).first == component ? this->shape_value(i, p) : 0.0;
}

template <int dim>
dealii::Tensor<1, dim> VectorSimplexElement<dim>::shape_grad_component(unsigned i,
                                                                       const dealii::Point<dim> &p,
                                                                       unsigned component) const {
  return this->system_to_component_index(i).first == component ? this->shape_grad(i, p)
                                                               : dealii::Tensor<1, dim>();
}

template <int dim>
dealii::Tensor<2, dim>
VectorSimplexElement<dim>::shape_grad_grad_component(unsigned i, const dealii::Point<dim> &p,
                                                     unsigned component) const {
  return this->system_to_component_index(i).first == component ? this->shape_grad_grad(i, p)
                                                               : dealii::Tensor<2, dim>();
}

template <int dim>
std::pair<dealii::Table<2, bool>, std::vector<unsigned>>
VectorSimplexElement<dim>::get_constant_modes() const {
  dealii::Table<2, bool> modes(dim, this->n_dofs_per_cell());
  for (unsigned i = 0; i < this->n_dofs_per_cell(); ++i)
    modes(this->system_to_component_index(i).first, i) = true;
  std::vector<unsigned> components(dim);
  std::iota(components.begin(), components.end(), 0);
  return {modes, components};
}

template <int dim>
void VectorSimplexElement<dim>::get_face_interpolation_matrix(
    const dealii::FiniteElement<dim> &source, dealii::FullMatrix<double> &matrix,
    unsigned /*face*/) const {
  if (source.n_dofs_per_face() > 0 &&
      this->compare_for_domination(source, 1) ==
          dealii::FiniteElementDomination::either_element_can_dominate)
    matrix = dealii::IdentityMatrix(this->n_dofs_per_face());
}

template <int dim>
void VectorSimplexElement<dim>::convert_generalized_support_point_values_to_dof_values(
    const std::vector<dealii::Vector<double>> &values, std::vector<double> &nodal_values) const {
  for (unsigned i = 0; i < this->n_dofs_per_cell(); ++i)
    nodal_values[i] = values[i][this->system_to_component_index(i).first];
}

template <int dim, typename Base>
void ConformingElement<dim, Base>::fill_tables() {
  const LumpedElement &data = element.data();
  if (!data.reversed_edges)
    remember_by_name(element);
  for (unsigned i = 0; i < this->n_dofs_per_cell(); ++i)
    this->unit_support_points.push_back(
        reference_point<dim>(data.nodes.points[this->system_to_component_index(i).second]));

  const unsigned n_line = data.nodes_per_edge;
  for (unsigned i = 0; i < this->adjust_line_dof_index_for_line_orientation_table.size(); ++i)
    this->adjust_line_dof_index_for_line_orientation_table[i] =
        static_cast<int>(n_line - 1) - static_cast<int>(2 * (i % n_line));

  // The unknowns of a face are those of face 0, whose vertices are the first.
  std::vector<unsigned> cell_index(this->n_components() * data.nodes.points.size());
  for (unsigned i = 0; i < this->n_dofs_per_cell(); ++i) {
    const auto [component, node] = this->system_to_component_index(i);
    cell_index[node * this->n_components() + component] = i;
  }
  std::vector<unsigned> face_nodes;
  for (unsigned node = 0; node < data.nodes.points.size(); ++node)
    if (data.nodes.points[node][dim] == 0)
      face_nodes.push_back(node);
  const auto simplex = this->reference_cell();
  const unsigned first_inside = this->n_dofs_per_face() - (dim == 3 ? this->n_dofs_per_quad() : 0);
  for (unsigned i = 0; i < this->n_dofs_per_face(); ++i) {
    const auto [component, face_node] = this->face_system_to_component_table[0][i];
    const Barycentric &point = data.nodes.points[data.renumbered(face_nodes[face_node])];
    this->unit_face_support_points[0].push_back(reference_point<dim - 1>(point));
    for (unsigned char code = 0; code < 6; ++code) {
      for (unsigned face = 0; face <= dim; ++face) {
        Barycentric in_cell{};
        for (unsigned k = 0; k < dim; ++k)
          in_cell[simplex.face_to_cell_vertices(face, k, dim == 3 ? code : code % 2)] = point[k];
        face_to_cell[code][face].push_back(
            cell_index[data.node_at(in_cell) * this->n_components() + component]);
      }
      if (i < first_inside || face_table_column(code) >= 6)
        continue;
      Barycentric stored{};
      for (unsigned k = 0; k < 3; ++k)
        stored[simplex.standard_to_real_face_vertex(k, 0, code)] = point[k];
      this->adjust_quad_dof_index_for_face_orientation_table[0](i - first_inside,
                                                                face_table_column(code)) =
          static_cast<int>(data.node_at(stored)) - static_cast<int>(face_nodes[face_node]);
    }
  }
}

template <int dim, typename Base>
bool ConformingElement<dim, Base>::has_support_on_face(unsigned shape_index, unsigned face) const {
  return element.data().nodes.points[this->system_to_component_index(shape_index).second]
                                    [vertex_opposite(from_dealii_face(face, dim))] == 0;
}

template <int dim, typename Base>
void ConformingElement<dim, Base>::get_subface_interpolation_matrix(
    const dealii::FiniteElement<dim> & /*source*/, unsigned /*subface*/,
    dealii::FullMatrix<double> & /*matrix*/, unsigned /*face*/) const {
  refuse_input("tetwave::", this->get_name(), " ", no_hanging_nodes);
}

template <int dim, typename Base>
dealii::FiniteElementDomination::Domination
ConformingElement<dim, Base>::compare_for_domination(const dealii::FiniteElement<dim> &other,
                                                     unsigned codim) const {
  if (const auto *nothing = dynamic_cast<const dealii::FE_Nothing<dim> *>(&other);
      nothing != nullptr && nothing->is_dominating())
    return dealii::FiniteElementDomination::other_element_dominates;
  if (other.n_dofs_per_cell() == 0 || (codim > 0 && other.n_dofs_per_face() == 0))
    return dealii::FiniteElementDomination::no_requirements;
  AssertThrow(other.get_name() == this->get_name(),
              dealii::ExcMessage("tetwave::" + this->get_name() + " cannot be joined to " +
                                 other.get_name() +
                                 ", only to itself, FE_Nothing or a discontinuous element."));
  return dealii::FiniteElementDomination::either_element_can_dominate;
}

template <int dim, typename Base>
void ConformingElement<dim, Base>::fill_fe_values(
    const CellIterator &cell, dealii::CellSimilarity::Similarity similarity,
    const dealii::Quadrature<dim> &quadrature, const dealii::Mapping<dim> &mapping,
    const MappingInternal &mapping_internal, const MappingData<dim> &mapping_data,
    const ElementInternal &internal, ElementData<dim> &output) const {
  require_oriented_edges<dim>(element.data(), cell, mapping_data);
  Base::fill_fe_values(cell, similarity, quadrature, mapping, mapping_internal, mapping_data,
                       internal, output);
}

template <int dim, typename Base>
void ConformingElement<dim, Base>::fill_fe_face_values(
    const CellIterator &cell, unsigned face, const dealii::hp::QCollection<dim - 1> &quadrature,
    const dealii::Mapping<dim> &mapping, const MappingInternal &mapping_internal,
    const MappingData<dim> &mapping_data, const ElementInternal &internal,
    ElementData<dim> &output) const {
  require_oriented_edges<dim>(element.data(), cell, mapping_data);
  Base::fill_fe_face_values(cell, face, quadrature, mapping, mapping_internal, mapping_data,
                            internal, output);
}

template class ScalarSimplexElement<2>;
template class ScalarSimplexElement<3>;
template class VectorSimplexElement<2>;
template class VectorSimplexElement<3>;
template class ConformingElement<2, ScalarSimplexElement<2>>;
template class ConformingElement<3, ScalarSimplexElement<3>>;
template class ConformingElement<2, VectorSimplexElement<2>>;
template class ConformingElement<3, VectorSimplexElement<3>>;

} // namespace tetwave::internal
