#include "operators/local_steps.h"

#include "operators/eigenvalue.h"
#include "operators/step_levels.h"

#include <deque>

namespace tetwave::internal {

namespace {

template <typename Real>
struct Patch : Subspace {
  Patch(const Model &whole, const std::vector<bool> &cells, const MediumOf &medium_of,
        const OperatorOf<Real> &operator_of)
      : Subspace(whole, cells, medium_of), op(operator_of(*model)), values(model->size()),
        weighted(model->size()) {}

  std::shared_ptr<Operator<Real>> op;
  KernelArray<Real> values;
  KernelArray<Real> weighted;
};

/// One factor of S.
template <typename Real>
struct Factor {
  std::shared_ptr<Patch<Real>> patch;
  /// Whether the factor before has another patch.
  bool enters = false;
  /// a P by node.
  KernelArray<Real> weights;
  KernelArray<Real> image;
  bool is_used = false;
};

template <typename Real>
using Factors = std::deque<Factor<Real>>;

/// Multiplies a field by S of the factors from number k on. It is on the patch of the factor
/// before.
template <typename Real>
void filter(Factors<Real> &factors, std::size_t k, Real *field) { // NOLINT(misc-no-recursion)
  if (k == factors.size())
    return;
  Factor<Real> &factor = factors[k];
  Patch<Real> &patch = *factor.patch;
  const Model &model = *patch.model;
  const std::size_t n_threads = model.layout.workers.size();
  Real *values = factor.enters ? patch.values.data() : field;
  if (factor.enters)
    (*patch.down)(field, values, model.n_components);
  filter(factors, k + 1, values);
  if (factor.is_used) {
    const Real *weights = factor.weights.data();
    Real *weighted = patch.weighted.data();
    Real *image = factor.image.data();
#pragma omp parallel num_threads(n_threads)
    for (std::size_t first = 0; first < model.size(); first += model.layout.stride) {
#pragma omp for simd schedule(static) nowait
      for (std::size_t node = 0; node < model.layout.stride; ++node)
        weighted[first + node] = weights[node] * values[first + node];
    }
    if (k + 1 == factors.size()) {
      patch.op->apply(weighted, {values, values, 1, -1});
    } else {
      patch.op->apply(weighted, {image, weighted});
      filter(factors, k + 1, image);
#pragma omp parallel for simd schedule(static) num_threads(n_threads)
      for (std::size_t i = 0; i < model.size(); ++i)
        values[i] -= image[i];
    }
  }
  if (factor.enters)
    (*patch.up)(values, field, model.n_components);
}

/// S L for the factors from `first` on. Fields are constrained to the `nodes`.
template <typename Real>
class Filtered : public Operator<Real> {
public:
  Filtered(const Model &model, std::shared_ptr<Operator<Real>> plain,
           std::shared_ptr<Factors<Real>> factors, std::size_t first, std::vector<bool> nodes)
      : model(model), plain(std::move(plain)), factors(std::move(factors)), first(first),
        nodes(std::move(nodes)), image(model.size()) {}

  void apply(const Real *x, const Update<Real> &update) override {
    plain->apply(x, {image.data(), x});
    filter(*factors, first, image.data());
    finish_update(model, update, image.data());
  }

  void constrain(Real *field) override {
    for (std::size_t node = 0; node < nodes.size(); ++node)
      for (std::size_t i = node; i < model.size() && !nodes[node]; i += model.layout.stride)
        field[i] = 0;
  }

private:
  const Model &model;
  const std::shared_ptr<Operator<Real>> plain;
  const std::shared_ptr<Factors<Real>> factors;
  const std::size_t first;
  const std::vector<bool> nodes;
  KernelArray<Real> image;
};

std::vector<bool> stiffer_than(const std::vector<double> &stiffnesses, double threshold) {
  std::vector<bool> cells(stiffnesses.size());
  std::transform(stiffnesses.begin(), stiffnesses.end(), cells.begin(),
                 [&](double own) { return own > threshold; });
  return cells;
}

/// Adds the owned cells on both sides of the faces between fluid and solid that touch these cells.
/// The fluid's nodes there pass a solid's acceleration on.
std::vector<bool> with_interface(const Model &model, std::vector<bool> cells) {
  const MeshPart &part = model.part;
  std::vector<bool> is_touched(part.vertices.size());
  for (std::size_t cell = 0; cell < cells.size(); ++cell)
    for (std::size_t k = 0; k < 4 && cells[cell]; ++k)
      is_touched[part.cells[cell][k]] = true;
  for (std::size_t side = 0; side < part.other_side.size() && model.has_fluid; ++side)
    if (model.medium.is_fluid(side / 4) != model.medium.is_fluid(part.other_side[side] / 4))
      for (const std::uint32_t vertex : part.cells[side / 4])
        cells[side / 4] = cells[side / 4] || is_touched[vertex];
  return cells;
}

double count_owned(const MeshPart &part, const std::vector<bool> &cells) {
  return sum_over(part.comm, static_cast<double>(
                                 std::count(cells.begin(), cells.begin() + part.n_owned, true)));
}

/// What is needed of a level only while the factors are made.
template <typename Real>
struct Level {
  std::vector<bool> nodes;
  /// The same random values for any number of ranks.
  KernelArray<Real> start;
  std::uint64_t n_cells;
};

template <typename Real>
std::vector<Level<Real>> add_patches(const Model &whole, std::vector<double> stiffnesses,
                                     const std::vector<double> &thresholds,
                                     const MediumOf &medium_of, const OperatorOf<Real> &operator_of,
                                     bool is_coupled, Factors<Real> &factors) {
  std::vector<Level<Real>> levels;
  const Model *model = &whole;
  KernelArray<Real> start = random_start<Real>(whole);
  for (const double threshold : thresholds) {
    std::vector<bool> cells = stiffer_than(stiffnesses, threshold);
    const std::vector<bool> felt = is_coupled ? with_interface(*model, cells) : cells;
    const bool enters =
        factors.empty() || count_owned(model->part, Subspace::cells_around(*model, felt)) <
                               0.85 * model->part.n_global;
    const auto patch = enters ? std::make_shared<Patch<Real>>(*model, felt, medium_of, operator_of)
                              : factors.back().patch;
    if (enters) {
      model = patch->model.get();
      (*patch->down)(start.data(), patch->values.data(), model->n_components);
      start = patch->values;
      stiffnesses = cell_stiffnesses(model->part, model->medium);
      cells = stiffer_than(stiffnesses, threshold);
    }
    factors.push_back({patch, enters, {}, KernelArray<Real>(model->size())});
    levels.push_back({nodes_of_cells(*model, cells), start,
                      static_cast<std::uint64_t>(count_owned(model->part, cells))});
  }
  return levels;
}

/// Puts the factor 1 + K D in front.
template <typename Real>
void correct_to_order_4(Factors<Real> &factors) {
  std::vector<Real> sums;
  for (std::size_t k = factors.size(); k-- > 0;) {
    Factor<Real> &factor = factors[k];
    sums.resize(factor.patch->model->layout.stride);
    for (std::size_t node = 0; node < factor.weights.size(); ++node)
      sums[node] -= factor.weights[node];
    if (factor.enters && k > 0) {
      std::vector<Real> outer(factors[k - 1].patch->model->layout.stride);
      (*factor.patch->up)(sums.data(), outer.data(), 1);
      sums = std::move(outer);
    }
  }
  factors.front().enters = false;
  factors.push_front(
      {factors.front().patch, true, {sums.begin(), sums.end()}, factors.front().image, true});
}

/// Bounds the eigenvalues of S L on the nodes of level k, with the S of the finer levels.
template <typename Real>
double bound_on_level(const std::shared_ptr<Factors<Real>> &factors, std::size_t k,
                      Level<Real> &level) {
  const Patch<Real> &patch = *(*factors)[k].patch;
  Filtered<Real> within(*patch.model, patch.op, factors, k + 1, level.nodes);
  within.constrain(level.start.data());
  return bound_on_eigenvalues<Real>(*patch.model, within, std::move(level.start),
                                    [](unsigned, double, double margin) { return margin < 0.04; });
}

} // namespace

template <typename Real>
LocalSteps<Real>::LocalSteps(const Model &model, const MediumOf &medium_of,
                             const OperatorOf<Real> &with_coupling, unsigned time_order,
                             double affordable, const std::function<bool(std::size_t)> &is_fixed,
                             const LocalLevels *given) {
  const StepLevels plan(model.part, model.medium, model.method.is_mass_lumped(), time_order,
                        is_fixed);
  LocalLevels chosen =
      given != nullptr ? *given
                       : LocalLevels{plan.thresholds, std::vector<double>(plan.thresholds.size())};
  if (chosen.thresholds.empty())
    return;
  const auto factors = std::make_shared<Factors<Real>>();
  is_coupled = plan.reaches_interface(chosen.thresholds.front());
  const OperatorOf<Real> plain = [](const Model &patch) {
    return in_cell_bases<Real>(patch, make_matrix_free_operator<Real>(patch));
  };
  std::vector<Level<Real>> all =
      add_patches(model, plan.stiffnesses, chosen.thresholds, medium_of,
                  is_coupled ? with_coupling : plain, is_coupled, *factors);

  // A filter that is stronger than it need be has the larger error.
  const double slack =
      std::max(0.7 * StepLevels::ratio * chosen.thresholds.back() / plan.stiffest, 1.0);
  for (std::size_t k = all.size(); k-- > 0;) {
    double &range = chosen.ranges[k];
    if (given == nullptr)
      if (const double bound = bound_on_level(factors, k, all[k]); bound >= 0.7 * affordable)
        range = k + 1 == all.size() ? bound * slack : std::max(bound, chosen.ranges[k + 1] / 4);
    if (range == 0)
      break;
    KernelArray<Real> &weights = (*factors)[k].weights;
    for (const bool is_fine : all[k].nodes)
      weights.push_back(is_fine ? static_cast<Real>(1 / range) : 0);
    (*factors)[k].is_used = true;
    cell_counts.insert(cell_counts.begin(), all[k].n_cells);
  }
  if (cell_counts.empty())
    return;
  if (time_order > 2)
    correct_to_order_4(*factors);
  levels = chosen;
  filter = [factors](Real *field) { internal::filter(*factors, 0, field); };
}

template struct LocalSteps<double>;
template struct LocalSteps<float>;

} // namespace tetwave::internal
