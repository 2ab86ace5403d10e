#include "handlers/dof_operator.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "operators/eigenvalue.h"
#include "operators/local_stiffness.h"
#include "waves/acceleration.h"

namespace tetwave::internal {

FieldConstraints constraints_of(const std::shared_ptr<const DofMap> &map) {
  map->require_diagonal_mass();
  if (!map->binds())
    return {};
  return {
      [map](AnyField field) { std::visit([&](auto *values) { map->constrain(values); }, field); }};
}

template <int dim>
DofOperator<dim>::DofOperator(std::shared_ptr<const HandlerPart<dim>> part, Materials materials,
                              std::shared_ptr<const DofMap> own_map, const Options &options)
    : part(std::move(part)), materials(std::move(materials)), map(std::move(own_map)),
      model(*map->model), first_component(options.first_component.value_or(0)),
      shifts_constrained_rows(options.shift_constrained_rows),
      reference(make_matrix_free_operator<double>(model)),
      in_bases(in_cell_bases(model, reference)) {
  same_layout =
      n_ranks(map->owned.comm) == 1 && !map->constraints.any_links && map->foreign_rows.empty();
  for (std::size_t entry = 0; entry < model.size(); ++entry)
    same_layout = same_layout && map->places[entry] == entry;
}

template <int dim>
Equation DofOperator<dim>::equation() const {
  Equation plain{map->model, Attenuation(*part, materials, model.method, {})};
  plain.constraints = constraints_of(map);
  plain.stiffness = in_bases;
  return plain;
}

template <int dim>
void DofOperator<dim>::require_no_fluid() const {
  if (model.has_fluid)
    reject("a WaveOperator with a fluid has no products and no diagonal, since fluid and solid are "
           "coupled by their accelerations; give it to a WaveStepper");
}

template <int dim>
void DofOperator<dim>::multiply(double *dst, const double *src, bool without_mass) {
  require_no_fluid();
  if (dst == src && dst != nullptr)
    reject("a product cannot overwrite its own argument");
  const Constraints &constraints = map->constraints;
  const auto is_zero = [&](std::uint32_t row) { return src[row] == 0; };
  if (!same_layout || !std::all_of(constraints.rows.begin(), constraints.rows.end(), is_zero)) {
    map->load(src, scratch);
    src = scratch.data();
  }
  Update<double> update{dst};
  update.without_mass = without_mass;
  update.places = same_layout ? nullptr : map->places.data();
  reference->apply(src, update);
  for (const std::uint32_t row : map->foreign_rows)
    dst[row] = 0;
  constraints.condense(dst);
}

template <int dim>
void DofOperator<dim>::apply_both(double *dst, const double *src) {
  const bool in_one_pass = !map->constraints.any_links && model.basis_changes.empty();
  multiply(dst, src, !in_one_pass);
  if (!in_one_pass)
    map->apply_inverse_mass(dst);
}

template <int dim>
void DofOperator<dim>::get_mass_diagonal(double *values) {
  map->get_mass_diagonal(values, shifts_constrained_rows ? 1 / largest_eigenvalue() : 1);
}

template <int dim>
const std::vector<double> &DofOperator<dim>::diagonal() {
  require_no_fluid();
  if (!known_diagonal) {
    const SerialBlas serial;
    const Field field = stiffness_diagonal<dim>(model);
    std::vector<double> values(map->owned.count);
    for (std::size_t entry = 0; entry < field.size(); ++entry)
      if (map->places[entry] != DofMap::nowhere)
        values[map->places[entry]] = field[entry];
    map->constraints.condense(values.data(), true);
    for (const std::uint32_t row : map->constraints.rows)
      values[row] = 1;
    known_diagonal = std::move(values);
  }
  return *known_diagonal;
}

template <int dim>
double DofOperator<dim>::largest_eigenvalue() {
  if (!s_max) {
    const SerialBlas serial;
    const Equation plain = equation();
    Acceleration<double> op(plain, {}, nullptr);
    s_max = internal::largest_eigenvalue<double>(model, op);
  }
  if (!(*s_max > 0) || !std::isfinite(*s_max))
    reject("no unknown is free to move, or the sizes of the cells and materials overflow");
  return *s_max;
}

template class DofOperator<2>;
template class DofOperator<3>;

} // namespace tetwave::internal
