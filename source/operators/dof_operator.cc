#include "operators/dof_operator.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "operators/eigenvalue.h"

namespace tetwave::internal {

DofOperator::DofOperator(std::unique_ptr<const Space> own_space, const OwnedDofs &owned,
                         Places places, std::map<std::uint32_t, Constraints::Line> lines)
    : space(std::move(own_space)), owned(owned), places(std::move(places)),
      constraints(owned, with_dirichlet_nodes(std::move(lines))),
      reference(make_matrix_free_operator<double>(*space)),
      in_bases(in_cell_bases(*space, reference)), inverse_masses(owned.count) {
  same_layout = n_ranks(owned.comm) == 1 && !constraints.any_links;
  for (std::size_t entry = 0; entry < space->size(); ++entry) {
    same_layout = same_layout && this->places[entry] == entry;
    if (this->places[entry] != Update<double>::nowhere)
      inverse_masses[this->places[entry]] = mass(entry);
  }
  constraints.condense(inverse_masses.data(), true);
  for (double &value : inverse_masses)
    value = value > 0 ? 1 / value : 0;
  list_constrained_entries();
}

std::map<std::uint32_t, Constraints::Line>
DofOperator::with_dirichlet_nodes(std::map<std::uint32_t, Constraints::Line> lines) const {
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    if (places[entry] != Update<double>::nowhere && mass(entry) == 0)
      lines[places[entry]] = {};
  return lines;
}

void DofOperator::list_constrained_entries() {
  const std::vector<std::uint32_t> &rows = constraints.rows;
  std::vector<double> ones(owned.count, 1); // condensing changes just the rows that take part
  constraints.condense(ones.data(), true);
  constrained_entries.resize(rows.size());
  Field marks(space->size());
  for (std::size_t entry = 0; entry < marks.size(); ++entry) {
    const std::uint32_t row = places[entry];
    if (row == Update<double>::nowhere || ones[row] == 1)
      continue;
    if (constraints.any_links)
      linked.push_back({row, entry});
    if (ones[row] == 0) {
      constrained_entries[std::lower_bound(rows.begin(), rows.end(), row) - rows.begin()] = entry;
      marks[entry] = 1;
    }
  }
  space->layout.sum_shared(marks.data(), space->n_components);
  for (std::size_t entry = 0; entry < marks.size(); ++entry)
    if (marks[entry] > 0 || (constraints.any_links && places[entry] == Update<double>::nowhere))
      cleared_entries.push_back(entry);
  row_scratch.resize(constraints.any_links ? owned.count : 0);
}

double DofOperator::mass(std::size_t entry) const {
  const double inverse = space->inverse_mass[entry % space->layout.stride];
  return inverse > 0 ? 1 / inverse : 0;
}

void DofOperator::require_diagonal_mass() const {
  if (constraints.any_mixing)
    reject("a constraint ties an unknown to several others, so the mass matrix is not diagonal; "
           "only vmult() works with such constraints");
}

void DofOperator::load(const double *u, const std::vector<double> &constrained,
                       Field &field) const {
  field.resize(space->size());
  const std::uint32_t *rows = places.data();
  double *values = field.data();
#pragma omp parallel for schedule(static) num_threads(space->layout.workers.size())
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    values[entry] = rows[entry] == Update<double>::nowhere ? 0 : u[rows[entry]];
  for (std::size_t k = 0; k < constrained.size(); ++k)
    values[constrained_entries[k]] = constrained[k];
  space->layout.sum_shared(values, space->n_components);
}

void DofOperator::store(const Field &field, double *u) const {
#pragma omp parallel for schedule(static) num_threads(space->layout.workers.size())
  for (std::size_t entry = 0; entry < places.size(); ++entry)
    if (places[entry] != Update<double>::nowhere)
      u[places[entry]] = field[entry];
}

void DofOperator::multiply(double *dst, const double *src, bool without_mass) {
  if (dst == src)
    reject("a product cannot overwrite its own argument");
  const auto is_zero = [&](std::uint32_t row) { return src[row] == 0; };
  if (!same_layout || !std::all_of(constraints.rows.begin(), constraints.rows.end(), is_zero)) {
    load(src, constraints.resolve(src), scratch);
    src = scratch.data();
  }
  Update<double> update{dst};
  update.without_mass = without_mass;
  update.places = same_layout ? nullptr : places.data();
  reference->apply(src, update);
  constraints.condense(dst);
}

void DofOperator::apply_stiffness(double *dst, const double *src) {
  multiply(dst, src, true);
}

void DofOperator::apply_both(double *dst, const double *src) {
  const bool in_one_pass = !constraints.any_links && space->basis_changes.empty();
  multiply(dst, src, !in_one_pass);
  if (!in_one_pass)
    apply_inverse_mass(dst);
}

void DofOperator::apply_inverse_mass(double *vector) {
  require_diagonal_mass();
  constraints.condense(vector);
#pragma omp parallel for simd schedule(static) num_threads(space->layout.workers.size())
  for (std::size_t row = 0; row < owned.count; ++row)
    vector[row] *= inverse_masses[row];
  constraints.distribute(vector);
  if (space->basis_changes.empty())
    return;
  load(vector, {}, scratch);
  for_each_basis(scratch, [](const RealMatrix &change, const RealVector &moments) {
    return RealVector(change.lazyProduct(RealVector(change.transpose().lazyProduct(moments))));
  });
  store(scratch, vector);
}

void DofOperator::get_mass_diagonal(double *diagonal) const {
  require_diagonal_mass();
  const std::vector<RealMatrix> &changes = space->basis_changes;
  if (any_of_ranks(owned.comm, !std::all_of(changes.begin(), changes.end(), [](const auto &change) {
                     return change.isIdentity(1e-10);
                   })))
    reject("the mass matrix is not diagonal, because DG cells are curved or the inertia varies "
           "within them; use apply_inverse_mass()");
  for (std::size_t row = 0; row < owned.count; ++row)
    diagonal[row] = inverse_masses[row] > 0 ? 1 / inverse_masses[row] : 1;
}

void DofOperator::constrain(double *field) {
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
    field[each.entry] = row_scratch[each.row];
  space->layout.sum_shared(field, space->n_components);
}

double DofOperator::largest_eigenvalue() {
  require_diagonal_mass();
  if (!s_max) {
    const SerialBlas serial;
    s_max = internal::largest_eigenvalue<double>(*space, *this);
  }
  if (!(*s_max > 0) || !std::isfinite(*s_max))
    reject("no unknown is free to move, or the sizes of the cells and materials overflow");
  return *s_max;
}

void DofOperator::for_each_basis(
    Field &field, const std::function<RealVector(const RealMatrix &, RealVector)> &change) const {
  const NodeLayout &layout = space->layout;
  parallel_for(space->basis_changes.size(), layout.workers.size(), [&](std::size_t cell) {
    for (std::size_t first = layout.node(cell, 0);
         first < field.size() && space->changes_basis(cell); first += layout.stride) {
      Eigen::Map<RealVector, 0, Eigen::InnerStride<>> values(
          &field[first], space->basis.size(),
          Eigen::InnerStride<>(static_cast<Index>(layout.lanes)));
      values = change(space->basis_changes[cell], values);
    }
  });
}

void DofOperator::to_field(const double *u, Field &field) const {
  load(u, constraints.resolve(u), field);
  for_each_basis(field, [](const RealMatrix &change, RealVector values) {
    for (Index i = values.size() - 1; i >= 0; --i) { // it is upper triangular
      values(i) /= change(i, i);
      values.head(i) -= values(i) * change.col(i).head(i);
    }
    return values;
  });
}

void DofOperator::from_field(const Field &field, double *u) {
  if (space->basis_changes.empty())
    return store(field, u);
  scratch = field;
  for_each_basis(scratch, [](const RealMatrix &change, const RealVector &values) {
    return RealVector(change.lazyProduct(values));
  });
  store(scratch, u);
}

Field DofOperator::inhomogeneities() const {
  const std::vector<double> &values = constraints.inhomogeneities;
  if (!any_of_ranks(owned.comm,
                    std::any_of(values.begin(), values.end(), [](double g) { return g != 0; })))
    return {};
  Field field;
  load(std::vector<double>(owned.count).data(), values, field);
  return field;
}

} // namespace tetwave::internal
