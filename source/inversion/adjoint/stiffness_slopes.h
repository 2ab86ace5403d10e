#pragma once

#include "inversion/adjoint/slopes.h"
#include "operators/kernels/correlation.h"
#include "operators/kernels/tables.h"
#include "operators/operator.h"

namespace tetwave::internal {

/// Sums the derivatives of products v' A u by the moduli at the points of the stiffness rule.
template <typename Real>
class StiffnessSlopes {
public:
  /// Collective.
  StiffnessSlopes(const Model &model, std::size_t n_fields, double step)
      : model(model), layout(model.layout), n_fields(n_fields),
        gain(low_pass_gain(model.stretching.shift, step)),
        by_kind(model, [&](const Law &law) { return make_lumped_kernel(model.method, law); }),
        geometry(
            model,
            [&](const CellKind &kind) {
              return Correlation<Real>::n_geometry_rows(model.part.dim, kind.n_axes);
            },
            [&](std::size_t cell) { return geometry_of(cell, step); }) {
    for (const CellKind &kind : layout.kind_of_batch) {
      const Law &law = by_kind[kind].law;
      const std::size_t size = (kind.fluid ? 1 : n_fields) * layout.lanes;
      first_sums.push_back(first_sums.back() + 2 * size * (law.sampled ? law.n_points : 1));
      first_memories.push_back(
          first_memories.back() +
          size * law.n_points *
              Correlation<Real>::n_memory_rows(model.part.dim, law.n_components, kind.n_axes));
    }
    sums.resize(first_sums.back());
    totals.resize(sums.size());
    memory.resize(first_memories.back());
    scratch.assign(layout.workers.size(), KernelArray<Real>(by_kind.n_scratch_rows * layout.lanes));
  }

  /// With memory, `v` is the RelaxedFields of an adjoint, and the layer stretches. Else it is one
  /// field, on which the first stiffness acts.
  void add(const Real *v, const Real *u, double factor, bool with_memory) {
#pragma omp parallel for schedule(static, 1) num_threads(layout.workers.size())
    for (std::size_t w = 0; w < layout.workers.size(); ++w) {
      const FlushSubnormals flush;
      for (std::size_t batch = layout.workers[w].first_batch; batch < layout.workers[w].last_batch;
           ++batch) {
        const CellKind &kind = layout.kind_of_batch[batch];
        kernels<Real>().correlate(by_kind[kind],
                                  {model.part.dim, kind.n_axes,
                                   &layout.table[layout.table_entry(batch * layout.lanes, 0)],
                                   layout.stride, u, v, with_memory && !kind.fluid ? n_fields : 1,
                                   model.size(), static_cast<Real>(factor),
                                   geometry.of_batch(batch), static_cast<Real>(gain),
                                   with_memory ? memory.data() + first_memories[batch] : nullptr,
                                   &sums[first_sums[batch]], scratch[w].data()});
      }
    }
  }

  /// Ends a shot, whose products were in this unit.
  void end_shot(double unit) {
    for (std::size_t i = 0; i < sums.size(); ++i)
      totals[i] += unit * std::exchange(sums[i], 0);
    std::fill(memory.begin(), memory.end(), 0);
  }

  void for_each(const SlopeVisit &visit) const {
    const CellRule rule = model.medium.varies() ? sampled_stiffness_rule(model.method)
                                                : CellRule{{cell_middle(model.part.dim)}, {1}};
    const std::size_t n = rule.points.size();
    for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
      const std::size_t slot = layout.slot_of_cell[cell];
      const double *own = &totals[first_sums[slot / layout.lanes] + slot % layout.lanes];
      const double volume = model.part.cell(cell).volume();
      for (std::size_t q = 0; q < n; ++q) {
        MaterialSlope slope;
        for (std::size_t k = 0; k < 2 * (model.medium.is_fluid(cell) ? 1 : n_fields); ++k)
          slope.moduli[k / 2][k % 2] = rule.weights[q] * volume /
                                       std::pow(side_of(volume, model.part.dim), 2) *
                                       own[(k * n + q) * layout.lanes];
        visit(cell, rule.points[q], slope);
      }
    }
  }

private:
  /// Gradients are times the cell's size, which keeps them within single precision.
  std::vector<double> geometry_of(std::size_t cell, double step) const {
    const Stretching &stretching = model.stretching;
    const Simplex shape = model.part.cell(cell);
    const Index dim = shape.dim;
    Mat3 frame = Mat3::Identity();
    std::vector<double> rates;
    if (stretching.n_axes(cell) > 0) {
      std::array<Index, 3> order{0, 1, 2};
      std::stable_partition(order.begin(), order.end(), [&](Index k) {
        return dim == 3 || std::abs(stretching.axes(2, k)) < 0.5;
      });
      std::stable_partition(order.begin(), order.end(),
                            [&](Index k) { return stretching.rates[cell][k] > 0; });
      frame = stretching.axes(Eigen::all, order);
      for (const Index k : order)
        if (const double rate = stretching.rates[cell][k]; rate > 0)
          rates.insert(rates.end(), {rate / stretching.shift, -rate / (stretching.shift + rate),
                                     low_pass_gain(stretching.shift + rate, step)});
    }
    const Mat3 weights =
        side_of(shape.volume(), shape.dim) * symmetric_jacobian(shape).inverse() * frame;
    std::vector<double> rows;
    for (const Mat3 &matrix : rates.empty() ? std::vector{weights} : std::vector{weights, frame})
      for (Index k = 0; k < dim * dim; ++k)
        rows.push_back(matrix(k % dim, k / dim));
    rows.insert(rows.end(), rates.begin(), rates.end());
    return rows;
  }

  const Model &model;
  const NodeLayout &layout;
  const std::size_t n_fields;
  const double gain;
  const KernelsByKind<LumpedKernel> by_kind;
  const Coefficients<Real> geometry;
  /// By batch.
  std::vector<std::size_t> first_sums{0};
  std::vector<std::size_t> first_memories{0};
  /// The slopes of the present shot, and of those before.
  KernelArray<Real> sums;
  std::vector<double> totals;
  KernelArray<Real> memory;
  /// By worker.
  std::vector<KernelArray<Real>> scratch;
};

} // namespace tetwave::internal
