#include <tetwave/fe/fe_simplex_mass_lumped.h>

#include "dealii/guards.h"
#include "fe/lumped_element.h"

namespace tetwave {

template <int dim>
FE_SimplexMassLumped<dim>::FE_SimplexMassLumped(const ElementDefinition<dim> &element)
    : internal::ConformingElement<dim, internal::ScalarSimplexElement<dim>>(
          element, element.data().basis,
          std::vector<unsigned>{1, element.data().nodes_per_edge, element.data().nodes_per_face,
                                element.data().nodes_inside}) {}

template <int dim>
std::string FE_SimplexMassLumped<dim>::get_name() const {
  return "FE_SimplexMassLumped<" + std::to_string(dim) + ">(" + this->definition().name() + ")";
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> FE_SimplexMassLumped<dim>::clone() const {
  auto copy = std::make_unique<FE_SimplexMassLumped>(*this);
  copy->is_in_oriented_handler = false;
  internal::shield_from_fe_system<dim>(*copy);
  return copy;
}

template <int dim>
FE_SimplexMassLumpedVector<dim>::FE_SimplexMassLumpedVector(const ElementDefinition<dim> &element)
    : internal::ConformingElement<dim, internal::VectorSimplexElement<dim>>(
          element, element.data().basis,
          std::make_shared<const FE_SimplexMassLumped<dim>>(element)) {}

template <int dim>
std::string FE_SimplexMassLumpedVector<dim>::get_name() const {
  return "FE_SimplexMassLumpedVector<" + std::to_string(dim) + ">(" + this->definition().name() +
         ")";
}

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> FE_SimplexMassLumpedVector<dim>::clone() const {
  auto copy = std::make_unique<FE_SimplexMassLumpedVector>(*this);
  copy->scalar = std::make_shared<const FE_SimplexMassLumped<dim>>(this->definition());
  internal::shield_from_fe_system<dim>(*copy);
  return copy;
}

template class FE_SimplexMassLumped<2>;
template class FE_SimplexMassLumped<3>;
template class FE_SimplexMassLumpedVector<2>;
template class FE_SimplexMassLumpedVector<3>;

} // namespace tetwave
