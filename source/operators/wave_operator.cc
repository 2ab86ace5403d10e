#include <tetwave/operators/wave_operator.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "mesh/dealii_geometry.h"
#include "operators/dof_operator.h"
#include "space/handler_part.h"

#include <tetwave/fe.h>
#include <tetwave/time/lax_wendroff.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>

namespace tetwave {

using namespace internal;

namespace {

/// The data of a variant from distribute_dofs_by_edge_directions(), and null for any other element.
template <int dim>
const LumpedElement *variant_of(const dealii::FiniteElement<dim> &fe) {
  const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(&fe.base_element(0));
  return lumped != nullptr && lumped->definition().data().reversed_edges
             ? &lumped->definition().data()
             : nullptr;
}

template <int dim>
Method<dim> method_of(const dealii::DoFHandler<dim> &handler, Penalty penalty) {
  const dealii::FiniteElement<dim> &fe = handler.get_fe();
  const dealii::FiniteElement<dim> &scalar = fe.get_sub_fe(0, 1);
  bool alike = true;
  for (unsigned a = 1; a < fe.n_components(); ++a)
    alike = alike && fe.get_sub_fe(a, 1) == scalar;
  // A system of one element is its own sub-element.
  const dealii::FiniteElement<dim> *base = &scalar.base_element(0);
  if (const auto *lumped = dynamic_cast<const FE_SimplexMassLumped<dim> *>(base); lumped && alike)
    return lumped->definition();
  if (dynamic_cast<const FE_SimplexOrthogonalDG<dim> *>(base) != nullptr && alike)
    return {base->degree, penalty};
  reject("a WaveOperator needs FE_SimplexMassLumped or FE_SimplexOrthogonalDG, the same for each "
         "component, not {}",
         fe.get_name());
}

template <int dim>
std::shared_ptr<const HandlerPart<dim>>
connected_part(const dealii::DoFHandler<dim> &handler,
               const dealii::Mapping<dim> *mapping = nullptr) {
  if (handler.get_fe_collection().size() > 1 && variant_of(handler.get_fe()) == nullptr)
    reject("a WaveOperator needs one element on all cells, not an hp::FECollection, as with "
           "FE_Nothing; give it a triangulation of the active cells alone");
  const auto part = std::make_shared<HandlerPart<dim>>(handler, mapping);
  part->connect();
  return part;
}

unsigned threads_or_default(unsigned n_threads) {
  return thread_count(n_threads > 0 ? n_threads : dealii::MultithreadInfo::n_threads());
}

template <int dim>
DofOperator::Places find_places(const HandlerPart<dim> &part, const NodeLayout &layout,
                                const OwnedDofs &owned) {
  const dealii::FiniteElement<dim> &fe = part.iterator(0)->get_fe();
  constexpr std::uint64_t unseen = -1;
  std::vector<std::uint64_t> dofs(fe.n_components() * layout.stride, unseen);
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const auto of_cell = part.dofs_of(cell);
      const LumpedElement *variant = variant_of(part.iterator(cell)->get_fe());
      for (unsigned i = 0; i < of_cell.size(); ++i) {
        const auto [component, listed] = fe.system_to_component_index(i);
        const unsigned node = variant != nullptr ? variant->renumbered(listed) : listed;
        const std::uint64_t before =
            std::exchange(dofs[component * layout.stride + layout.node(cell, node)], of_cell[i]);
        if (before != unseen && before != of_cell[i])
          reject("the unknowns of cell {} differ from its neighbours'; call "
                 "tetwave::orient_edge_dofs(dof_handler), or on deal.II 9.5 "
                 "distribute_dofs_by_edge_directions()",
                 part.cell_numbers[cell]);
      }
    }
  });
  DofOperator::Places places(dofs.size());
  std::transform(dofs.begin(), dofs.end(), places.begin(), [&](std::uint64_t dof) {
    return owned.has(dof) ? static_cast<std::uint32_t>(dof - owned.first) : Update<double>::nowhere;
  });
  return places;
}

std::map<std::uint32_t, Constraints::Line>
owned_lines(const dealii::AffineConstraints<double> &constraints, const OwnedDofs &owned) {
  std::map<std::uint32_t, Constraints::Line> lines;
  collectively(owned.comm, [&] {
    for (const auto &line : constraints.get_lines()) {
      bool valid = line.index < owned.n_global && std::isfinite(line.inhomogeneity);
      for (const auto &[master, weight] : line.entries)
        valid = valid && master < owned.n_global && std::isfinite(weight);
      if (!valid)
        reject("the constraint of unknown {} is not finite, or not for this DoFHandler of {}",
               line.index, owned.n_global);
      if (owned.has(line.index))
        lines[line.index - owned.first] = {{line.entries.begin(), line.entries.end()},
                                           line.inhomogeneity};
    }
  });
  return lines;
}

template <int dim>
Medium medium_on(const HandlerPart<dim> &part, const MaterialMap<dim> &materials) {
  const dealii::Triangulation<dim> &mesh = part.iterator(0)->get_triangulation();
  return {
      part,
      [&part, &mesh, materials, n_cells = mesh.n_active_cells()](std::size_t cell,
                                                                 const Coordinates<3> &x) {
        if (mesh.n_active_cells() != n_cells)
          reject("the triangulation has changed; make a new WaveOperator");
        const Material<dim> material = materials(part.iterator(cell), to_point<dim>(to_vec3(x)));
        if (material.is_fluid())
          reject("a WaveOperator takes no Material::fluid(); use Material::acoustic() alone, or "
                 "a Simulation");
        return in_space(material);
      },
      std::vector<bool>(part.cells.size(), materials.varies_within_cells())};
}

} // namespace

template <int dim>
WaveOperator<dim>::WaveOperator(const dealii::Mapping<dim> *mapping,
                                const dealii::DoFHandler<dim> &dof_handler,
                                const dealii::AffineConstraints<double> &constraints,
                                const MaterialMap<dim> &materials, const AdditionalData &data) {
  const SerialBlas serial;
  const std::shared_ptr<const HandlerPart<dim>> part = connected_part(dof_handler, mapping);
  const Method<dim> method = method_of(dof_handler, data.penalty);
  const OwnedDofs owned = part->owned_dofs();
  if (!method.is_mass_lumped() &&
      any_of_ranks(owned.comm,
                   constraints.n_constraints() > 0 ||
                       !dof_handler.get_triangulation().get_periodic_face_map().empty()))
    reject("a WaveOperator for SIPDG takes neither constraints nor periodic faces; for Dirichlet "
           "faces set AdditionalData::dirichlet_ids");
  Medium medium = medium_on(*part, materials);
  if (medium.n_components() != dof_handler.get_fe().n_components())
    reject("the material has {} components, but {} has {}", medium.n_components(),
           dof_handler.get_fe().get_name(), dof_handler.get_fe().n_components());

  auto space = std::make_unique<const Space>(
      part, method, std::move(medium),
      part->sides_with({data.dirichlet_ids.begin(), data.dirichlet_ids.end()}),
      kernels<double>().lanes, threads_or_default(data.n_threads));
  DofOperator::Places places = find_places(*part, space->layout, owned);
  self = std::make_shared<DofOperator>(std::move(space), owned, std::move(places),
                                       owned_lines(constraints, owned));
  using dealii::Utilities::MPI::Partitioner;
  partitioner = n_ranks(owned.comm) == 1
                    ? std::make_shared<const Partitioner>(dof_handler.n_dofs())
                    : std::make_shared<const Partitioner>(
                          dof_handler.locally_owned_dofs(),
                          dealii::DoFTools::extract_locally_relevant_dofs(dof_handler), owned.comm);
}

template <int dim>
const Method<dim> &WaveOperator<dim>::method() const {
  return self->space->method.as<dim>();
}

template <int dim>
void WaveOperator<dim>::apply(Product product, const Entries &dst, const ConstEntries &src) const {
  self->owned.require_size(dst.size());
  self->owned.require_size(src.size());
  if (product == Product::stiffness) {
    self->apply_stiffness(dst.data(), src.data());
    for (const std::uint32_t row : self->constraints.rows)
      dst[row] = src[row];
  } else if (product == Product::both) {
    self->apply_both(dst.data(), src.data());
  } else if (product == Product::inverse_mass) {
    std::memmove(dst.data(), src.data(), src.size() * sizeof(double));
    self->apply_inverse_mass(dst.data());
  } else {
    std::vector<double> scaled(src.begin(), src.end());
    self->apply_inverse_mass(scaled.data());
    self->apply_stiffness(dst.data(), scaled.data());
  }
}

template <int dim>
void WaveOperator<dim>::fill_mass_diagonal(const Entries &diagonal) const {
  self->owned.require_size(diagonal.size());
  self->get_mass_diagonal(diagonal.data());
}

template <int dim>
double WaveOperator<dim>::largest_eigenvalue() const {
  return self->largest_eigenvalue();
}

template <int dim>
double WaveOperator<dim>::stable_step(unsigned time_order) const {
  return LaxWendroff(time_order > 0 ? time_order : 2 * method().degree())
      .max_step(largest_eigenvalue());
}

template <int dim>
void renumber_for_wave_operator(dealii::DoFHandler<dim> &dof_handler, unsigned n_threads) {
  const std::shared_ptr<const HandlerPart<dim>> part = connected_part(dof_handler);
  const OwnedDofs owned = part->owned_dofs();
  const NodeLayout layout(*part, method_of(dof_handler, Penalty::sharp),
                          std::vector<CellKind>(part->cells.size()), kernels<double>().lanes,
                          threads_or_default(n_threads));
  std::vector<dealii::types::global_dof_index> numbers(owned.count);
  std::uint64_t next = owned.first;
  for (const std::uint32_t row : find_places(*part, layout, owned))
    if (row != Update<double>::nowhere)
      numbers[row] = next++;
  dof_handler.renumber_dofs(numbers);
}

template class WaveOperator<2>;
template class WaveOperator<3>;
template void renumber_for_wave_operator(dealii::DoFHandler<2> &, unsigned);
template void renumber_for_wave_operator(dealii::DoFHandler<3> &, unsigned);

} // namespace tetwave
