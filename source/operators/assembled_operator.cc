#include "operators/assembled_operator.h"

#include "base/errors.h"
#include "mesh/triangulation.h"
#include "operators/operator.h"
#include "physics/local_assembler.h"
#include "physics/method_data.h"

#ifdef DEAL_II_WITH_TRILINOS

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

namespace tetwave::internal {

namespace {

using Rows = std::vector<dealii::types::global_dof_index>;

dealii::IndexSet owned_rows(const Space &space) {
  const NodeLayout &layout = space.layout;
  dealii::IndexSet rows(space.n_components * layout.n_global);
  rows.add_range(space.n_components * layout.first_global,
                 space.n_components * (layout.first_global + layout.n_owned));
  return rows;
}

/// The matrix rows of an owned cell, or for DG of a ghost too; by component.
Rows rows_of(const Space &space, std::size_t cell) {
  const NodeLayout &layout = space.layout;
  Rows rows;
  for (unsigned a = 0; a < space.n_components; ++a)
    for (std::size_t i = 0; i < layout.nodes_per_cell; ++i)
      rows.push_back(a + space.n_components *
                             (space.method.is_mass_lumped()
                                  ? layout.global_index[layout.node(cell, i)]
                                  : space.part.global_cells[cell] * layout.nodes_per_cell + i));
  return rows;
}

void make_pattern(const Space &space, dealii::TrilinosWrappers::SparseMatrix &matrix) {
  const MeshPart &part = space.part;
  const dealii::IndexSet owned = owned_rows(space);
  dealii::IndexSet touched = owned;
  for (std::size_t node = space.layout.first_shared; node < space.layout.n_nodes; ++node)
    touched.add_range(space.n_components * space.layout.global_index[node],
                      space.n_components * (space.layout.global_index[node] + 1));
  dealii::DynamicSparsityPattern pattern(touched);
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const Rows rows = rows_of(space, cell);
    Rows columns = rows;
    for (unsigned face = 0; face < 4 && !space.method.is_mass_lumped(); ++face)
      for (const auto column : rows_of(space, part.other_side[4 * cell + face] / 4))
        columns.push_back(column);
    std::sort(columns.begin(), columns.end());
    columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
    for (const auto row : rows)
      pattern.add_entries(row, columns.begin(), columns.end(), true);
  }
  matrix.reinit(owned, owned, pattern, part.comm,
                n_ranks(part.comm) > 1 && space.method.is_mass_lumped());
}

class AssembledOperator : public Operator<double> {
public:
  explicit AssembledOperator(const Space &space) : space(space), finish(space), sums(space.size()) {
    assemble_stiffness(space, matrix);
    in.reinit(owned_rows(space), space.part.comm);
    out.reinit(in);
  }

  void apply(const double *x, const Update<double> &update) override {
    const NodeLayout &layout = space.layout;
    const auto for_each_owned = [&](const auto &copy) {
      for (std::size_t node = 0; node < layout.n_nodes; ++node)
        for (std::size_t a = 0; a < space.n_components && layout.owns(node); ++a)
          copy(a * layout.stride + node,
               space.n_components * (layout.global_index[node] - layout.first_global) + a);
    };
    for_each_owned(
        [&, rows = in.begin()](std::size_t entry, std::size_t row) { rows[row] = x[entry]; });
    matrix.vmult(out, in);
    for_each_owned(
        [&, rows = out.begin()](std::size_t entry, std::size_t row) { sums[entry] = rows[row]; });
    layout.sum_shared(sums.data(), space.n_components);
    finish(update, 0, layout.n_nodes, sums.data());
  }

private:
  const Space &space;
  const Finisher<double> finish;
  dealii::TrilinosWrappers::SparseMatrix matrix;
  dealii::TrilinosWrappers::MPI::Vector in;
  dealii::TrilinosWrappers::MPI::Vector out;
  Field sums;
};

} // namespace

void assemble_stiffness(const Space &space, dealii::TrilinosWrappers::SparseMatrix &matrix) {
  const MeshPart &part = space.part;
  const bool lumped = space.method.is_mass_lumped();
  const double per_cell = std::pow(space.n_components * space.basis.size(), 2) * (lumped ? 1 : 5);
  if (max_over(part.comm, per_cell * part.n_owned) > 2e9 ||
      space.n_components * space.layout.n_global > 2'000'000'000)
    reject("the assembled operator is limited to 2e9 unknowns, and as many entries on a rank; use "
           "the matrix-free one");
  make_pattern(space, matrix);
  dealii::Triangulation<3> triangulation;
  fill_triangulation(part, triangulation);
  const auto penalties = lumped ? std::vector<std::array<double, 4>>() : cell_penalties(space);

  collectively(part.comm, [&] {
    LocalAssembler<3> straight(space.method.as<3>(), space.n_components, space.medium.varies());
    std::optional<LocalAssembler<3>> curved;
    if (!part.bends.empty())
      curved.emplace(space.method.as<3>(), space.n_components, true);
    const CellRule rule = sampled_stiffness_rule(space.method);
    const auto iterator = [&](std::size_t cell) {
      return LocalAssembler<3>::Cell(&triangulation, 0, static_cast<int>(cell));
    };
    // The local matrices are symmetric, so a column serves as a row.
    const auto add = [&](const Rows &rows, std::size_t n_rows, const RealMatrix &local) {
      for (std::size_t i = 0; i < n_rows; ++i)
        matrix.add(rows[i], rows.size(), rows.data(), local.col(static_cast<Index>(i)).data(),
                   false);
    };
    for (std::uint32_t cell = 0; cell < part.n_owned; ++cell) {
      LocalAssembler<3> &assembler = part.is_curved(cell) ? *curved : straight;
      const CellMaterial material = space.medium.in_cell(cell, rule);
      const Rows rows = rows_of(space, cell);
      add(rows, rows.size(), assembler.stiffness(iterator(cell), material));
      for (unsigned face = 0; face < 4 && !lumped; ++face) {
        const LocalAssembler<3>::Side own{iterator(cell), face, material, penalties[cell][face]};
        const std::uint32_t other = part.other_side[4 * cell + face];
        if (space.is_dirichlet(cell, face))
          add(rows, rows.size(), assembler.dirichlet_face(own));
        if (other <= 4 * cell + face)
          continue;
        const CellMaterial beyond = space.medium.in_cell(other / 4, rule);
        Rows both = rows_of(space, other / 4);
        both.insert(both.begin(), rows.begin(), rows.end());
        add(both, other / 4 < part.n_owned ? both.size() : rows.size(),
            assembler.interior_face(
                own, {iterator(other / 4), other % 4, beyond, penalties[other / 4][other % 4]}));
      }
    }
  });
  matrix.compress(dealii::VectorOperation::add);
}

std::unique_ptr<Operator<double>> make_assembled_operator(const Space &space) {
  return std::make_unique<AssembledOperator>(space);
}

} // namespace tetwave::internal

#else

std::unique_ptr<tetwave::internal::Operator<double>>
tetwave::internal::make_assembled_operator(const Space & /*space*/) {
  reject("the assembled operator needs a deal.II with Trilinos; use the matrix-free one");
}

#endif
