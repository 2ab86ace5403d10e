#include "operators/operator.h"

#include "base/lanczos.h"
#include "base/parallel.h"
#include "physics/method_data.h"
#include "physics/penalty.h"

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace tetwave::internal {

namespace {

/// T' L T, with T the Space's change of basis. It commutes with the mass matrix.
class InCellBases : public Operator {
public:
  InCellBases(const Space &space, std::shared_ptr<Operator> reference)
      : space(space), reference(std::move(reference)), in(space.size()), out(space.size()) {}

  void apply(const double *x, const Update &update) override {
    change(false, x, [&](std::size_t i, double value) { in[i] = value; });
    reference->apply(in.data(), {out.data(), in.data()});
    change(true, out.data(), [&](std::size_t i, double value) {
      update.out[i] = update.keep * update.base[i] + update.factor * value -
                      (update.previous != nullptr ? update.previous[i] : 0);
    });
  }

private:
  template <typename Store>
  void change(bool transposed, const double *from, const Store &store) const {
    const NodeLayout &layout = space.layout;
#pragma omp parallel for schedule(static) num_threads(layout.workers.size())
    for (std::size_t cell = 0; cell < space.part.n_owned; ++cell) {
      const RealMatrix &upper = space.basis_changes[cell];
      for (std::size_t first = layout.node(cell, 0); first < space.size(); first += layout.stride)
        for (Index i = 0; i < upper.rows(); ++i) {
          double sum = 0;
          for (Index j = transposed ? 0 : i; j < (transposed ? i + 1 : upper.rows()); ++j)
            sum += (transposed ? upper(j, i) : upper(i, j)) * from[first + j * layout.lanes];
          store(first + i * layout.lanes, sum);
        }
    }
  }

  const Space &space;
  const std::shared_ptr<Operator> reference;
  Field in;
  Field out;
};

} // namespace

std::shared_ptr<Operator> in_cell_bases(const Space &space, std::shared_ptr<Operator> reference) {
  if (space.basis_changes.empty())
    return reference;
  return std::make_shared<InCellBases>(space, std::move(reference));
}

std::unique_ptr<Operator> make_matrix_free_operator(const Space &space) {
  if (!space.method.is_mass_lumped())
    return make_dg_operator(space);
  return space.basis.size() == 4 ? make_row_operator(space) : make_lumped_operator(space);
}

double largest_eigenvalue(const Space &space, Operator &op, const Progress &progress) {
  constexpr unsigned least_steps = 50;
  constexpr double margin = 1.005;
  std::vector<double> history;
  const auto apply = [&](const RealVector &x, RealVector &y) {
    y.setZero(); // the padding too
    op.apply(x.data(), {y.data(), x.data()});
    op.constrain(y.data());
  };
  const auto dot = [&](const RealVector &a, const RealVector &b) {
    return space.dot(a.data(), b.data());
  };
  const auto converged = [&](unsigned n_steps, const RitzValue &ritz) {
    if (progress)
      progress("finding the stable step",
               std::min(1.0, static_cast<double>(n_steps) / least_steps));
    history.push_back(ritz.value);
    return n_steps >= 1000 ||
           (n_steps >= least_steps && ritz.value < (1 + 1e-3) * history[history.size() - 4]);
  };
  RealVector start =
      Eigen::Map<const RealVector>(space.noise_field().data(), static_cast<Index>(space.size()));
  op.constrain(start.data());
  const double value = margin * lanczos(std::move(start), apply, dot, converged).value;
  constexpr double steps_per_octave = 8192;
  return std::exp2(std::ceil(std::log2(value) * steps_per_octave) / steps_per_octave);
}

void finish_nodes(const Space &space, const Update &update, std::size_t first, std::size_t last,
                  double *sums) {
  const auto finish = kernels().finish;
  for (std::size_t entry = first; entry < space.size() && first < last;
       entry += space.layout.stride)
    finish(update, entry, last - first, &space.inverse_mass[first], sums + entry);
}

Field interleave_coefficients(const Space &space, std::size_t n_rows,
                              const std::function<std::vector<double>(std::size_t)> &of_cell) {
  const std::vector<std::uint32_t> &cells = space.layout.cell_in_slot;
  const std::size_t lanes = space.layout.lanes;
  Field all;
  collectively(space.part.comm, [&] {
    all.resize(cells.size() * n_rows);
    parallel_for(cells.size() / lanes, space.n_threads, [&](std::size_t batch) {
      for (std::size_t lane = 0; lane < lanes && cells[batch * lanes + lane] != NodeLayout::none;
           ++lane) {
        const std::vector<double> values = of_cell(cells[batch * lanes + lane]);
        for (std::size_t row = 0; row < n_rows; ++row)
          all[(batch * n_rows + row) * lanes + lane] = values[row];
      }
    });
  });
  return all;
}

std::vector<std::array<double, 4>> cell_penalties(const Space &space) {
  const MeshPart &part = space.part;
  const PenaltyRule rule(space.method.degree(), space.method.penalty());
  const CellRule points = sampled_stiffness_rule(space.method);
  std::vector<bool> needed(part.cells.size());
  for (const std::uint32_t side : part.other_side)
    needed[side / 4] = true;
  std::vector<std::array<double, 4>> penalties(part.cells.size());
  collectively(part.comm, [&] {
    parallel_for(part.cells.size(), space.n_threads, [&](std::size_t cell) {
      if (cell < part.n_owned || needed[cell])
        penalties[cell] = rule.on_cell(part.cell(cell), space.medium.in_cell(cell, points));
    });
  });
  return penalties;
}

#ifdef __SSE2__
FlushSubnormals::FlushSubnormals() : saved(_mm_getcsr()) {
  constexpr unsigned results_and_operands = 0x8040;
  _mm_setcsr(saved | results_and_operands);
}

FlushSubnormals::~FlushSubnormals() {
  _mm_setcsr(saved);
}
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

} // namespace tetwave::internal
