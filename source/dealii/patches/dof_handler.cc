// On deal.II 9.4, distribute_dofs() ends with orient_edge_dofs(). The header has instantiated
// these members, so they cannot be specialised, and are defined under their linker names.

#include "dealii/edge_orientation.h"
#include "dealii/patches/interposition.h"

#include <tetwave/fe/edge_orientation.h>

#if !DEAL_II_VERSION_GTE(9, 5, 0)

#define TETWAVE_MEMBER(dim, name) __asm__("_ZN6dealii10DoFHandlerILi" #dim "ELi" #dim "EE" name)

namespace tetwave::internal::interposed {

using dealii::DoFHandler;
using dealii::hp::FECollection;

#define TETWAVE_REPLACE_MEMBERS(dim)                                                               \
  void distribute_dofs(DoFHandler<dim> *self, const FECollection<dim> &fe)                         \
      TETWAVE_MEMBER(dim, "15distribute_dofsERKNS_2hp12FECollectionILi" #dim "ELi" #dim "EEE");    \
  void distribute_dofs_of_one(DoFHandler<dim> *self, const dealii::FiniteElement<dim> &fe)         \
      TETWAVE_MEMBER(dim, "15distribute_dofsERKNS_13FiniteElementILi" #dim "ELi" #dim "EEE");      \
  void distribute_dofs(DoFHandler<dim> *self, const FECollection<dim> &fe) {                       \
    static const auto theirs = original<void, decltype(self), decltype(fe)>(distribute_dofs);      \
    theirs(self, fe);                                                                              \
    if (self->has_active_dofs())                                                                   \
      orient_edge_dofs(*self);                                                                     \
  }                                                                                                \
  void distribute_dofs_of_one(DoFHandler<dim> *self, const dealii::FiniteElement<dim> &fe) {       \
    distribute_dofs(self, FECollection<dim>(fe));                                                  \
  }

TETWAVE_REPLACE_MEMBERS(2)
TETWAVE_REPLACE_MEMBERS(3)

} // namespace tetwave::internal::interposed
#endif
