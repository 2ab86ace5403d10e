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
      : model(model), layout(model.layout), finish(model),
        by_kind(model, [&](const Law &law) { return make_lumped_kernel(model.method, law); }) {
    add_coefficients(model.medium);
    for (const Medium &medium : media)
      add_coefficients(medium);
    list_cache_lines();
    for (const NodeLayout::Worker &worker : layout.workers) {
      scratch.emplace_back(by_kind.n_scratch_rows * layout.lanes);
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

  void apply(const Real *x, const Update<Real> &update) override { run(x, update, false); }

  void start(double step) override {
    if (filters && filters->step == step)
      filters->clear();
    else if (model.stretching.is_on())
      filters.emplace(model, step, [&](const CellKind &kind) {
        return (n_fields(kind) + 2) * by_kind[kind].law.n_components * by_kind[kind].law.n_points;
      });
  }

  void respond(const Real *fields, double factor, Real *out) override {
    run(fields, {out, fields, 0, factor}, true);
  }

  void copy_state(StateCopy &copy) override {
    if (filters)
      filters->copy_state(copy);
  }

private:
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

  void run(const Real *x, const Update<Real> &update, bool with_memory) {
    const std::size_t n_workers = layout.workers.size();
    Real *total = sums[0].get();
#pragma omp parallel num_threads(n_workers)
    {
      const FlushSubnormals flush;
      if (!layout.exchange.peers.empty()) {
#pragma omp for schedule(static, 1)
        for (std::size_t w = 0; w < n_workers; ++w)
          work_on(layout.workers[w].front, w, x, update, with_memory);
#pragma omp master
        {
          collect(layout.first_shared, layout.n_nodes);
          layout.exchange.start(total, model.n_components, layout.stride);
        }
      }
#pragma omp for schedule(static, 1)
      for (std::size_t w = 0; w < n_workers; ++w)
        work_on(layout.workers[w].back, w, x, update, with_memory);
#pragma omp for schedule(static, 1) nowait
      for (std::size_t w = 0; w < n_workers; ++w) {
        const std::size_t n_common = layout.first_shared - layout.first_common;
        const std::size_t first = layout.first_common + n_common * w / n_workers;
        const std::size_t last = layout.first_common + n_common * (w + 1) / n_workers;
        collect(first, last);
        finish(update, first, last, total);
      }
    }
    layout.exchange.finish_adding(total, layout.first_shared, layout.n_nodes);
    finish(update, layout.first_shared, layout.n_nodes, total);
  }

  void list_cache_lines() {
    constexpr std::size_t line = 64 / sizeof(Real);
    const std::size_t batch_size = layout.lanes * layout.nodes_per_cell;
    std::vector<std::uint32_t> last_batch(layout.n_nodes / line + 1, NodeLayout::none - 1);
    for (std::size_t k = 0; k < layout.table.size(); ++k) {
      const std::uint32_t batch = k / batch_size;
      if (k % batch_size == 0 && batch > 0)
        first_line.push_back(lines.size());
      if (const std::uint32_t before = std::exchange(last_batch[layout.table[k] / line], batch);
          batch > 0 && batch - before > 1)
        lines.push_back(layout.table[k]);
    }
    first_line.insert(first_line.end(), 2, lines.size());
  }

  void work_on(const std::vector<NodeLayout::Chunk> &chunks, std::size_t worker, const Real *x,
               const Update<Real> &update, bool with_memory) {
    for (const NodeLayout::Chunk &chunk : chunks) {
      const Operands<Real> operands{x,
                                    layout.stride,
                                    coefficients[0].of_batch(chunk.first_batch),
                                    finish.inverse_mass(),
                                    scratch[worker].data(),
                                    with_memory ? memory_terms(chunk.first_batch)
                                                : MemoryTerms<Real>()};
      kernels<Real>().add_lumped(by_kind[layout.kind_of_batch[chunk.first_batch]], operands,
                                 {layout.table.data(), lines.data(), first_line.data(),
                                  chunk.first_batch, chunk.last_batch, chunk.first_node,
                                  chunk.last_node},
                                 update, sums[worker].get());
      finish(update, chunk.first_node, chunk.last_node, sums[worker].get());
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
  const KernelsByKind<LumpedKernel> by_kind;
  /// By field.
  std::vector<Coefficients<Real>> coefficients;
  std::optional<LayerFilters<Real>> filters;
  std::vector<std::uint32_t> lines;
  std::vector<std::size_t> first_line;
  std::vector<KernelArray<Real>> scratch;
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
