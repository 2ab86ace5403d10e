#include "operators/operator.h"

#include "base/errors.h"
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
template <typename Real>
class InCellBases : public Operator<Real> {
public:
  InCellBases(const Space &space, std::shared_ptr<Operator<Real>> reference)
      : space(space), reference(std::move(reference)), in(space.size()), out(space.size()) {}

  void apply(const Real *x, const Update<Real> &update) override {
    const std::size_t n_threads = space.layout.workers.size();
#pragma omp parallel for simd schedule(static) num_threads(n_threads)
    for (std::size_t i = 0; i < in.size(); ++i)
      in[i] = x[i];
    change(false, in);
    reference->apply(in.data(), {out.data(), in.data()});
    change(true, out);
#pragma omp parallel for schedule(static) num_threads(n_threads)
    for (std::size_t i = 0; i < out.size(); ++i)
      update.put(i, out[i]);
  }

private:
  /// In place, which the order of the rows allows for a triangular matrix.
  void change(bool transposed, KernelArray<Real> &field) const {
    const NodeLayout &layout = space.layout;
#pragma omp parallel for schedule(static, 64) num_threads(layout.workers.size())
    for (std::size_t cell = 0; cell < space.part.n_owned; ++cell) {
      const RealMatrix &upper = space.basis_changes[cell];
      const Index n = upper.rows();
      for (std::size_t first = layout.node(cell, 0); first < space.size() && n > 0;
           first += layout.stride)
        for (Index k = 0; k < n; ++k) {
          const Index i = transposed ? n - 1 - k : k;
          double sum = 0;
          for (Index j = transposed ? 0 : i; j < (transposed ? i + 1 : n); ++j)
            sum += (transposed ? upper(j, i) : upper(i, j)) * field[first + j * layout.lanes];
          field[first + i * layout.lanes] = static_cast<Real>(sum);
        }
    }
  }

  const Space &space;
  const std::shared_ptr<Operator<Real>> reference;
  KernelArray<Real> in;
  KernelArray<Real> out;
};

template <typename Real>
class DgTerms : public OperatorWithMemory<Real> {
public:
  DgTerms(const Space &space, const FurtherMedia &media) : size(space.size()) {
    terms.push_back(in_cell_bases<Real>(space, make_dg_operator<Real>(space, space.medium)));
    for (const Medium &medium : media)
      terms.push_back(in_cell_bases<Real>(space, make_dg_operator<Real>(space, medium)));
  }

  void apply(const Real *x, const Update<Real> &update) override { terms[0]->apply(x, update); }

  void respond(const Real *fields, double factor, Real *out) override {
    terms[0]->apply(fields, {out, fields, 0, factor});
    for (std::size_t k = 1; k < terms.size(); ++k)
      terms[k]->apply(fields + k * size, {out, out, 1, factor});
  }

private:
  const std::size_t size;
  std::vector<std::shared_ptr<Operator<Real>>> terms;
};

/// Up or down at random, and right on average. A regular mesh has few different coefficients; if
/// each were rounded to the nearest, all waves would be detuned alike.
template <typename Real>
Real dithered(double value, std::uint64_t key) {
  const auto nearest = static_cast<Real>(value);
  if (nearest == value)
    return nearest;
  const Real other = std::nextafter(nearest, static_cast<Real>(value > nearest ? 1e38 : -1e38));
  return std::abs(noise(key)) < (value - nearest) / (other - nearest) ? other : nearest;
}

} // namespace

template <typename Real>
std::shared_ptr<Operator<Real>> in_cell_bases(const Space &space,
                                              std::shared_ptr<Operator<Real>> reference) {
  if (space.basis_changes.empty())
    return reference;
  return std::make_shared<InCellBases<Real>>(space, std::move(reference));
}

template <typename Real>
std::unique_ptr<Operator<Real>> make_matrix_free_operator(const Space &space) {
  if (!space.method.is_mass_lumped())
    return make_dg_operator<Real>(space, space.medium);
  if (space.basis.size() == 4 && !space.medium.has_fluid())
    return make_row_operator<Real>(space);
  return make_lumped_operator<Real>(space);
}

template <typename Real>
std::shared_ptr<OperatorWithMemory<Real>> make_operator_with_memory(const Space &space,
                                                                    const FurtherMedia &media) {
  if (space.method.is_mass_lumped())
    return make_lumped_operator<Real>(space, media);
  return std::make_shared<DgTerms<Real>>(space, media);
}

template <typename Real>
void finish_update(const Space &space, const Update<Real> &update, Real *y) {
  static const KernelArray<Real> ones(2048, 1);
#pragma omp parallel num_threads(space.layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t i = 0; i < space.size(); i += ones.size())
      kernels<Real>().finish(update, i, std::min(ones.size(), space.size() - i), ones.data(),
                             y + i);
  }
}

void require_single_range(double size) {
  if (size != 0 && !(size > 1e-28 && size < 1e28))
    reject("Solver/Precision: the cells and materials give coefficients of {:.1g}, past the range "
           "of single precision; use double, or other units",
           size);
}

template <typename Real>
Finisher<Real>::Finisher(const Space &space) : space(space) {
  if (std::is_same_v<Real, double>)
    return;
  collectively(space.part.comm, [&] {
    rounded.resize(space.inverse_mass.size());
    for (std::size_t node = 0; node < rounded.size(); ++node) {
      require_single_range(space.inverse_mass[node]);
      rounded[node] = dithered<Real>(space.inverse_mass[node], space.layout.global_index[node]);
    }
  });
}

template <typename Real>
const Real *Finisher<Real>::inverse_mass() const {
  if constexpr (std::is_same_v<Real, double>)
    return space.inverse_mass.data();
  else
    return rounded.data();
}

template <typename Real>
void Finisher<Real>::operator()(const Update<Real> &update, std::size_t first, std::size_t last,
                                Real *sums) const {
  const auto finish = kernels<Real>().finish;
  for (std::size_t entry = first; entry < space.size() && first < last;
       entry += space.layout.stride)
    finish(update, entry, last - first, inverse_mass() + first, sums + entry);
}

template <typename Real>
Coefficients<Real>::Coefficients(const Space &space,
                                 const std::function<std::size_t(const CellKind &)> &n_rows,
                                 const std::function<std::vector<double>(std::size_t)> &of_cell) {
  const std::vector<std::uint32_t> &cells = space.layout.cell_in_slot;
  const std::size_t lanes = space.layout.lanes;
  // Both sides of a DG face must get the same penalty.
  const bool dithers = space.method.is_mass_lumped();
  const auto rows_in = [&](std::size_t batch) {
    return (starts[batch + 1] - starts[batch]) / lanes;
  };
  starts = {0};
  for (std::size_t batch = 0; batch < cells.size() / lanes; ++batch)
    starts.push_back(starts.back() + n_rows(space.layout.kind_of_batch[batch]) * lanes);
  collectively(space.part.comm, [&] {
    values.resize(starts.back());
    parallel_for(cells.size() / lanes, space.n_threads, [&](std::size_t batch) {
      for (std::size_t lane = 0;
           lane < lanes && rows_in(batch) > 0 && cells[batch * lanes + lane] != NodeLayout::none;
           ++lane) {
        const std::size_t cell = cells[batch * lanes + lane];
        const std::vector<double> own = of_cell(cell);
        if (std::is_same_v<Real, float>)
          require_single_range(
              Eigen::Map<const RealVector>(own.data(), length(own)).lpNorm<Eigen::Infinity>());
        for (std::size_t row = 0; row < rows_in(batch); ++row)
          values[starts[batch] + row * lanes + lane] =
              dithers
                  ? dithered<Real>(own[row], space.part.global_cells[cell] * rows_in(batch) + row)
                  : static_cast<Real>(own[row]);
      }
    });
  });
}

template class Finisher<double>;
template class Finisher<float>;
template std::shared_ptr<Operator<double>> in_cell_bases(const Space &,
                                                         std::shared_ptr<Operator<double>>);
template std::shared_ptr<Operator<float>> in_cell_bases(const Space &,
                                                        std::shared_ptr<Operator<float>>);
template std::unique_ptr<Operator<double>> make_matrix_free_operator(const Space &);
template std::unique_ptr<Operator<float>> make_matrix_free_operator(const Space &);
template std::shared_ptr<OperatorWithMemory<double>>
make_operator_with_memory(const Space &, const FurtherMedia &);
template std::shared_ptr<OperatorWithMemory<float>> make_operator_with_memory(const Space &,
                                                                              const FurtherMedia &);
template void finish_update(const Space &, const Update<double> &, double *);
template void finish_update(const Space &, const Update<float> &, float *);
template class Coefficients<double>;
template class Coefficients<float>;

std::vector<std::array<double, 4>> cell_penalties(const Space &space) {
  const MeshPart &part = space.part;
  const PenaltyRule rule(space.method.degree(), space.method.penalty(), part.dim);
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
