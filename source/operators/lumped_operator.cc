#include "operators/chunk_nodes.h"
#include "operators/kernels/tables.h"
#include "operators/layer_filters.h"
#include "physics/method_data.h"

#include <utility>

namespace tetwave::internal {

namespace {

/// Each worker adds to sums of its own, and finishes a node while it is still in the cache.
template <typename Real>
class LumpedOperator : public OperatorWithMemory<Real> {
public:
  LumpedOperator(const Model &model, const FurtherMedia &media)
      : model(model), layout(model.layout), finish(model), nodes(model, sizeof(Real)),
        by_kind(model, [&](const Law &law) { return make_lumped_kernel(model.method, law); }) {
    add_coefficients(model.medium);
    for (const Medium &medium : media)
      add_coefficients(medium);
    for (const NodeLayout::Worker &worker : layout.workers) {
      scratch.emplace_back(by_kind.n_scratch_rows * layout.lanes);
      copies.emplace_back((coefficients.size() + 1) * copy_distance);
      // Pages that a worker never touches take no memory.
      Real *own = sums.emplace_back(KernelAllocator<Real>::allocate(model.size()), std::free).get();
      for (std::size_t a = 0; a < model.n_components; ++a, own += layout.stride) {
        std::fill(own + layout.first_common, own + layout.n_nodes, 0);
        for (const auto *chunks : {&worker.front, &worker.back})
          for (const NodeLayout::Chunk &chunk : *chunks)
            std::fill(own + chunk.first_node, own + chunk.last_node, 0);
      }
    }
  }

  void apply(const Real *x, const Update<Real> &update) override { run({x, update, false, {}}); }

  void start(double step) override {
    if (filters && filters->step == step)
      filters->clear();
    else if (model.stretching.is_on())
      filters.emplace(model, step, [&](const CellKind &kind) {
        return (n_fields(kind) + 2) * by_kind[kind].law.n_components * by_kind[kind].law.n_points;
      });
  }

  void respond(const Real *fields, const Update<Real> &update, const NodesDone &then) override {
    run({fields, update, true, then});
  }

  void copy_state(StateCopy &copy) override {
    if (!filters)
      return;
    copy.begin("layer cells");
    filters->copy_state(copy);
  }

private:
  /// One application.
  struct Task {
    const Real *x;
    const Update<Real> &update;
    bool with_memory;
    const NodesDone &then;
  };

  /// A fluid's loss is in its inertia.
  std::size_t n_fields(const CellKind &kind) const { return kind.fluid ? 1 : coefficients.size(); }

  void add_coefficients(const Medium &medium) {
    const CellRule rule = sampled_stiffness_rule(model.method);
    coefficients.emplace_back(
        model,
        [&](const CellKind &kind) {
          return kind.fluid && &medium != &model.medium ? 0 : by_kind[kind].law.n_rows();
        },
        [&](std::size_t cell) {
          const Simplex shape = model.part.cell(cell);
          return law_coefficients(law_of(model, model.kind(cell)), symmetric_jacobian(shape),
                                  shape.volume(), medium.in_cell(cell, rule), rule);
        });
  }

  MemoryTerms<Real> memory_terms(std::size_t batch) {
    const CellKind &kind = layout.kind_of_batch[batch];
    MemoryTerms<Real> terms{n_fields(kind), model.size()};
    for (std::size_t f = 1; f < terms.n_fields; ++f)
      terms.coefficients[f - 1] = coefficients[f].of_batch(batch);
    if (filters)
      filters->add_to(terms, batch);
    return terms;
  }

  void complete(const Task &task, std::size_t first, std::size_t last, Real *own_sums) const {
    finish(task.update, first, last, own_sums);
    if (task.then)
      task.then(first, last);
  }

  void run(const Task &task) {
    const std::size_t n_workers = layout.workers.size();
    Real *total = sums[0].get();
#pragma omp parallel num_threads(n_workers)
    {
      const FlushSubnormals flush;
      if (!layout.exchange.peers.empty()) {
#pragma omp for schedule(static, 1)
        for (std::size_t w = 0; w < n_workers; ++w)
          work_on(layout.workers[w].front, w, task);
#pragma omp master
        {
          collect(layout.first_shared, layout.n_nodes);
          layout.exchange.start(total, model.n_components, layout.stride);
        }
      }
#pragma omp for schedule(static, 1)
      for (std::size_t w = 0; w < n_workers; ++w)
        work_on(layout.workers[w].back, w, task);
#pragma omp for schedule(static, 1) nowait
      for (std::size_t w = 0; w < n_workers; ++w) {
        const std::size_t n_common = layout.first_shared - layout.first_common;
        const std::size_t first = layout.first_common + n_common * w / n_workers;
        const std::size_t last = layout.first_common + n_common * (w + 1) / n_workers;
        collect(first, last);
        complete(task, first, last, total);
      }
    }
    layout.exchange.finish_adding(total, layout.first_shared, layout.n_nodes);
    const FlushSubnormals flush;
    complete(task, layout.first_shared, layout.n_nodes, total);
  }

  void work_on(const std::vector<NodeLayout::Chunk> &chunks, std::size_t worker, const Task &task) {
    for (const NodeLayout::Chunk &chunk : chunks) {
      const Operands<Real> operands{task.x,
                                    layout.stride,
                                    coefficients[0].of_batch(chunk.first_batch),
                                    finish.inverse_mass(),
                                    scratch[worker].data(),
                                    copies[worker].data(),
                                    copy_distance,
                                    task.with_memory ? memory_terms(chunk.first_batch)
                                                     : MemoryTerms<Real>()};
      kernels<Real>().add_lumped(by_kind[layout.kind_of_batch[chunk.first_batch]], operands,
                                 nodes.of(chunk), task.update, sums[worker].get());
      complete(task, chunk.first_node, chunk.last_node, sums[worker].get());
    }
  }

  /// Moves all workers' sums for these nodes to the first worker's.
  void collect(std::size_t first, std::size_t last) {
    const auto &all = layout.contributions;
    for (auto entry = std::partition_point(all.begin(), all.end(),
                                           [&](const auto &each) { return each.first < first; });
         entry != all.end() && entry->first < last; ++entry)
      for (std::size_t i = entry->first; i < model.size() && entry->second > 0; i += layout.stride)
        sums[0].get()[i] += std::exchange(sums[entry->second].get()[i], 0);
  }

  const Model &model;
  const NodeLayout &layout;
  const Finisher<Real> finish;
  const ChunkNodes nodes;
  /// In whole cache lines.
  const std::size_t copy_distance = NodeCopies::pitch * ((nodes.most_copies + 3) / 4 * 4);
  const KernelsByKind<LumpedKernel> by_kind;
  /// By field.
  std::vector<Coefficients<Real>> coefficients;
  std::optional<LayerFilters<Real>> filters;
  /// These three are by worker.
  std::vector<KernelArray<Real>> scratch;
  std::vector<KernelArray<Real>> copies;
  std::vector<std::unique_ptr<Real, void (*)(void *)>> sums;
};

} // namespace

template <typename Real>
std::unique_ptr<OperatorWithMemory<Real>> make_lumped_operator(const Model &model,
                                                               const FurtherMedia &media) {
  return std::make_unique<LumpedOperator<Real>>(model, media);
}

template std::unique_ptr<OperatorWithMemory<double>> make_lumped_operator(const Model &,
                                                                          const FurtherMedia &);
template std::unique_ptr<OperatorWithMemory<float>> make_lumped_operator(const Model &,
                                                                         const FurtherMedia &);

} // namespace tetwave::internal
