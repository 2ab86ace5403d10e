#pragma once

// What the public elements share. These names are not part of the interface.

#include <tetwave/fe/element_definition.h>
#include <tetwave/fe/internal/dealii_versions.h>

namespace tetwave::internal {

struct Basis;

/// Throws if it is called from a function of deal.II that would pair periodic faces wrongly.
void refuse_faulty_periodicity();

/// What deal.II would compute with rules that stop short of these elements' degrees, or in the
/// belief that a child's space holds its parent's. All follows from the element's interpolation.
template <int dim, typename Base>
class SimplexElement : public Base {
public:
  using Refinement = dealii::RefinementCase<dim>;
  using Identities = std::vector<std::pair<unsigned, unsigned>>;

  /// Interpolates the parent's function in the child. This is exact for P_p but not for bubbles.
  const dealii::FullMatrix<double> &get_prolongation_matrix(
      unsigned child,
      const Refinement &refinement = Refinement::isotropic_refinement) const override;
  /// Interpolates the children's function in the parent, or for DG projects it.
  const dealii::FullMatrix<double> &get_restriction_matrix(
      unsigned child,
      const Refinement &refinement = Refinement::isotropic_refinement) const override;
  void get_interpolation_matrix(const dealii::FiniteElement<dim> &source,
                                dealii::FullMatrix<double> &matrix) const override;

  bool hp_constraints_are_implemented() const override { return true; }
  Identities hp_vertex_dof_identities(const dealii::FiniteElement<dim> &other) const override;
  Identities hp_line_dof_identities(const dealii::FiniteElement<dim> &other) const override;
  Identities hp_quad_dof_identities(const dealii::FiniteElement<dim> &other,
                                    unsigned face) const override;

protected:
  template <typename... Arguments>
  explicit SimplexElement(const Arguments &...arguments) : Base(arguments...) {}

  std::unique_ptr<typename dealii::FiniteElement<dim>::InternalDataBase>
  get_data(dealii::UpdateFlags flags, const dealii::Mapping<dim> &mapping,
           const dealii::Quadrature<dim> &quadrature, ElementData<dim> &output) const override;

private:
  void make_transfer_matrices(const Refinement &refinement) const;
  Identities identities(const dealii::FiniteElement<dim> &other, unsigned n_dofs) const;
};

template <int dim>
class ScalarSimplexElement : public SimplexElement<dim, PortableSimplexPoly<dim>> {
public:
  double shape_value(unsigned i, const dealii::Point<dim> &p) const override;

  /// Whether this is a DoFHandler's own copy, and orient_edge_dofs() has been there.
  mutable bool is_in_oriented_handler = false;

protected:
  ScalarSimplexElement(const Basis &basis, const std::vector<unsigned> &dofs_per_object);
};

/// `dim` copies of a scalar element, without FESystem.
template <int dim>
class VectorSimplexElement : public SimplexElement<dim, dealii::FE_Poly<dim>> {
public:
  const dealii::FiniteElement<dim> &base_element(unsigned index) const override;
  const dealii::FiniteElement<dim> &get_sub_fe(unsigned first_component,
                                               unsigned n_components) const override;
  using dealii::FiniteElement<dim>::get_sub_fe;

  double shape_value_component(unsigned i, const dealii::Point<dim> &p,
                               unsigned component) const override;
  dealii::Tensor<1, dim> shape_grad_component(unsigned i, const dealii::Point<dim> &p,
                                              unsigned component) const override;
  dealii::Tensor<2, dim> shape_grad_grad_component(unsigned i, const dealii::Point<dim> &p,
                                                   unsigned component) const override;
  std::pair<dealii::Table<2, bool>, std::vector<unsigned>> get_constant_modes() const override;
  void get_face_interpolation_matrix(const dealii::FiniteElement<dim> &source,
                                     dealii::FullMatrix<double> &matrix,
                                     unsigned face) const override;
  void convert_generalized_support_point_values_to_dof_values(
      const std::vector<dealii::Vector<double>> &values,
      std::vector<double> &nodal_values) const override;

protected:
  VectorSimplexElement(const Basis &basis,
                       std::shared_ptr<const dealii::FiniteElement<dim>> scalar_element);

  std::shared_ptr<const dealii::FiniteElement<dim>> scalar;
};

/// Gives a scalar or vector element the nodes and orientation tables of a mass-lumped element.
template <int dim, typename Base>
class ConformingElement : public Base {
public:
  unsigned face_to_cell_index(unsigned face_index, unsigned face,
                              TETWAVE_ORIENTATION_PARAMETERS) const override {
    if (face_index == 0)
      refuse_faulty_periodicity();
    return face_to_cell[TETWAVE_ORIENTATION_CODE][face][face_index];
  }

  bool has_support_on_face(unsigned shape_index, unsigned face) const override;
  /// Throws, as lumped elements have no hanging nodes.
  void get_subface_interpolation_matrix(const dealii::FiniteElement<dim> &source, unsigned subface,
                                        dealii::FullMatrix<double> &matrix,
                                        unsigned face) const override;
  dealii::FiniteElementDomination::Domination
  compare_for_domination(const dealii::FiniteElement<dim> &other, unsigned codim) const override;

protected:
  template <typename... Arguments>
  explicit ConformingElement(const ElementDefinition<dim> &element, const Arguments &...arguments)
      : Base(arguments...), element(element) {
    fill_tables();
  }

  using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;
  using MappingInternal = typename dealii::Mapping<dim>::InternalDataBase;
  using ElementInternal = typename dealii::FiniteElement<dim>::InternalDataBase;

  void fill_fe_values(const CellIterator &cell, dealii::CellSimilarity::Similarity similarity,
                      const dealii::Quadrature<dim> &quadrature,
                      const dealii::Mapping<dim> &mapping, const MappingInternal &mapping_internal,
                      const MappingData<dim> &mapping_data, const ElementInternal &internal,
                      ElementData<dim> &output) const override;

  using Base::fill_fe_face_values;
  void fill_fe_face_values(const CellIterator &cell, unsigned face,
                           const dealii::hp::QCollection<dim - 1> &quadrature,
                           const dealii::Mapping<dim> &mapping,
                           const MappingInternal &mapping_internal,
                           const MappingData<dim> &mapping_data, const ElementInternal &internal,
                           ElementData<dim> &output) const override;

  ElementDefinition<dim> element;

private:
  void fill_tables();

  /// By orientation code, face and face unknown.
  std::array<std::array<std::vector<unsigned>, dim + 1>, 6> face_to_cell;
};

} // namespace tetwave::internal
