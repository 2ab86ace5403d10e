// deal.II 9.4 with several unknowns on an edge: see edge_orientation.h. Its header has instantiated
// DoFHandler, so the members cannot be specialised, and are defined under their linker names.

#include "base/errors.h"
#include "dealii/edge_orientation.h"
#include "dealii/interposition.h"

#if !DEAL_II_VERSION_GTE(9, 5, 0)

#ifndef __GLIBCXX__
#error "with deal.II 9.4, tetwave needs GCC's standard library"
#endif
#ifdef DEAL_II_WITH_64BIT_INDICES
#define TETWAVE_INDEX_VECTOR "St6vectorImSaImEE"
#else
#define TETWAVE_INDEX_VECTOR "St6vectorIjSaIjEE"
#endif
#define TETWAVE_MEMBER(name) __asm__("_ZN6dealii10DoFHandlerILi3ELi3EE" name)

namespace tetwave::internal::interposed {

using Handler = dealii::DoFHandler<3>;
using Numbers = std::vector<dealii::types::global_dof_index>;

void distribute_dofs(Handler *self, const dealii::hp::FECollection<3> &fe)
    TETWAVE_MEMBER("15distribute_dofsERKNS_2hp12FECollectionILi3ELi3EEE");
void distribute_dofs_of_one(Handler *self, const dealii::FiniteElement<3> &fe)
    TETWAVE_MEMBER("15distribute_dofsERKNS_13FiniteElementILi3ELi3EEE");
void renumber_dofs(Handler *self, const Numbers &numbers)
    TETWAVE_MEMBER("13renumber_dofsERK" TETWAVE_INDEX_VECTOR);
void distribute_mg_dofs(Handler *self) TETWAVE_MEMBER("18distribute_mg_dofsEv");

void distribute_dofs(Handler *self, const dealii::hp::FECollection<3> &fe) {
  static const auto distribute = original(distribute_dofs);
  distribute(self, fe);
  redirect_edges(*self, EdgeDirection::open);
}

void distribute_dofs_of_one(Handler *self, const dealii::FiniteElement<3> &fe) {
  distribute_dofs(self, dealii::hp::FECollection<3>(fe));
}

void renumber_dofs(Handler *self, const Numbers &numbers) {
  static const auto renumber = original(renumber_dofs);
  // deal.II copies between stores, caches and ranks, so meanwhile all must have one direction.
  redirect_edges(*self, EdgeDirection::cell, EdgeDirection::geometry, EdgeDirection::geometry);
  renumber(self, numbers);
  redirect_edges(*self, EdgeDirection::geometry);
}

void distribute_mg_dofs(Handler *self) {
  static const auto distribute = original(distribute_mg_dofs);
  if (needs_orientation(*self))
    reject("deal.II 9.4 misorders the level unknowns of tetwave::{} on edges. Use "
           "MGTwoLevelTransfer with a DoFHandler for each level, or deal.II 9.6",
           self->get_fe().get_name());
  distribute(self);
}

} // namespace tetwave::internal::interposed
#endif
