#include <tetwave/operators/wave_operator.h>

#include "base/errors.h"
#include "base/parallel.h"
#include "handlers/dof_operator.h"
#include "handlers/field_components.h"
#include "mesh/dealii_geometry.h"
#include "waves/scheme.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>

namespace tetwave {

using namespace internal;

namespace {

unsigned threads_or_default(unsigned n_threads) {
  return thread_count(n_threads > 0 ? n_threads : dealii::MultithreadInfo::n_threads());
}

Constraints::Lines owned_lines(const dealii::AffineConstraints<double> &constraints,
                               const OwnedDofs &owned) {
  Constraints::Lines lines;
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
Materials materials_on(const std::shared_ptr<const HandlerPart<dim>> &part,
                       const MaterialMap<dim> &materials) {
  return {
      [part, materials](const MeshPart &piece, std::size_t cell, const Coordinates<3> &x) {
        return in_space(materials(part->iterator_in(piece, cell), to_point<dim>(to_vec3(x))));
      },
      [varies = materials.varies_within_cells()](const MeshPart &, std::size_t) { return varies; }};
}

} // namespace

template <int dim>
WaveOperator<dim>::WaveOperator(const dealii::Mapping<dim> *mapping,
                                const dealii::DoFHandler<dim> &dof_handler,
                                const dealii::AffineConstraints<double> &constraints,
                                const MaterialMap<dim> &materials, const AdditionalData &data) {
  const SerialBlas serial;
  const FieldComponents<dim> components(dof_handler, data.first_component,
                                        data.potential_component);
  const std::shared_ptr<const HandlerPart<dim>> part = components.connected_part(mapping);
  const Method<dim> method = components.method(data.penalty);
  const OwnedDofs owned = part->owned_dofs();
  const Materials by_cell = materials_on(part, materials);
  Medium medium = by_cell.on(*part);
  if (medium.has_fluid() && !method.is_mass_lumped())
    reject("SIPDG takes no Material::fluid(); use Material::acoustic() alone, or a mass-lumped "
           "element");
  components.require_fit(*part, medium);

  const auto model = std::make_shared<const Model>(
      part, method, std::move(medium),
      part->sides_with({data.dirichlet_ids.begin(), data.dirichlet_ids.end()}),
      kernels<double>().lanes, threads_or_default(data.n_threads));
  const auto map = std::make_shared<const DofMap>(
      model, owned, components.places(*part, model->layout, model->n_components),
      owned_lines(constraints, owned));
  if (!method.is_mass_lumped() &&
      any_of_ranks(owned.comm,
                   !map->constraints.rows.empty() ||
                       !dof_handler.get_triangulation().get_periodic_face_map().empty()))
    reject("a WaveOperator for SIPDG takes neither constraints nor periodic faces; for Dirichlet "
           "faces set AdditionalData::dirichlet_ids");
  self = std::make_shared<DofOperator<dim>>(part, by_cell, map, data);
  using dealii::Utilities::MPI::Partitioner;
  partitioner = n_ranks(owned.comm) == 1
                    ? std::make_shared<const Partitioner>(dof_handler.n_dofs())
                    : std::make_shared<const Partitioner>(
                          dof_handler.locally_owned_dofs(),
                          dealii::DoFTools::extract_locally_relevant_dofs(dof_handler), owned.comm);
}

template <int dim>
const Method<dim> &WaveOperator<dim>::method() const {
  return self->model.method.template as<dim>();
}

template <int dim>
void WaveOperator<dim>::apply(Product product, const Entries &dst, const ConstEntries &src) const {
  const DofMap &map = *self->map;
  map.owned.require_size(dst.size());
  map.owned.require_size(src.size());
  if (product == Product::stiffness) {
    self->apply_stiffness(dst.data(), src.data());
    for (const std::uint32_t row : map.constraints.rows)
      dst[row] = src[row];
  } else if (product == Product::both) {
    self->apply_both(dst.data(), src.data());
  } else if (product == Product::inverse_mass) {
    std::memmove(dst.data(), src.data(), src.size() * sizeof(double));
    map.apply_inverse_mass(dst.data());
  } else if (product == Product::inverse_diagonal) {
    std::transform(
        src.begin(), src.end(), self->diagonal().begin(), dst.begin(),
        [](double value, double diagonal) { return diagonal > 0 ? value / diagonal : 0; });
  } else {
    std::vector<double> scaled(src.begin(), src.end());
    map.apply_inverse_mass(scaled.data());
    self->apply_stiffness(dst.data(), scaled.data());
  }
}

template <int dim>
void WaveOperator<dim>::fill_mass_diagonal(const Entries &diagonal) const {
  self->map->owned.require_size(diagonal.size());
  self->get_mass_diagonal(diagonal.data());
}

template <int dim>
void WaveOperator<dim>::fill_diagonal(const Entries &diagonal) const {
  self->map->owned.require_size(diagonal.size());
  std::copy_n(self->diagonal().begin(), diagonal.size(), diagonal.begin());
}

template <int dim>
double WaveOperator<dim>::el(size_type row, size_type column) const {
  if (row != column || row >= m() || n_ranks(self->map->owned.comm) > 1)
    reject("WaveOperator::el() has only the diagonal, and only on one rank; use get_diagonal()");
  return self->diagonal()[row];
}

template <int dim>
double WaveOperator<dim>::largest_eigenvalue() const {
  return self->largest_eigenvalue();
}

template <int dim>
double WaveOperator<dim>::stable_step(unsigned time_order) const {
  return time_scheme(method(), time_order).max_step(largest_eigenvalue());
}

template <int dim>
void renumber_for_wave_operator(dealii::DoFHandler<dim> &dof_handler, unsigned n_threads) {
  const FieldComponents<dim> components(dof_handler, {}, {});
  const std::shared_ptr<const HandlerPart<dim>> part = components.connected_part(nullptr);
  const OwnedDofs owned = part->owned_dofs();
  const NodeLayout layout(*part, components.method(Penalty::sharp),
                          std::vector<CellKind>(part->cells.size()), kernels<double>().lanes,
                          threads_or_default(n_threads));
  constexpr dealii::types::global_dof_index unset = -1;
  std::vector<dealii::types::global_dof_index> numbers(owned.count, unset);
  std::uint64_t next = owned.first;
  for (const std::uint32_t row : components.places(*part, layout, components.n_leading()))
    if (row != DofMap::nowhere)
      numbers[row] = next++;
  for (auto &number : numbers)
    number = number == unset ? next++ : number;
  dof_handler.renumber_dofs(numbers);
}

template class WaveOperator<2>;
template class WaveOperator<3>;
template void renumber_for_wave_operator(dealii::DoFHandler<2> &, unsigned);
template void renumber_for_wave_operator(dealii::DoFHandler<3> &, unsigned);

} // namespace tetwave
