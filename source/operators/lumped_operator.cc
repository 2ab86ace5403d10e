#include "operators/kernels/tables.h"
#include "operators/operator.h"
#include "physics/method_data.h"

#include <utility>

namespace tetwave::internal {

namespace {

/// Each worker adds to sums of its own, and finishes a node while it is still in the cache.
template <typename Real>
class LumpedOperator : public Operator<Real> {
public:
  explicit LumpedOperator(const Space &space)
      : space(space), layout(space.layout), finish(space),
        by_shape(kernels_by_shape(
            space, [&](const Law &law) { return make_lumped_kernel(space.method, law); })),
        coefficients(space, {by_shape[0].law.n_rows(), by_shape[1].law.n_rows()},
                     [&, rule = sampled_stiffness_rule(space.method)](std::size_t cell) {
                       const Simplex shape = space.part.cell(cell);
                       return law_coefficients(law_of(space, space.part.is_curved(cell)),
                                               symmetric_jacobian(shape), shape.volume(),
                                               space.medium.in_cell(cell, rule), rule);
                     }) {
    list_cache_lines();
    for (const NodeLayout::Worker &worker : layout.workers) {
      scratch.emplace_back(std::max(by_shape[0].n_scratch_rows(), by_shape[1].n_scratch_rows()) *
                           layout.lanes);
      // Pages that a worker never touches take no memory.
      Real *own = sums.emplace_back(KernelAllocator<Real>::allocate(space.size()), std::free).get();
      for (std::size_t a = 0; a < space.n_components; ++a, own += layout.stride) {
        std::fill(own + layout.first_common, own + layout.n_nodes, 0);
        for (const auto *chunks : {&worker.front, &worker.back})
          for (const NodeLayout::Chunk &chunk : *chunks)
            std::fill(own + chunk.first_node, own + chunk.last_node, 0);
      }
    }
  }

  void apply(const Real *x, const Update<Real> &update) override {
    const std::size_t n_workers = layout.workers.size();
    Real *total = sums[0].get();
#pragma omp parallel num_threads(n_workers)
    {
      const FlushSubnormals flush;
      if (!layout.exchange.peers.empty()) {
#pragma omp for schedule(static, 1)
        for (std::size_t w = 0; w < n_workers; ++w)
          work_on(layout.workers[w].front, w, x, update);
#pragma omp master
        {
          collect(layout.first_shared, layout.n_nodes);
          layout.exchange.start(total, space.n_components, layout.stride);
        }
      }
#pragma omp for schedule(static, 1)
      for (std::size_t w = 0; w < n_workers; ++w)
        work_on(layout.workers[w].back, w, x, update);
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

private:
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
               const Update<Real> &update) {
    for (const NodeLayout::Chunk &chunk : chunks) {
      const Operands<Real> operands{x, layout.stride, coefficients.of_batch(chunk.first_batch),
                                    finish.inverse_mass(), scratch[worker].data()};
      kernels<Real>().add_lumped(by_shape[layout.is_curved(chunk.first_batch) ? 1 : 0], operands,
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
      for (std::size_t i = entry->first; i < space.size() && entry->second > 0; i += layout.stride)
        sums[0].get()[i] += std::exchange(sums[entry->second].get()[i], 0);
  }

  const Space &space;
  const NodeLayout &layout;
  const Finisher<Real> finish;
  const std::array<LumpedKernel, 2> by_shape;
  const Coefficients<Real> coefficients;
  std::vector<std::uint32_t> lines;
  std::vector<std::size_t> first_line;
  std::vector<KernelArray<Real>> scratch;
  std::vector<std::unique_ptr<Real, void (*)(void *)>> sums;
};

} // namespace

template <typename Real>
std::unique_ptr<Operator<Real>> make_lumped_operator(const Space &space) {
  return std::make_unique<LumpedOperator<Real>>(space);
}

template std::unique_ptr<Operator<double>> make_lumped_operator(const Space &);
template std::unique_ptr<Operator<float>> make_lumped_operator(const Space &);

} // namespace tetwave::internal
