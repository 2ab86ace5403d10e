#include "operators/assembled_operator.h"

#include "base/errors.h"
#include "operators/local_stiffness.h"
#include "operators/operator.h"

#include <deal.II/base/config.h>

#ifdef DEAL_II_WITH_TRILINOS

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

namespace tetwave::internal {

namespace {

using Rows = std::vector<dealii::types::global_dof_index>;

dealii::IndexSet owned_rows(const Model &model) {
  const NodeLayout &layout = model.layout;
  dealii::IndexSet rows(model.n_components * layout.n_global);
  rows.add_range(model.n_components * layout.first_global,
                 model.n_components * (layout.first_global + layout.n_owned));
  return rows;
}

/// The matrix rows of an owned cell, or for DG of a ghost too; by component.
Rows rows_of(const Model &model, std::size_t cell) {
  const NodeLayout &layout = model.layout;
  Rows rows;
  for (unsigned a = 0; a < model.n_components; ++a)
    for (std::size_t i = 0; i < layout.nodes_per_cell; ++i)
      rows.push_back(a + model.n_components *
                             (model.method.is_mass_lumped()
                                  ? layout.global_index(layout.node(cell, i))
                                  : model.part.global_cells[cell] * layout.nodes_per_cell + i));
  return rows;
}

void make_pattern(const Model &model, dealii::TrilinosWrappers::SparseMatrix &matrix) {
  const MeshPart &part = model.part;
  const dealii::IndexSet owned = owned_rows(model);
  dealii::IndexSet touched = owned;
  for (std::size_t node = model.layout.first_shared; node < model.layout.n_nodes; ++node)
    touched.add_range(model.n_components * model.layout.global_index(node),
                      model.n_components * (model.layout.global_index(node) + 1));
  dealii::DynamicSparsityPattern pattern(touched);
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const Rows rows = rows_of(model, cell);
    Rows columns = rows;
    for (unsigned face = 0; face < 4 && !model.method.is_mass_lumped(); ++face)
      for (const auto column : rows_of(model, part.other_side[4 * cell + face] / 4))
        columns.push_back(column);
    std::sort(columns.begin(), columns.end());
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    for (const auto row : rows)
      pattern.add_entries(row, columns.begin(), columns.end(), true);
  }
  matrix.reinit(owned, owned, pattern, part.comm,
                n_ranks(part.comm) > 1 && model.method.is_mass_lumped());
}

class AssembledOperator : public Operator<double> {
public:
  explicit AssembledOperator(const Model &model) : model(model), finish(model), sums(model.size()) {
    assemble_stiffness(model, matrix);
    in.reinit(owned_rows(model), model.part.comm);
    out.reinit(in);
  }

  void apply(const double *x, const Update<double> &update) override {
    const NodeLayout &layout = model.layout;
    const auto for_each_owned = [&](const auto &copy) {
      for (std::size_t node = 0; node < layout.n_nodes; ++node)
        for (std::size_t a = 0; a < model.n_components && layout.owns(node); ++a)
          copy(a * layout.stride + node,
               model.n_components * (layout.global_index(node) - layout.first_global) + a);
    };
    for_each_owned(
        [&, rows = in.begin()](std::size_t entry, std::size_t row) { rows[row] = x[entry]; });
    matrix.vmult(out, in);
    for_each_owned(
        [&, rows = out.begin()](std::size_t entry, std::size_t row) { sums[entry] = rows[row]; });
    layout.sum_shared(sums.data(), model.n_components);
    finish(update, 0, layout.n_nodes, sums.data());
  }

private:
  const Model &model;
  const Finisher<double> finish;
  dealii::TrilinosWrappers::SparseMatrix matrix;
  dealii::TrilinosWrappers::MPI::Vector in;
  dealii::TrilinosWrappers::MPI::Vector out;
  Field sums;
};

} // namespace

void assemble_stiffness(const Model &model, dealii::TrilinosWrappers::SparseMatrix &matrix) {
  const MeshPart &part = model.part;
  const bool lumped = model.method.is_mass_lumped();
  const double per_cell = std::pow(model.n_components * model.basis.size(), 2) * (lumped ? 1 : 5);
  if (max_over(part.comm, per_cell * part.n_owned) > 2e9 ||
      model.n_components * model.layout.n_global > 2'000'000'000)
    reject("the assembled operator is limited to 2e9 unknowns, and as many entries on a rank; use "
           "the matrix-free one");
  make_pattern(model, matrix);
  for_each_local_stiffness<3>(model, [&](std::size_t cell, std::optional<std::size_t> neighbour,
                                         const RealMatrix &local) {
    Rows rows = rows_of(model, cell);
    const std::size_t n_rows = (neighbour && *neighbour < part.n_owned ? 2 : 1) * rows.size();
    for (const auto row : neighbour ? rows_of(model, *neighbour) : Rows())
      rows.push_back(row);
    for (std::size_t i = 0; i < n_rows; ++i) // a column serves as a row
      matrix.add(rows[i], rows.size(), rows.data(), local.col(static_cast<Index>(i)).data(), false);
  });
  matrix.compress(dealii::VectorOperation::add);
}

std::unique_ptr<Operator<double>> make_assembled_operator(const Model &model) {
  return std::make_unique<AssembledOperator>(model);
}

} // namespace tetwave::internal

#else

std::unique_ptr<tetwave::internal::Operator<double>>
tetwave::internal::make_assembled_operator(const Model & /*model*/) {
  reject("the assembled operator needs a deal.II with Trilinos; use the matrix-free one");
}

#endif
