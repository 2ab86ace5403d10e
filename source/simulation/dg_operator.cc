#include "physics/method_data.h"
#include "physics/penalty.h"
#include "simulation/kernel_tables.h"
#include "simulation/operator.h"

namespace tetwave::internal {

namespace {

/// For each vertex of one face, the vertex of the other that is at its place or a period away.
std::array<unsigned, 3> match_vertices(const MeshPart &part, std::uint32_t side,
                                       std::uint32_t other) {
  const auto corners = [&](std::uint32_t of_side) {
    const Tetrahedron cell = part.cell(of_side / 4);
    Mat3 columns;
    for (unsigned k = 0; k < 3; ++k)
      columns.col(k) = cell.vertices[face_vertices[of_side % 4][k]] - cell.face_centre(of_side % 4);
    return columns;
  };
  const Mat3 own = corners(side);
  const Mat3 theirs = corners(other);
  std::array<unsigned, 3> matching{};
  for (unsigned k = 0; k < 3; ++k)
    (theirs.colwise() - own.col(k)).colwise().squaredNorm().minCoeff(&matching[k]);
  return matching;
}

/// A batch is finished as soon as its neighbours have written their traces, while those are still
/// in the cache. The traces that other workers or ranks need are written before all else.
class DgOperator : public Operator {
public:
  explicit DgOperator(const Space &space)
      : space(space), part(space.part), layout(space.layout), lanes(layout.lanes),
        n_batches(layout.cell_in_slot.size() / lanes),
        kernel(make_dg_kernel(space.method, space.n_components, space.medium.varies(), lanes)),
        exchange(part.comm) {
    fill_coefficients();
    link_faces();
    plan();
  }

  void apply(const double *x, const Update &update) override {
    const auto run = [&](std::size_t stage) {
#pragma omp for schedule(static, 1) nowait
      for (Worker &worker : workers) {
        const Operands operands{x, layout.stride, coefficients.data(), space.inverse_mass.data(),
                                worker.scratch.data()};
        for (const Task task : worker.stages[stage]) {
          if (task.finishes)
            kernels().dg_finish(kernel, operands, task.batch, traces.data(), links.data(), update);
          else
            kernels().dg_traces(kernel, operands, task.batch, traces.data());
        }
      }
    };
#pragma omp parallel num_threads(workers.size())
    {
      const FlushSubnormals flush;
      run(exports);
#pragma omp barrier
#pragma omp master
      exchange.start(traces.data(), space.n_components, kernel.n_trace_rows() * lanes);
      run(interior);
      if (!exchange.peers.empty()) {
#pragma omp master
        exchange.finish_copying(traces.data());
#pragma omp barrier
        run(imports);
      }
    }
  }

private:
  enum Stage : std::size_t { exports, interior, imports };
  struct Task {
    std::uint32_t batch;
    bool finishes;
  };
  struct Worker {
    std::array<std::vector<Task>, 3> stages;
    Field scratch;
  };

  void fill_coefficients() {
    const std::vector<std::array<double, 4>> penalties = cell_penalties(space);
    const PenaltyRule rule(space.method.degree(), space.method.penalty());
    const CellRule points = sampled_stiffness_rule(space.method);
    coefficients =
        interleave_coefficients(space, kernel.n_coefficient_rows(), [&](std::size_t cell) {
          const Tetrahedron shape = part.cell(cell);
          const CellMaterial material = space.medium.in_cell(cell, points);
          std::vector<double> values =
              law_coefficients(shape.jacobian(), shape.volume(), material, points);
          for (unsigned face = 0; face < 4; ++face) {
            // A boundary face is its own other side: mirrored for Dirichlet, and alike for Neumann.
            const std::uint32_t other = part.other_side[4 * cell + face];
            const double own = penalties[cell][face];
            const double theirs = penalties[other / 4][other % 4];
            const Vec3 area = shape.area_vector(face);
            values.push_back(
                part.at_boundary(cell, face) && space.boundary.is_dirichlet(cell, face) ? -1 : 1);
            append_triangle(
                (rule.on_interior_face(own, theirs) * normal_stiffness(material.mean, area) +
                 rule.on_interior_face(theirs, own) *
                     normal_stiffness(space.medium.at(other / 4), area)) /
                    (2 * area.norm()),
                values);
          }
          return values;
        });
  }

  /// Appends where the traces of one face of a slot are.
  void list_traces(std::size_t slot, unsigned face, std::vector<std::size_t> &entries) const {
    const std::size_t first =
        slot / lanes * space.n_components * kernel.n_trace_rows() * lanes + slot % lanes;
    for (std::size_t k = 0; k < kernel.n_values + kernel.n_tractions; ++k)
      entries.push_back(first + kernel.offsets[first_offset(kernel, face, {0, 1, 2}) + k]);
  }

  /// A face of a ghost takes the place of face 0 in a slot after the real ones.
  void link_faces() {
    links.resize(4 * layout.cell_in_slot.size());
    for (std::size_t k = 0; k < links.size(); ++k)
      links[k] = {static_cast<std::uint32_t>(k / (4 * lanes) * lanes + k % lanes), 0};
    std::uint32_t n_slots = layout.cell_in_slot.size();
    std::map<std::uint32_t, std::uint32_t> ghost_sides; // and their slots
    for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
      const std::uint32_t other = part.other_side[side];
      const std::uint32_t slot = layout.slot_of_cell[side / 4];
      const bool remote = other / 4 >= part.n_owned;
      if (remote) {
        list_traces(slot, side % 4, exchange.peers[part.owner(other / 4)].sent);
        ghost_sides[other] = n_slots;
      }
      links[(slot / lanes * 4 + side % 4) * lanes + slot % lanes] = {
          remote ? n_slots++ : layout.slot_of_cell[other / 4],
          first_offset(kernel, remote ? 0 : other % 4, match_vertices(part, side, other))};
    }
    for (const auto &[side, slot] : ghost_sides)
      list_traces(slot, 0, exchange.peers[part.owner(side / 4)].received);
    traces.resize((n_slots + lanes - 1) / lanes * space.n_components * kernel.n_trace_rows() *
                  lanes);
  }

  void plan() {
    for (const NodeLayout::Worker &range : layout.workers) {
      Worker &worker = workers.emplace_back();
      worker.scratch.resize(kernel.n_scratch_rows() * lanes);
      std::multimap<std::size_t, std::uint32_t> waiting; // by the last batch that each needs
      for (std::uint32_t batch = range.first_batch; batch < range.last_batch; ++batch) {
        bool exported = false;
        bool imports_traces = false;
        std::size_t needed = batch;
        for (std::size_t k = 0; k < 4 * lanes; ++k) {
          const std::size_t other = links[4 * lanes * batch + k].slot / lanes;
          const bool foreign = other < range.first_batch || other >= range.last_batch;
          exported = exported || foreign;
          imports_traces = imports_traces || other >= n_batches;
          needed = foreign ? needed : std::max(needed, other);
        }
        worker.stages[exported ? exports : interior].push_back({batch, false});
        if (imports_traces)
          worker.stages[imports].push_back({batch, true});
        else
          waiting.emplace(needed, batch);
        for (; !waiting.empty() && waiting.begin()->first == batch; waiting.erase(waiting.begin()))
          worker.stages[interior].push_back({waiting.begin()->second, true});
      }
    }
  }

  const Space &space;
  const MeshPart &part;
  const NodeLayout &layout;
  const std::size_t lanes;
  const std::size_t n_batches;
  const DgKernel kernel;
  Exchange exchange;
  Field coefficients;
  Field traces;
  /// By batch, face and lane.
  KernelArray<DgKernel::Link> links;
  std::vector<Worker> workers;
};

} // namespace

std::unique_ptr<Operator> make_dg_operator(const Space &space) {
  return std::make_unique<DgOperator>(space);
}

} // namespace tetwave::internal
