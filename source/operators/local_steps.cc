#include "operators/local_steps.h"

#include "operators/eigenvalue.h"
#include "operators/step_levels.h"

#include <deque>

namespace tetwave::internal {

namespace {

template <typename Real>
struct Patch : Subspace {
  Patch(const Space &whole, const std::vector<bool> &cells, const MediumOf &medium_of)
      : Subspace(whole, cells, medium_of),
        op(in_cell_bases<Real>(*space, make_matrix_free_operator<Real>(*space))),
        values(space->size()), weighted(space->size()) {}

  std::shared_ptr<Operator<Real>> op;
  KernelArray<Real> values;
  KernelArray<Real> weighted;
};

/// One factor of S.
template <typename Real>
struct Stage {
  std::shared_ptr<Patch<Real>> patch;
  /// Whether the stage before has another patch.
  bool enters = false;
  /// a P by node; empty if the stage is left out.
  KernelArray<Real> weights;
  KernelArray<Real> image;
};

template <typename Real>
using Stages = std::deque<Stage<Real>>;

/// Multiplies a field by S of the stages from number k on. It is on the patch of the stage before.
template <typename Real>
void filter(Stages<Real> &stages, std::size_t k, Real *field) { // NOLINT(misc-no-recursion)
  if (k == stages.size())
    return;
  Stage<Real> &stage = stages[k];
  Patch<Real> &patch = *stage.patch;
  const Space &space = *patch.space;
  const std::size_t n_threads = space.layout.workers.size();
  Real *values = stage.enters ? patch.values.data() : field;
  if (stage.enters)
    (*patch.down)(field, values, space.n_components);
  filter(stages, k + 1, values);
  if (!stage.weights.empty()) {
    const Real *weights = stage.weights.data();
    Real *weighted = patch.weighted.data();
    Real *image = stage.image.data();
#pragma omp parallel num_threads(n_threads)
    for (std::size_t first = 0; first < space.size(); first += space.layout.stride) {
#pragma omp for simd schedule(static) nowait
      for (std::size_t node = 0; node < space.layout.stride; ++node)
        weighted[first + node] = weights[node] * values[first + node];
    }
    if (k + 1 == stages.size()) {
      patch.op->apply(weighted, {values, values, 1, -1});
    } else {
      patch.op->apply(weighted, {image, weighted});
      filter(stages, k + 1, image);
#pragma omp parallel for simd schedule(static) num_threads(n_threads)
      for (std::size_t i = 0; i < space.size(); ++i)
        values[i] -= image[i];
    }
  }
  if (stage.enters)
    (*patch.up)(values, field, space.n_components);
}

/// S L for the stages from `first` on. With `nodes`, fields are constrained to those.
template <typename Real>
class Filtered : public Operator<Real> {
public:
  Filtered(const Space &space, std::shared_ptr<Operator<Real>> plain,
           std::shared_ptr<Stages<Real>> stages, std::size_t first, std::vector<bool> nodes = {})
      : space(space), plain(std::move(plain)), stages(std::move(stages)), first(first),
        nodes(std::move(nodes)), image(space.size()) {}

  void apply(const Real *x, const Update<Real> &update) override { apply_forced(x, update, {}); }

  void apply_forced(const Real *x, const Update<Real> &update, const Force<Real> &force) override {
    plain->apply(x, {image.data(), x});
    if (force)
      force(1 / update.factor, image.data());
    filter(*stages, first, image.data());
    finish_update(space, update, image.data());
  }

  void constrain(Real *field) override {
    for (std::size_t node = 0; node < nodes.size(); ++node)
      for (std::size_t i = node; i < space.size() && !nodes[node]; i += space.layout.stride)
        field[i] = 0;
  }

private:
  const Space &space;
  const std::shared_ptr<Operator<Real>> plain;
  const std::shared_ptr<Stages<Real>> stages;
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

double count_owned(const MeshPart &part, const std::vector<bool> &cells) {
  return sum_over(part.comm, static_cast<double>(
                                 std::count(cells.begin(), cells.begin() + part.n_owned, true)));
}

/// What is needed of a level only while the stages are made.
template <typename Real>
struct Level {
  std::vector<bool> nodes;
  /// The same random values for any number of ranks.
  KernelArray<Real> start;
  std::uint64_t n_cells;
};

template <typename Real>
std::vector<Level<Real>> add_patches(const Space &whole, std::vector<double> stiffnesses,
                                     const std::vector<double> &thresholds,
                                     const MediumOf &medium_of, Stages<Real> &stages) {
  std::vector<Level<Real>> levels;
  const Space *space = &whole;
  KernelArray<Real> start = random_start<Real>(whole);
  for (const double threshold : thresholds) {
    std::vector<bool> cells = stiffer_than(stiffnesses, threshold);
    const bool enters =
        stages.empty() || count_owned(space->part, Subspace::cells_around(*space, cells)) <
                              0.85 * space->part.n_global;
    const auto patch =
        enters ? std::make_shared<Patch<Real>>(*space, cells, medium_of) : stages.back().patch;
    if (enters) {
      space = patch->space.get();
      (*patch->down)(start.data(), patch->values.data(), space->n_components);
      start = patch->values;
      stiffnesses = cell_stiffnesses(space->part, space->medium);
      cells = stiffer_than(stiffnesses, threshold);
    }
    stages.push_back({patch, enters, {}, KernelArray<Real>(space->size())});
    levels.push_back({nodes_of_cells(*space, cells), start,
                      static_cast<std::uint64_t>(count_owned(space->part, cells))});
  }
  return levels;
}

/// Puts the factor 1 + K D in front.
template <typename Real>
void correct_to_order_4(Stages<Real> &stages) {
  std::vector<Real> sums;
  for (std::size_t k = stages.size(); k-- > 0;) {
    Stage<Real> &stage = stages[k];
    sums.resize(stage.patch->space->layout.stride);
    for (std::size_t node = 0; node < stage.weights.size(); ++node)
      sums[node] -= stage.weights[node];
    if (stage.enters && k > 0) {
      std::vector<Real> outer(stages[k - 1].patch->space->layout.stride);
      (*stage.patch->up)(sums.data(), outer.data(), 1);
      sums = std::move(outer);
    }
  }
  stages.front().enters = false;
  stages.push_front({stages.front().patch, true, {sums.begin(), sums.end()}, stages.front().image});
}

} // namespace

template <typename Real>
LocalSteps<Real>::LocalSteps(const Space &space, std::shared_ptr<Operator<Real>> global,
                             const MediumOf &medium_of, unsigned time_order, double affordable)
    : op(std::move(global)) {
  const std::vector<double> stiffnesses = cell_stiffnesses(space.part, space.medium);
  const StepLevels plan(
      space.part, stiffnesses, space.method.is_mass_lumped(), time_order,
      least_threshold(space.part, space.medium, stiffnesses,
                      [&](std::size_t cell) { return space.stretching.n_axes(cell) > 0; }));
  if (plan.thresholds.empty())
    return;
  const auto stages = std::make_shared<Stages<Real>>();
  std::vector<Level<Real>> levels =
      add_patches(space, stiffnesses, plan.thresholds, medium_of, *stages);

  // A filter that is stronger than it need be has the larger error.
  const double slack =
      std::max(0.7 * StepLevels::ratio * plan.thresholds.back() / plan.stiffest, 1.0);
  double range = 0;
  for (std::size_t k = levels.size(); k-- > 0;) {
    Stage<Real> &stage = (*stages)[k];
    const std::vector<bool> &nodes = levels[k].nodes;
    Filtered<Real> within(*stage.patch->space, stage.patch->op, stages, k + 1, nodes);
    within.constrain(levels[k].start.data());
    const double bound =
        bound_on_eigenvalues<Real>(*stage.patch->space, within, std::move(levels[k].start),
                                   [](unsigned, double, double margin) { return margin < 0.04; });
    if (bound < 0.7 * affordable)
      break;
    range = std::max(bound * (range == 0 ? slack : 1), range / 4);
    stage.weights.resize(nodes.size());
    for (std::size_t node = 0; node < nodes.size(); ++node)
      stage.weights[node] = nodes[node] && range > 0 ? static_cast<Real>(1 / range) : 0;
    cell_counts.insert(cell_counts.begin(), levels[k].n_cells);
  }
  if (cell_counts.empty())
    return;
  if (time_order > 2)
    correct_to_order_4(*stages);
  op = std::make_shared<Filtered<Real>>(space, op, stages, 0);
  filter = [stages](Real *field) { internal::filter(*stages, 0, field); };
}

template struct LocalSteps<double>;
template struct LocalSteps<float>;

} // namespace tetwave::internal
