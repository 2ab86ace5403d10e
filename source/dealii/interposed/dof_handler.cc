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
#define TETWAVE_MEMBER(dim, name) __asm__("_ZN6dealii10DoFHandlerILi" #dim "ELi" #dim "EE" name)

namespace tetwave::internal::interposed {

using dealii::DoFHandler;
using dealii::hp::FECollection;
using Numbers = std::vector<dealii::types::global_dof_index>;

namespace {

template <int dim>
void distribute(void (*ours)(DoFHandler<dim> *, const FECollection<dim> &), DoFHandler<dim> *self,
                const FECollection<dim> &fe) {
  static const auto theirs = original(ours);
  theirs(self, fe);
  redirect_edges(*self, EdgeDirection::open);
}

template <int dim>
void renumber(void (*ours)(DoFHandler<dim> *, const Numbers &), DoFHandler<dim> *self,
              const Numbers &numbers) {
  static const auto theirs = original(ours);
  // deal.II copies between stores, caches and ranks, so meanwhile all must have one direction.
  redirect_edges(*self, EdgeDirection::cell, EdgeDirection::geometry, EdgeDirection::geometry);
  theirs(self, numbers);
  redirect_edges(*self, EdgeDirection::geometry);
}

template <int dim>
void distribute_on_levels(void (*ours)(DoFHandler<dim> *), DoFHandler<dim> *self) {
  static const auto theirs = original(ours);
  if (needs_orientation(*self))
    reject("deal.II 9.4 misorders the level unknowns of tetwave::{} on edges. Use "
           "MGTwoLevelTransfer with a DoFHandler for each level, or deal.II 9.6",
           self->get_fe().get_name());
  theirs(self);
}

} // namespace

#define TETWAVE_REPLACE_MEMBERS(dim)                                                               \
  void distribute_dofs(DoFHandler<dim> *self, const FECollection<dim> &fe)                         \
      TETWAVE_MEMBER(dim, "15distribute_dofsERKNS_2hp12FECollectionILi" #dim "ELi" #dim "EEE");    \
  void distribute_dofs_of_one(DoFHandler<dim> *self, const dealii::FiniteElement<dim> &fe)         \
      TETWAVE_MEMBER(dim, "15distribute_dofsERKNS_13FiniteElementILi" #dim "ELi" #dim "EEE");      \
  void renumber_dofs(DoFHandler<dim> *self, const Numbers &numbers)                                \
      TETWAVE_MEMBER(dim, "13renumber_dofsERK" TETWAVE_INDEX_VECTOR);                              \
  void distribute_mg_dofs(DoFHandler<dim> *self) TETWAVE_MEMBER(dim, "18distribute_mg_dofsEv");    \
  void distribute_dofs(DoFHandler<dim> *self, const FECollection<dim> &fe) {                       \
    distribute<dim>(distribute_dofs, self, fe);                                                    \
  }                                                                                                \
  void distribute_dofs_of_one(DoFHandler<dim> *self, const dealii::FiniteElement<dim> &fe) {       \
    distribute_dofs(self, FECollection<dim>(fe));                                                  \
  }                                                                                                \
  void renumber_dofs(DoFHandler<dim> *self, const Numbers &numbers) {                              \
    renumber<dim>(renumber_dofs, self, numbers);                                                   \
  }                                                                                                \
  void distribute_mg_dofs(DoFHandler<dim> *self) {                                                 \
    distribute_on_levels<dim>(distribute_mg_dofs, self);                                           \
  }

TETWAVE_REPLACE_MEMBERS(2)
TETWAVE_REPLACE_MEMBERS(3)

} // namespace tetwave::internal::interposed
#endif
