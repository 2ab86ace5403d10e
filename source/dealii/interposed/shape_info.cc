// From deal.II 9.6 on, MatrixFree aborts for a simplex element of a degree above 3, while it fills
// a table that it reads only for hexahedra. It is given the same functions under a lower degree.

#include "dealii/interposition.h"
#include "dealii/versions.h"

#if DEAL_II_VERSION_GTE(9, 6, 0)

#include <deal.II/fe/fe_system.h>
#include <deal.II/matrix_free/shape_info.h>

namespace tetwave::internal {
namespace {

class OfDegreeOne : public PortableSimplexPoly<3> {
public:
  explicit OfDegreeOne(const dealii::FE_Poly<3> &fe)
      : PortableSimplexPoly(fe.get_poly_space(),
                            {std::vector{fe.n_dofs_per_vertex(), fe.n_dofs_per_line(),
                                         fe.n_dofs_per_quad(), fe.n_dofs_per_hex()},
                             fe.reference_cell(), 1, 1, fe.conforming_space}) {}

  std::string get_name() const override { return "OfDegreeOne"; }
  std::unique_ptr<FiniteElement<3>> clone() const override {
    return std::make_unique<OfDegreeOne>(*this);
  }
};

template <typename Number>
void fill_shape_info(dealii::internal::MatrixFreeFunctions::ShapeInfo<Number> &info,
                     const dealii::Quadrature<3> &rule, const dealii::FiniteElement<3> &fe,
                     unsigned base);

} // namespace
} // namespace tetwave::internal

namespace dealii::internal::MatrixFreeFunctions {

template <>
template <>
void ShapeInfo<double>::reinit(const Quadrature<3> &quad, const FiniteElement<3> &fe_dim,
                               unsigned base_element) {
  tetwave::internal::fill_shape_info(*this, quad, fe_dim, base_element);
}

template <>
template <>
void ShapeInfo<float>::reinit(const Quadrature<3> &quad, const FiniteElement<3> &fe_dim,
                              unsigned base_element) {
  tetwave::internal::fill_shape_info(*this, quad, fe_dim, base_element);
}

} // namespace dealii::internal::MatrixFreeFunctions

namespace tetwave::internal {
namespace {

template <typename Number>
void fill_shape_info(dealii::internal::MatrixFreeFunctions::ShapeInfo<Number> &info,
                     const dealii::Quadrature<3> &rule, const dealii::FiniteElement<3> &fe,
                     unsigned base) {
  static const auto fill =
      original(&dealii::internal::MatrixFreeFunctions::ShapeInfo<Number>::template reinit<3, 3, 3>);
  const auto *scalar = dynamic_cast<const PortableSimplexPoly<3> *>(&fe.base_element(base));
  if (scalar == nullptr || scalar->degree <= 3)
    return fill(&info, rule, fe, base);
  const OfDegreeOne stand_in(*scalar);
  std::vector<const dealii::FiniteElement<3> *> parts;
  std::vector<unsigned> multiplicities;
  for (unsigned k = 0; k < fe.n_base_elements(); ++k) {
    parts.push_back(k == base ? &stand_in : &fe.base_element(k));
    multiplicities.push_back(fe.element_multiplicity(k));
  }
  fill(&info, rule, dealii::FESystem<3>(parts, multiplicities), base);
  info.data.front().fe_degree = scalar->degree;
}

} // namespace
} // namespace tetwave::internal

#endif
