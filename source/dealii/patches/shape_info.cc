// From deal.II 9.6 on, MatrixFree aborts for a simplex element of a degree above 3, while it fills
// a table that it reads only for hexahedra. It is given the same functions under a lower degree.

#include "dealii/patches/interposition.h"
#include "dealii/versions.h"

#if TETWAVE_FAULT_MATRIX_FREE_DEGREE

#include <deal.II/fe/fe_system.h>
#include <deal.II/matrix_free/shape_info.h>

namespace tetwave::internal {
namespace {

template <int dim>
std::vector<unsigned> dofs_per_object(const dealii::FiniteElement<dim> &fe) {
  std::vector counts{fe.n_dofs_per_vertex(), fe.n_dofs_per_line(), fe.n_dofs_per_quad(),
                     fe.n_dofs_per_hex()};
  counts.resize(dim + 1);
  return counts;
}

template <int dim>
class OfDegreeOne : public PortableSimplexPoly<dim> {
public:
  explicit OfDegreeOne(const dealii::FE_Poly<dim> &fe)
      : PortableSimplexPoly<dim>(fe.get_poly_space(), {dofs_per_object(fe), fe.reference_cell(), 1,
                                                       1, fe.conforming_space}) {}

  std::string get_name() const override { return "OfDegreeOne"; }
  std::unique_ptr<dealii::FiniteElement<dim>> clone() const override {
    return std::make_unique<OfDegreeOne>(*this);
  }
};

template <int dim, typename Number>
void fill_shape_info(dealii::internal::MatrixFreeFunctions::ShapeInfo<Number> &info,
                     const dealii::Quadrature<dim> &rule, const dealii::FiniteElement<dim> &fe,
                     unsigned base);

} // namespace
} // namespace tetwave::internal

namespace dealii::internal::MatrixFreeFunctions {

#define TETWAVE_REPLACE_REINIT(dim, Number)                                                        \
  template <>                                                                                      \
  template <>                                                                                      \
  void ShapeInfo<Number>::reinit(const Quadrature<dim> &quad, const FiniteElement<dim> &fe_dim,    \
                                 unsigned base_element) {                                          \
    tetwave::internal::fill_shape_info(*this, quad, fe_dim, base_element);                         \
  }

TETWAVE_REPLACE_REINIT(2, double)
TETWAVE_REPLACE_REINIT(2, float)
TETWAVE_REPLACE_REINIT(3, double)
TETWAVE_REPLACE_REINIT(3, float)

} // namespace dealii::internal::MatrixFreeFunctions

namespace tetwave::internal {
namespace {

template <int dim, typename Number>
void fill_shape_info(dealii::internal::MatrixFreeFunctions::ShapeInfo<Number> &info,
                     const dealii::Quadrature<dim> &rule, const dealii::FiniteElement<dim> &fe,
                     unsigned base) {
  static const auto fill = original(
      &dealii::internal::MatrixFreeFunctions::ShapeInfo<Number>::template reinit<dim, dim, dim>);
  const auto *scalar = dynamic_cast<const PortableSimplexPoly<dim> *>(&fe.base_element(base));
  if (scalar == nullptr || scalar->degree <= 3)
    return fill(&info, rule, fe, base);
  const OfDegreeOne<dim> stand_in(*scalar);
  std::vector<const dealii::FiniteElement<dim> *> parts;
  std::vector<unsigned> multiplicities;
  for (unsigned k = 0; k < fe.n_base_elements(); ++k) {
    parts.push_back(k == base ? &stand_in : &fe.base_element(k));
    multiplicities.push_back(fe.element_multiplicity(k));
  }
  fill(&info, rule, dealii::FESystem<dim>(parts, multiplicities), base);
  info.data.front().fe_degree = scalar->degree;
}

} // namespace
} // namespace tetwave::internal

#endif
