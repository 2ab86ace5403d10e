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

/// T' L T, with T the Model's change of basis. It commutes with the mass matrix.
template <typename Real>
class InCellBases : public Operator<Real> {
public:
  InCellBases(const Model &model, std::shared_ptr<Operator<Real>> reference)
      : model(model), reference(std::move(reference)), in(model.size()), out(model.size()) {}

  void apply(const Real *x, const Update<Real> &update) override {
    const std::size_t n_threads = model.layout.workers.size();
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
    const NodeLayout &layout = model.layout;
#pragma omp parallel for schedule(static, 64) num_threads(layout.workers.size())
    for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
      const RealMatrix &upper = model.basis_changes[cell];
      const Index n = upper.rows();
      for (std::size_t first = layout.node(cell, 0); first < model.size() && n > 0;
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

  const Model &model;
  const std::shared_ptr<Operator<Real>> reference;
  KernelArray<Real> in;
  KernelArray<Real> out;
};

/// The form with memory of an operator, as an Operator.
template <typename Real>
class Remembering : public Operator<Real> {
public:
  explicit Remembering(std::shared_ptr<OperatorWithMemory<Real>> op) : op(std::move(op)) {}

  void apply(const Real *x, const Update<Real> &update) override { op->respond(x, update, {}); }

private:
  const std::shared_ptr<OperatorWithMemory<Real>> op;
};

/// A DG operator for each medium.
template <typename Real>
class DgTerms : public OperatorWithMemory<Real> {
public:
  DgTerms(const Model &model, const FurtherMedia &media) : model(model) {
    for (std::size_t k = 0; k <= media.size(); ++k) {
      references.push_back(make_dg_operator<Real>(model, k == 0 ? model.medium : media[k - 1]));
      terms.push_back(
          in_cell_bases<Real>(model, std::make_shared<Remembering<Real>>(references[k])));
    }
    plain = model.stretching.is_on() ? in_cell_bases<Real>(model, references[0]) : terms[0];
  }

  void apply(const Real *x, const Update<Real> &update) override { plain->apply(x, update); }

  void start(double step) override {
    for (const auto &reference : references)
      reference->start(step);
  }

  void respond(const Real *fields, const Update<Real> &update, const NodesDone &then) override {
    terms[0]->apply(fields, update);
    for (std::size_t k = 1; k < terms.size(); ++k)
      terms[k]->apply(fields + k * model.size(), {update.out, update.out, 1, update.factor});
    if (!then)
      return;
    constexpr std::size_t block = 2048;
    const std::size_t n_nodes = model.layout.n_nodes;
#pragma omp parallel num_threads(model.layout.workers.size())
    {
      const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
      for (std::size_t first = 0; first < n_nodes; first += block)
        then(first, std::min(first + block, n_nodes));
    }
  }

  void copy_state(StateCopy &copy) override {
    if (model.stretching.is_on())
      copy.begin("layer cells");
    for (const auto &reference : references)
      reference->copy_state(copy);
  }

private:
  const Model &model;
  std::vector<std::shared_ptr<OperatorWithMemory<Real>>> references;
  std::vector<std::shared_ptr<Operator<Real>>> terms;
  std::shared_ptr<Operator<Real>> plain;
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
std::shared_ptr<Operator<Real>> in_cell_bases(const Model &model,
                                              std::shared_ptr<Operator<Real>> reference) {
  if (model.basis_changes.empty())
    return reference;
  return std::make_shared<InCellBases<Real>>(model, std::move(reference));
}

template <typename Real>
std::unique_ptr<Operator<Real>> make_matrix_free_operator(const Model &model) {
  if (!model.method.is_mass_lumped())
    return make_dg_operator<Real>(model, model.medium);
  if (model.basis.size() == 4 && !model.medium.has_fluid())
    return make_row_operator<Real>(model);
  return make_lumped_operator<Real>(model);
}

template <typename Real>
std::shared_ptr<OperatorWithMemory<Real>> make_operator_with_memory(const Model &model,
                                                                    const FurtherMedia &media) {
  if (model.method.is_mass_lumped())
    return make_lumped_operator<Real>(model, media);
  return std::make_shared<DgTerms<Real>>(model, media);
}

template <typename Real>
void finish_entries(const Update<Real> &update, std::size_t first, std::size_t last, Real *y) {
  static const KernelArray<Real> ones(2048, 1);
  for (std::size_t i = first; i < last; i += ones.size())
    kernels<Real>().finish(update, i, std::min(ones.size(), last - i), ones.data(), y + i);
}

template <typename Real>
void finish_update(const Space &space, const Update<Real> &update, Real *y) {
  constexpr std::size_t block = 2048;
#pragma omp parallel num_threads(space.layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t i = 0; i < space.size(); i += block)
      finish_entries(update, i, std::min(i + block, space.size()), y);
  }
}

void require_single_range(double size) {
  if (size != 0 && !(size > 1e-28 && size < 1e28))
    reject("the cells and materials give coefficients of {:.1g}, past the range "
           "of single precision; use double, or other units",
           size);
}

template <typename Real>
Finisher<Real>::Finisher(const Model &model) : model(model) {
  if (std::is_same_v<Real, double>)
    return;
  collectively(model.part.comm, [&] {
    rounded.resize(model.inverse_mass.size());
    for (std::size_t node = 0; node < rounded.size(); ++node) {
      require_single_range(model.inverse_mass[node]);
      rounded[node] = dithered<Real>(model.inverse_mass[node], model.layout.global_index(node));
    }
  });
}

template <typename Real>
const Real *Finisher<Real>::inverse_mass() const {
  if constexpr (std::is_same_v<Real, double>)
    return model.inverse_mass.data();
  else
    return rounded.data();
}

template <typename Real>
void Finisher<Real>::operator()(const Update<Real> &update, std::size_t first, std::size_t last,
                                Real *sums) const {
  const auto finish = kernels<Real>().finish;
  for (std::size_t entry = first; entry < model.size() && first < last;
       entry += model.layout.stride)
    finish(update, entry, last - first, inverse_mass() + first, sums + entry);
}

template <typename Real>
Coefficients<Real>::Coefficients(const Model &model,
                                 const std::function<std::size_t(const CellKind &)> &n_rows,
                                 const std::function<std::vector<double>(std::size_t)> &of_cell) {
  const std::vector<std::uint32_t> &cells = model.layout.cell_in_slot;
  const std::size_t lanes = model.layout.lanes;
  // Both sides of a DG face must get the same penalty.
  const bool dithers = model.method.is_mass_lumped();
  const auto rows_in = [&](std::size_t batch) {
    return (starts[batch + 1] - starts[batch]) / lanes;
  };
  starts = {0};
  for (std::size_t batch = 0; batch < cells.size() / lanes; ++batch)
    starts.push_back(starts.back() + n_rows(model.layout.kind_of_batch[batch]) * lanes);
  collectively(model.part.comm, [&] {
    values.resize(starts.back());
    parallel_for(cells.size() / lanes, model.n_threads, [&](std::size_t batch) {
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
                  ? dithered<Real>(own[row], model.part.global_cells[cell] * rows_in(batch) + row)
                  : static_cast<Real>(own[row]);
      }
    });
  });
}

template class Finisher<double>;
template class Finisher<float>;
template std::shared_ptr<Operator<double>> in_cell_bases(const Model &,
                                                         std::shared_ptr<Operator<double>>);
template std::shared_ptr<Operator<float>> in_cell_bases(const Model &,
                                                        std::shared_ptr<Operator<float>>);
template std::unique_ptr<Operator<double>> make_matrix_free_operator(const Model &);
template std::unique_ptr<Operator<float>> make_matrix_free_operator(const Model &);
template std::shared_ptr<OperatorWithMemory<double>>
make_operator_with_memory(const Model &, const FurtherMedia &);
template std::shared_ptr<OperatorWithMemory<float>> make_operator_with_memory(const Model &,
                                                                              const FurtherMedia &);
template void finish_update(const Space &, const Update<double> &, double *);
template void finish_update(const Space &, const Update<float> &, float *);
template void finish_entries(const Update<double> &, std::size_t, std::size_t, double *);
template void finish_entries(const Update<float> &, std::size_t, std::size_t, float *);
template class Coefficients<double>;
template class Coefficients<float>;

std::vector<std::array<double, 4>> cell_penalties(const Model &model) {
  const MeshPart &part = model.part;
  const PenaltyRule rule(model.method);
  const CellRule points = sampled_stiffness_rule(model.method);
  std::vector<bool> needed(part.cells.size());
  for (const std::uint32_t side : part.other_side)
    needed[side / 4] = true;
  std::vector<std::array<double, 4>> penalties(part.cells.size());
  collectively(part.comm, [&] {
    parallel_for(part.cells.size(), model.n_threads, [&](std::size_t cell) {
      if (cell < part.n_owned || needed[cell])
        penalties[cell] = rule.on_cell(part.cell(cell), model.medium.in_cell(cell, points));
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
