#include "handlers/field_components.h"

#include "base/errors.h"

#include <tetwave/fe.h>

namespace tetwave::internal {

namespace {

/// The data of a variant from distribute_dofs_by_edge_directions(), and null for any other element.
template <int dim>
const LumpedElement *variant_of(const dealii::FiniteElement<dim> &scalar) {
  const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(&scalar);
  return lumped != nullptr && lumped->definition().data().reversed_edges
             ? &lumped->definition().data()
             : nullptr;
}

template <int dim>
bool has_unknowns(const dealii::FiniteElement<dim> &fe, unsigned component) {
  return element_of_component(fe, component).n_dofs_per_cell() > 0;
}

template <int dim>
[[noreturn]] void refuse_element(const dealii::FiniteElement<dim> &fe) {
  reject("a WaveOperator needs FE_SimplexMassLumped or FE_SimplexOrthogonalDG, the same for each "
         "component of the field and on all its cells, not {}",
         fe.get_name());
}

} // namespace

template <int dim>
FieldComponents<dim>::FieldComponents(const dealii::DoFHandler<dim> &handler,
                                      std::optional<unsigned> first,
                                      std::optional<unsigned> potential)
    : handler(handler), first(first), potential(potential) {
  if (!handler.has_active_dofs())
    reject("the DoFHandler has no unknowns; call distribute_dofs() first");
  const dealii::hp::FECollection<dim> &all = handler.get_fe_collection();
  if (const unsigned last = std::max(first.value_or(0), potential.value_or(0));
      last >= all.n_components())
    reject("there is no component {} in {}", last, all[0].get_name());
  if (potential && *potential - first.value_or(0) < dim)
    reject("the potential_component {} is among those of the displacement", *potential);
  for (unsigned index = 0; index < all.size(); ++index) {
    const unsigned component = has_potential(all[index]) ? *potential : first.value_or(0);
    has_field.push_back(has_unknowns(all[index], component));
    if (has_field.back() && element == nullptr)
      element = &element_of_component(all[index], component);
    if (has_field.back() && !is_alike(all[index], component))
      refuse_element(all[index]);
  }
  if (dynamic_cast<const FE_SimplexMassLumped<dim> *>(element) == nullptr &&
      dynamic_cast<const FE_SimplexOrthogonalDG<dim> *>(element) == nullptr)
    refuse_element(all[0]);
}

template <int dim>
bool FieldComponents<dim>::has_potential(const dealii::FiniteElement<dim> &fe) const {
  return potential && has_unknowns(fe, *potential);
}

template <int dim>
bool FieldComponents<dim>::is_alike(const dealii::FiniteElement<dim> &fe,
                                    unsigned component) const {
  const auto &own = element_of_component(fe, component);
  return own == *element || (variant_of(own) != nullptr && variant_of(*element) != nullptr);
}

template <int dim>
unsigned FieldComponents<dim>::n_leading() const {
  const dealii::hp::FECollection<dim> &all = handler.get_fe_collection();
  const unsigned begin = first.value_or(0);
  unsigned end = all.n_components();
  for (unsigned index = 0; index < all.size(); ++index)
    for (unsigned a = begin; a < end && has_field[index] && !has_potential(all[index]); ++a)
      end = is_alike(all[index], a) ? end : a;
  return end - begin;
}

template <int dim>
std::shared_ptr<const HandlerPart<dim>>
FieldComponents<dim>::connected_part(const dealii::Mapping<dim> *mapping) const {
  const auto part = std::make_shared<HandlerPart<dim>>(handler, mapping, has_field);
  part->connect();
  return part;
}

template <int dim>
Method<dim> FieldComponents<dim>::method(Penalty penalty) const {
  if (const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(element))
    return lumped->definition();
  return {element->degree, penalty};
}

template <int dim>
void FieldComponents<dim>::require_fit(const HandlerPart<dim> &part, const Medium &medium) const {
  const dealii::hp::FECollection<dim> &all = handler.get_fe_collection();
  const unsigned begin = first.value_or(0);
  const unsigned end = begin + medium.n_components();
  if (medium.has_fluid() && !potential)
    reject("Material::fluid() needs AdditionalData::potential_component; without solids, take "
           "Material::acoustic()");
  if (end > all.n_components() || (!first && !potential && end < all.n_components()))
    reject("the material has {} components, but {} has {}{}", medium.n_components(),
           all[0].get_name(), all.n_components(),
           first                      ? fmt::format(", and the field begins at {}", begin)
           : end < all.n_components() ? "; set AdditionalData::first_component"
                                      : "");
  if (n_leading() < medium.n_components())
    refuse_element(all[0]);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned && potential; ++cell)
      if (const auto &fe = part.iterator(cell)->get_fe();
          has_potential(fe) != medium.is_fluid(cell) ||
          has_unknowns(fe, begin) == medium.is_fluid(cell))
        reject("cell {} has {}, so it needs unknowns for the {} and FE_Nothing for the {}, not {}",
               part.cell_numbers[cell],
               medium.is_fluid(cell) ? "a Material::fluid()" : "no Material::fluid()",
               medium.is_fluid(cell) ? "potential" : "displacement",
               medium.is_fluid(cell) ? "displacement" : "potential", fe.get_name());
  });
}

template <int dim>
DofMap::Places FieldComponents<dim>::places(const HandlerPart<dim> &part, const NodeLayout &layout,
                                            unsigned n_components) const {
  constexpr std::uint64_t unseen = -1;
  std::vector<std::uint64_t> dofs(n_components * layout.stride, unseen);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const dealii::FiniteElement<dim> &fe = part.iterator(cell)->get_fe();
      const unsigned begin = has_potential(fe) ? *potential : first.value_or(0);
      const unsigned count = has_potential(fe) ? 1 : n_components;
      const LumpedElement *variant = variant_of(element_of_component(fe, begin));
      const auto of_cell = part.dofs_of(cell);
      for (unsigned i = 0; i < of_cell.size(); ++i) {
        if (!fe.is_primitive(i))
          continue;
        const auto [component, listed] = fe.system_to_component_index(i);
        if (component - begin >= count)
          continue;
        const unsigned node = variant != nullptr ? variant->renumbered(listed) : listed;
        const std::uint64_t before = std::exchange(
            dofs[(component - begin) * layout.stride + layout.node(cell, node)], of_cell[i]);
        if (before != unseen && before != of_cell[i])
          reject("the unknowns of cell {} differ from its neighbours'; call "
                 "tetwave::orient_edge_dofs(dof_handler), or on deal.II 9.5 "
                 "distribute_dofs_by_edge_directions()",
                 part.cell_numbers[cell]);
      }
    }
  });
  const OwnedDofs owned = part.owned_dofs();
  DofMap::Places rows(dofs.size());
  std::transform(dofs.begin(), dofs.end(), rows.begin(), [&](std::uint64_t dof) {
    return owned.has(dof) ? static_cast<std::uint32_t>(dof - owned.first) : DofMap::nowhere;
  });
  return rows;
}

template class FieldComponents<2>;
template class FieldComponents<3>;

} // namespace tetwave::internal
