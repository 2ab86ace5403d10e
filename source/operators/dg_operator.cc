#include "operators/kernels/tables.h"
#include "operators/layer_filters.h"
#include "physics/method_data.h"
#include "physics/penalty.h"

namespace tetwave::internal {

namespace {

/// A batch is finished as soon as its neighbours have written their traces, while those are still
/// in the cache. The traces that other workers or ranks need are written before all else. All other
/// traces give up their block once they have been read, so that few of them ever go to memory.
///
/// With G the gradient less the lifted jumps, SIPDG is G' C G plus a form in the jumps that is
/// never negative. A perfectly matched layer stretches only C, and a second sweep adds G' of what
/// that changes.
template <typename Real>
class DgOperator : public OperatorWithMemory<Real> {
public:
  DgOperator(const Model &model, const Medium &medium)
      : model(model), part(model.part), layout(model.layout), lanes(layout.lanes),
        n_batches(layout.cell_in_slot.size() / lanes),
        by_kind(model, [&](const Law &law) { return make_dg_kernel(model.method, law, lanes); }),
        finish(model), exchange(part.comm), coefficients(make_coefficients(medium)) {
    plan();
    link_faces();
  }

  void apply(const Real *x, const Update<Real> &update) override {
    sweep(x, update, DgSweep::plain);
  }

  void start(double step) override {
    if (!model.stretching.is_on())
      return;
    const std::size_t n_rows = model.n_components * kernel.n_fluxes;
    filters.emplace(model, step, [&](const CellKind & /*kind*/) { return n_rows; });
    first_excess = {0};
    for (const CellKind &kind : layout.kind_of_batch)
      first_excess.push_back(first_excess.back() + (kind.n_axes > 0 ? n_rows * lanes : 0));
    excess.resize(first_excess.back());
  }

  void respond(const Real *x, const Update<Real> &update, const NodesDone & /*then*/) override {
    sweep(x, update, filters ? DgSweep::find_excess : DgSweep::plain);
    if (filters)
      sweep(x, {update.out, update.out, 1, update.factor}, DgSweep::add_excess);
  }

  void copy_state(StateCopy &copy) override {
    if (filters)
      filters->copy_state(copy);
  }

private:
  void sweep(const Real *x, const Update<Real> &update, DgSweep kind) {
    const auto run = [&](std::size_t stage) {
#pragma omp for schedule(static, 1) nowait
      for (Worker &worker : workers) {
        for (const Task task : worker.stages[stage]) {
          const DgKernel &own = by_kind[layout.kind_of_batch[task.batch]];
          Operands<Real> operands{x, layout.stride, coefficients.of_batch(task.batch),
                                  finish.inverse_mass(), worker.scratch.data()};
          DgBlock<Real> batch{task.batch, block_of_batch[task.batch], traces.data(),
                              &links[4 * lanes * task.batch], kind};
          if (kind != DgSweep::plain) {
            filters->add_to(operands.terms, task.batch);
            batch.excess = excess.data() + first_excess[task.batch];
          }
          if (task.finishes)
            kernels<Real>().dg_finish(own, operands, batch, update);
          else
            kernels<Real>().dg_traces(own, operands, batch);
        }
      }
    };
#pragma omp parallel num_threads(workers.size())
    {
      const FlushSubnormals flush;
      run(exports);
#pragma omp barrier
#pragma omp master
      exchange.start(traces.data(), model.n_components, kernel.n_trace_rows() * lanes);
      run(interior);
      if (!exchange.peers.empty()) {
#pragma omp master
        exchange.finish_copying(traces.data());
#pragma omp barrier
        run(imports);
      }
    }
  }

  enum Stage : std::size_t { exports, interior, imports };
  struct Task {
    std::uint32_t batch;
    bool finishes;
  };
  struct Worker {
    std::array<std::vector<Task>, 3> stages;
    KernelArray<Real> scratch;
  };

  Coefficients<Real> make_coefficients(const Medium &medium) const {
    const std::vector<std::array<double, 4>> penalties = cell_penalties(model);
    const PenaltyRule rule(model.method);
    const CellRule points = sampled_stiffness_rule(model.method);
    const auto of_cell = [&](std::size_t cell) {
      const Simplex shape = part.cell(cell);
      const CellMaterial material = medium.in_cell(cell, points);
      std::vector<double> values = law_coefficients(
          law_of(model, model.kind(cell)), shape.jacobian(), shape.volume(), material, points);
      values.resize(values.size() + first_face(part.dim) * kernel.n_face_rows());
      for (unsigned face = first_face(part.dim); face < 4; ++face) {
        // A boundary face is its own other side: mirrored for Dirichlet, and alike for Neumann.
        const std::uint32_t other = part.other_side[4 * cell + face];
        const double own = penalties[cell][face];
        const double theirs = penalties[other / 4][other % 4];
        const Vec3 area = shape.area_vector(face);
        values.push_back(part.at_boundary(cell, face) && model.is_dirichlet(cell, face) ? -1 : 1);
        append_triangle(
            (rule.on_interior_face(own, theirs) * normal_stiffness(material.mean, area) +
             rule.on_interior_face(theirs, own) * normal_stiffness(medium.at(other / 4), area)) /
                (2 * area.norm()),
            values);
      }
      return values;
    };
    return {model, [&](const CellKind &kind) { return by_kind[kind].n_coefficient_rows(); },
            of_cell};
  }

  /// Where in the blocks of traces an owned cell is.
  std::uint32_t trace_slot(std::size_t cell) const {
    const std::uint32_t slot = layout.slot_of_cell[cell];
    return block_of_batch[slot / lanes] * lanes + slot % lanes;
  }

  /// Appends where the traces of one face of such a slot are.
  void list_traces(std::size_t slot, unsigned face, std::vector<std::size_t> &entries) const {
    const std::size_t first =
        slot / lanes * model.n_components * kernel.n_trace_rows() * lanes + slot % lanes;
    for (std::size_t k = 0; k < kernel.n_values + kernel.n_tractions; ++k)
      entries.push_back(first + kernel.offsets[first_offset(kernel, face, {0, 1, 2}) + k]);
  }

  /// A face of a ghost takes the place of face 0 in a slot after the real ones.
  void link_faces() {
    links.resize(4 * layout.cell_in_slot.size());
    for (std::size_t k = 0; k < links.size(); ++k)
      links[k] = {static_cast<std::uint32_t>(block_of_batch[k / (4 * lanes)] * lanes + k % lanes),
                  0};
    std::uint32_t n_slots = n_blocks * lanes;
    std::map<std::uint32_t, std::uint32_t> ghost_sides; // and their slots
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      const std::uint32_t other = part.other_side[side];
      const std::uint32_t slot = layout.slot_of_cell[side / 4];
      const bool remote = other / 4 >= part.n_owned;
      if (remote) {
        list_traces(trace_slot(side / 4), side % 4, exchange.peers[part.owner(other / 4)].sent);
        ghost_sides[other] = n_slots;
      }
      links[(slot / lanes * 4 + side % 4) * lanes + slot % lanes] = {
          remote ? n_slots++ : trace_slot(other / 4),
          first_offset(kernel, remote ? 0 : other % 4, part.match_vertices(side))};
    }
    for (const auto &[side, slot] : ghost_sides)
      list_traces(slot, 0, exchange.peers[part.owner(side / 4)].received);
    traces.resize((n_slots + lanes - 1) / lanes * model.n_components * kernel.n_trace_rows() *
                  lanes);
  }

  /// The batches whose traces a batch reads, and which read its own; ascending, with itself among
  /// them, and with `n_batches` for other ranks.
  std::vector<std::uint32_t> neighbours(std::uint32_t batch) const {
    std::vector<std::uint32_t> found{batch};
    for (std::size_t k = 0; k < 4 * lanes; ++k)
      if (const std::size_t cell = layout.cell_in_slot[batch * lanes + k / 4];
          cell != NodeLayout::none) {
        const std::uint32_t other = part.other_side[4 * cell + k % 4] / 4;
        found.push_back(other < part.n_owned ? layout.slot_of_cell[other] / lanes : n_batches);
      }
    std::sort(found.begin(), found.end());
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
  }

  void plan() {
    block_of_batch.resize(n_batches);
    // Readers in other workers, or in the last stage, are never counted off.
    std::vector<std::size_t> n_readers(n_batches);
    for (const NodeLayout::Worker &range : layout.workers) {
      Worker &worker = workers.emplace_back();
      worker.scratch.resize(by_kind.n_scratch_rows * lanes);
      const auto is_own = [&](std::size_t batch) {
        return batch >= range.first_batch && batch < range.last_batch;
      };
      std::vector<std::uint32_t> free_blocks;
      const auto complete = [&](std::uint32_t batch) {
        worker.stages[interior].push_back({batch, true});
        for (const std::uint32_t other : neighbours(batch))
          if (is_own(other) && --n_readers[other] == 0)
            free_blocks.push_back(block_of_batch[other]);
      };
      std::multimap<std::size_t, std::uint32_t> waiting; // by the last batch that each needs
      for (std::uint32_t batch = range.first_batch; batch < range.last_batch; ++batch) {
        const std::vector<std::uint32_t> others = neighbours(batch);
        const bool exported = !is_own(others.front()) || !is_own(others.back());
        worker.stages[exported ? exports : interior].push_back({batch, false});
        n_readers[batch] = others.size();
        if (exported || free_blocks.empty())
          free_blocks.push_back(n_blocks++);
        block_of_batch[batch] = free_blocks.back();
        free_blocks.pop_back();
        if (others.back() == n_batches)
          worker.stages[imports].push_back({batch, true});
        else
          waiting.emplace(*std::find_if(others.rbegin(), others.rend(), is_own), batch);
        for (; !waiting.empty() && waiting.begin()->first == batch; waiting.erase(waiting.begin()))
          complete(waiting.begin()->second);
      }
    }
  }

  const Model &model;
  const MeshPart &part;
  const NodeLayout &layout;
  const std::size_t lanes;
  const std::size_t n_batches;
  const KernelsByKind<DgKernel> by_kind;
  /// All kinds have the same traces.
  const DgKernel &kernel = by_kind[n_batches > 0 ? layout.kind_of_batch[0] : CellKind()];
  const Finisher<Real> finish;
  Exchange exchange;
  const Coefficients<Real> coefficients;
  /// Blocks of one batch's size, then the faces of ghosts.
  KernelArray<Real> traces;
  std::vector<std::uint32_t> block_of_batch;
  std::uint32_t n_blocks = 0;
  /// By batch, face and lane.
  KernelArray<DgKernel::Link> links;
  std::vector<Worker> workers;
  std::optional<LayerFilters<Real>> filters;
  /// The DgBlock::excess of all batches, and where that of each begins.
  KernelArray<Real> excess;
  std::vector<std::size_t> first_excess;
};

} // namespace

template <typename Real>
std::unique_ptr<OperatorWithMemory<Real>> make_dg_operator(const Model &model,
                                                           const Medium &medium) {
  return std::make_unique<DgOperator<Real>>(model, medium);
}

template std::unique_ptr<OperatorWithMemory<double>> make_dg_operator(const Model &,
                                                                      const Medium &);
template std::unique_ptr<OperatorWithMemory<float>> make_dg_operator(const Model &, const Medium &);

} // namespace tetwave::internal
