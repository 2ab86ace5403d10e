#include "operators/operator.h"
#include "physics/method_data.h"

#include <numeric>

namespace tetwave::internal {

namespace {

/// The matrix of this rank's cells, in m by m blocks. Within a window, rows are sorted by length
/// and taken a few at a time, which hides latency and makes the loops predictable.
template <std::size_t m, typename Real>
class RowOperator : public Operator<Real> {
public:
  explicit RowOperator(const Model &model)
      : model(model), layout(model.layout), finish(model), sums(model.size()) {
    collectively(model.part.comm, [&] {
      std::vector<Row> rows = assemble();
      const auto add_windows = [&](std::size_t first, std::size_t last) {
        for (; first < last; first += window_size)
          add_window(rows, first, std::min(first + window_size, last));
      };
      add_windows(0, layout.first_shared);
      n_unshared_windows = windows.size();
      add_windows(layout.first_shared, layout.n_nodes);
    });
  }

  void apply(const Real *x, const Update<Real> &update) override {
    for (std::size_t w = n_unshared_windows; w < windows.size(); ++w)
      multiply(windows[w], x);
    layout.exchange.start(sums.data(), m, layout.stride);
#pragma omp parallel num_threads(layout.workers.size())
    {
      const FlushSubnormals flush;
      const bool changes_x = update.total == x;
      if (changes_x) {
#pragma omp for schedule(static)
        for (std::size_t w = 0; w < n_unshared_windows; ++w)
          multiply(windows[w], x);
      }
#pragma omp for schedule(static) nowait
      for (std::size_t w = 0; w < n_unshared_windows; ++w) {
        if (!changes_x)
          multiply(windows[w], x);
        finish(update, windows[w].first_node, windows[w].last_node, sums.data());
      }
    }
    layout.exchange.finish_adding(sums.data(), layout.first_shared, layout.n_nodes);
    finish(update, layout.first_shared, layout.n_nodes, sums.data());
  }

private:
  static constexpr std::size_t window_size = 512;
  static constexpr std::size_t group = m == 1 || sizeof(Real) == 4 ? 4 : 2;
  using Block = Eigen::Matrix<double, m, m>;
  using Row = std::vector<std::pair<std::uint32_t, Block>>;
  using Sum = Eigen::Array<Real, group, 1>;

  struct Window {
    std::size_t first_node;
    std::size_t last_node;
    std::size_t first_index;
    std::size_t first_value;
  };

  std::vector<Row> assemble() const {
    std::vector<Row> rows(layout.n_nodes);
    const CellRule rule = sampled_stiffness_rule(model.method);
    for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
      const CellMaterial material = model.medium.in_cell(cell, rule);
      Eigen::Matrix<double, 3 * m, 3 *m> stiffness =
          stiffness_matrix(material.mean) * (material.samples.empty() ? 1 : 0);
      for (std::size_t q = 0; q < material.samples.size(); ++q)
        stiffness += rule.weights[q] * stiffness_matrix(material.samples[q]);
      const Simplex shape = model.part.cell(cell);
      stiffness /= 9 * shape.volume(); // a gradient is an area vector over -3 volume
      if (std::is_same_v<Real, float>)
        require_single_range(stiffness.norm() * shape.area_vector(0).squaredNorm());
      const std::array areas{shape.area_vector(3), shape.area_vector(2), shape.area_vector(1),
                             shape.area_vector(0)};
      for (unsigned ij = 0; ij < 16; ++ij) {
        Row &row = rows[layout.node(cell, ij / 4)];
        const std::uint32_t column = layout.node(cell, ij % 4);
        auto entry = std::partition_point(row.begin(), row.end(),
                                          [&](const auto &each) { return each.first < column; });
        if (entry == row.end() || entry->first != column)
          entry = row.emplace(entry, column, Block::Zero());
        entry->second += Block::NullaryExpr([&](Index a, Index b) {
          return areas[ij / 4].dot(stiffness.template block<3, 3>(3 * a, 3 * b) * areas[ij % 4]);
        });
      }
    }
    return rows;
  }

  void add_window(std::vector<Row> &rows, std::size_t first, std::size_t last) {
    windows.push_back({first, last, indices.size(), values.size()});
    std::vector<std::uint32_t> order(last - first);
    std::iota(order.begin(), order.end(), first);
    std::stable_sort(order.begin(), order.end(),
                     [&](auto a, auto b) { return rows[a].size() > rows[b].size(); });
    order.resize((order.size() + group - 1) / group * group, order.back());
    for (const std::uint32_t *nodes = order.data(); nodes < order.data() + order.size();
         nodes += group) {
      const std::size_t n = rows[nodes[0]].size();
      indices.push_back(n);
      indices.insert(indices.end(), nodes, nodes + group);
      for (std::size_t r = 0; r < group; ++r)
        rows[nodes[r]].resize(n, {nodes[r], Block::Zero()});
      for (std::size_t k = 0; k < n; ++k) {
        for (std::size_t r = 0; r < group; ++r)
          indices.push_back(rows[nodes[r]][k].first);
        for (std::size_t entry = 0; entry < m * m * group; ++entry)
          values.push_back(static_cast<Real>(
              rows[nodes[entry % group]][k].second(static_cast<Index>(entry / group))));
      }
    }
    for (const std::uint32_t node : order)
      rows[node] = {};
  }

  void multiply(const Window &window, const Real *x) {
    const std::uint32_t *index = &indices[window.first_index];
    const Real *value = &values[window.first_value];
    const std::size_t stride = layout.stride;
    for (std::size_t done = window.first_node; done < window.last_node; done += group) {
      const std::uint32_t *nodes = index + 1;
      const std::uint32_t *last = nodes + (1 + *index) * group;
      std::array<Sum, m> sum;
      sum.fill(Sum::Zero());
      for (index = nodes + group; index < last; index += group) {
#pragma GCC unroll 3
        for (std::size_t b = 0; b < m; ++b) {
          const Real *component = x + b * stride;
          Sum in;
          if constexpr (group == 4)
            in = Sum(component[index[0]], component[index[1]], component[index[2]],
                     component[index[3]]);
          else
            in = Sum(component[index[0]], component[index[1]]);
#pragma GCC unroll 3
          for (std::size_t a = 0; a < m; ++a, value += group)
            sum[a] += Eigen::Map<const Sum, Eigen::Aligned16>(value) * in;
        }
      }
      for (std::size_t a = 0; a < m; ++a)
        for (std::size_t r = 0; r < group; ++r)
          sums[a * stride + nodes[r]] = sum[a](static_cast<Index>(r));
    }
  }

  const Model &model;
  const NodeLayout &layout;
  const Finisher<Real> finish;
  std::vector<Window> windows;
  std::size_t n_unshared_windows = 0;
  /// For each group: its length, its rows, and then their columns.
  KernelArray<std::uint32_t> indices;
  KernelArray<Real> values;
  KernelArray<Real> sums;
};

} // namespace

template <typename Real>
std::unique_ptr<Operator<Real>> make_row_operator(const Model &model) {
  if (model.n_components == 1)
    return std::make_unique<RowOperator<1, Real>>(model);
  return std::make_unique<RowOperator<3, Real>>(model);
}

template std::unique_ptr<Operator<double>> make_row_operator(const Model &);
template std::unique_ptr<Operator<float>> make_row_operator(const Model &);

} // namespace tetwave::internal
