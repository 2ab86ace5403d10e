#include "handlers/dof_map.h"

#include "base/errors.h"
#include "base/parallel.h"

namespace tetwave::internal {

namespace {

std::vector<std::uint32_t> rows_without_place(const DofMap::Places &places, std::size_t n_rows) {
  std::vector<bool> has_place(n_rows);
  for (const std::uint32_t row : places)
    if (row != DofMap::nowhere)
      has_place[row] = true;
  std::vector<std::uint32_t> rows;
  for (std::uint32_t row = 0; row < n_rows; ++row)
    if (!has_place[row])
      rows.push_back(row);
  return rows;
}

} // namespace

DofMap::DofMap(std::shared_ptr<const Model> own_model, const OwnedDofs &owned, Places places,
               Constraints::Lines lines)
    : model(std::move(own_model)), owned(owned), places(std::move(places)),
      foreign_rows(rows_without_place(this->places, owned.count)), given_lines(std::move(lines)),
      constraints(owned, own_lines(), foreign_rows), inverse_masses(owned.count) {
  for (std::size_t entry = 0; entry < model->size(); ++entry)
    if (this->places[entry] != nowhere)
      inverse_masses[this->places[entry]] = mass(entry);
  constraints.condense(inverse_masses.data(), true);
  for (double &value : inverse_masses)
    value = value > 0 ? 1 / value : 0;
  list_constrained_entries();
}

std::shared_ptr<const DofMap> DofMap::for_model(std::shared_ptr<const Model> other) const {
  const NodeLayout &from = model->layout;
  const NodeLayout &to = other->layout;
  Places moved(other->size(), nowhere);
  for (std::size_t cell = 0; cell < model->part.n_owned; ++cell)
    for (std::size_t i = 0; i < from.nodes_per_cell; ++i)
      for (std::size_t a = 0; a < model->n_components; ++a)
        moved[a * to.stride + to.node(cell, i)] = places[a * from.stride + from.node(cell, i)];
  return std::make_shared<const DofMap>(std::move(other), owned, std::move(moved), given_lines);
}

Constraints::Lines DofMap::own_lines() const {
  Constraints::Lines lines = given_lines;
  for (const std::uint32_t row : foreign_rows)
    lines.erase(row);
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    if (places[entry] != nowhere && mass(entry) == 0)
      lines[places[entry]] = {};
  return lines;
}

std::vector<double> DofMap::bound_rows() const {
  std::vector<double> rows(owned.count, 1); // condensing changes just the rows that take part
  constraints.condense(rows.data(), true);
  for (double &value : rows)
    value = value == 1 ? 0 : 1;
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    if (places[entry] != nowhere && mass(entry) == 0)
      rows[places[entry]] = 0;
  return rows;
}

void DofMap::list_constrained_entries() {
  const std::vector<std::uint32_t> &rows = constraints.rows;
  const std::vector<double> bound = bound_rows();
  constrained_entries.resize(rows.size());
  Field marks(model->size());
  for (std::size_t entry = 0; entry < marks.size(); ++entry) {
    const std::uint32_t row = places[entry];
    if (row == nowhere)
      continue;
    if (constraints.any_links && bound[row] > 0)
      linked.push_back({row, entry});
    if (inverse_masses[row] == 0) {
      constrained_entries[std::lower_bound(rows.begin(), rows.end(), row) - rows.begin()] = entry;
      marks[entry] = bound[row];
    }
  }
  model->layout.sum_shared(marks.data(), model->n_components);
  for (std::size_t entry = 0; entry < marks.size(); ++entry)
    if (marks[entry] > 0 || (constraints.any_links && places[entry] == nowhere))
      cleared_entries.push_back(entry);
  any_bound = greatest_of(owned.comm, bound) > 0;
  row_scratch.resize(constraints.any_links ? owned.count : 0);
}

double DofMap::mass(std::size_t entry) const {
  const double inverse = model->inverse_mass[entry % model->layout.stride];
  return inverse > 0 ? 1 / inverse : 0;
}

void DofMap::require_diagonal_mass() const {
  if (constraints.any_mixing)
    reject("a constraint ties an unknown to several others, so the mass matrix is not diagonal; "
           "only vmult() works with such constraints");
}

void DofMap::load(const double *u, const std::vector<double> &constrained, Field &field) const {
  field.resize(model->size());
  const std::uint32_t *rows = places.data();
  double *values = field.data();
#pragma omp parallel for schedule(static) num_threads(model->layout.workers.size())
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    values[entry] = rows[entry] == nowhere ? 0 : u[rows[entry]];
  for (std::size_t k = 0; k < constrained.size(); ++k)
    values[constrained_entries[k]] = constrained[k];
  model->layout.sum_shared(values, model->n_components);
}

void DofMap::store(const Field &field, double *u) const {
#pragma omp parallel for schedule(static) num_threads(model->layout.workers.size())
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    if (places[entry] != nowhere)
      u[places[entry]] = field[entry];
}

void DofMap::apply_inverse_mass(double *vector) const {
  require_diagonal_mass();
  constraints.condense(vector);
#pragma omp parallel for simd schedule(static) num_threads(model->layout.workers.size())
  for (std::size_t row = 0; row < owned.count; ++row)
    vector[row] *= inverse_masses[row];
  constraints.distribute(vector);
  if (model->basis_changes.empty())
    return;
  load(vector, {}, scratch);
  for_each_basis(scratch, [](const RealMatrix &change, const RealVector &moments) {
    return RealVector(change.lazyProduct(RealVector(change.transpose().lazyProduct(moments))));
  });
  store(scratch, vector);
}

void DofMap::get_mass_diagonal(double *diagonal, double constrained) const {
  require_diagonal_mass();
  const std::vector<RealMatrix> &changes = model->basis_changes;
  if (any_of_ranks(owned.comm, !std::all_of(changes.begin(), changes.end(), [](const auto &change) {
                     return change.isIdentity(1e-10);
                   })))
    reject("the mass matrix is not diagonal, because DG cells are curved or the inertia varies "
           "within them; use apply_inverse_mass()");
  for (std::size_t row = 0; row < owned.count; ++row)
    diagonal[row] = inverse_masses[row] > 0 ? 1 / inverse_masses[row] : 0;
  for (const std::uint32_t row : constraints.rows)
    diagonal[row] = constrained;
}

template <typename Real>
void DofMap::constrain(Real *field) const {
  for (const Row &each : linked)
    row_scratch[each.row] = mass(each.entry) * field[each.entry];
  for (const std::size_t entry : cleared_entries)
    field[entry] = 0;
  if (!constraints.any_links)
    return;
  constraints.condense(row_scratch.data());
  for (const Row &each : linked)
    row_scratch[each.row] *= inverse_masses[each.row];
  constraints.distribute(row_scratch.data());
  for (const Row &each : linked)
    field[each.entry] = static_cast<Real>(row_scratch[each.row]);
  model->layout.sum_shared(field, model->n_components);
}

template void DofMap::constrain(double *) const;
template void DofMap::constrain(float *) const;

void DofMap::for_each_basis(
    Field &field, const std::function<RealVector(const RealMatrix &, RealVector)> &change) const {
  const NodeLayout &layout = model->layout;
  parallel_for(model->basis_changes.size(), layout.workers.size(), [&](std::size_t cell) {
    for (std::size_t first = layout.node(cell, 0);
         first < field.size() && model->changes_basis(cell); first += layout.stride) {
      Eigen::Map<RealVector, 0, Eigen::InnerStride<>> values(
          &field[first], model->basis.size(),
          Eigen::InnerStride<>(static_cast<Index>(layout.lanes)));
      values = change(model->basis_changes[cell], values);
    }
  });
}

void DofMap::to_field(const double *u, Field &field) const {
  load(u, field);
  for_each_basis(field, [](const RealMatrix &change, RealVector values) {
    for (Index i = values.size() - 1; i >= 0; --i) { // it is upper triangular
      values(i) /= change(i, i);
      values.head(i) -= values(i) * change.col(i).head(i);
    }
    return values;
  });
}

void DofMap::from_field(const Field &field, double *u) const {
  if (model->basis_changes.empty())
    return store(field, u);
  scratch = field;
  for_each_basis(scratch, [](const RealMatrix &change, const RealVector &values) {
    return RealVector(change.lazyProduct(values));
  });
  store(scratch, u);
}

Field DofMap::inhomogeneities() const {
  const std::vector<double> &values = constraints.inhomogeneities;
  if (!any_of_ranks(owned.comm,
                    std::any_of(values.begin(), values.end(), [](double g) { return g != 0; })))
    return {};
  Field field;
  load(std::vector<double>(owned.count).data(), values, field);
  return field;
}

} // namespace tetwave::internal
