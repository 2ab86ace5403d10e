#include "waves/incident/shell_load.h"

#include "fe/tabulation.h"
#include "waves/loads/sampled_load.h"

namespace tetwave::internal {

namespace {

/// The terms of one cell or face that join nodes of the given mesh (rows) to the others (columns).
struct ShellBlock {
  /// By component and node: the index of the free field's value, and the entry that is loaded.
  struct End {
    std::vector<std::size_t> values;
    std::vector<std::size_t> entries;
  };

  End inner;
  End outer;
  RealMatrix matrix;
};

/// The nodes of a cell, by whether they belong to the given mesh.
struct ShellNodes {
  ShellNodes(const Equation &equation, std::size_t cell, std::optional<unsigned> face = {}) {
    const Model &model = *equation.model;
    for (Index i = 0; i < model.basis.size(); ++i) {
      const Barycentric &point = model.mass_points.points[i];
      if (!face || point[vertex_opposite(*face)] == 0)
        (equation.layer.is_beyond(model.part.cell(cell).point(point)) ? outer : inner).push_back(i);
    }
  }

  std::vector<Index> inner;
  std::vector<Index> outer;
};

class ShellBlocks {
public:
  ShellBlocks(const Equation &equation, FreeField &field)
      : equation(equation), model(*equation.model),
        field(field), rules{exact_stiffness_rule(model.method),
                            sampled_stiffness_rule(model.method)},
        slopes{gradients_at(model.basis, rules[0].points),
               gradients_at(model.basis, rules[1].points)} {}

  /// The stiffness on one of the RelaxedFields, by the rule that the operator takes.
  void add_cell(std::size_t cell, const Medium &medium, unsigned signal) {
    const ShellNodes nodes(equation, cell);
    if (nodes.inner.empty() || (signal > 0 && medium.is_fluid(cell)))
      return;
    const CellMaterial material = medium.in_cell(cell, rules[1]);
    const std::size_t rule = material.samples.empty() ? 0 : 1;
    const Simplex shape = model.part.cell(cell);
    const Mat3 inverse = shape.jacobian().inverse();
    const RealVector weights = shape.volume() * weights_of(rules[rule]);
    const auto gradient = [&](unsigned d, const std::vector<Index> &own) {
      RealMatrix sum = RealMatrix::Zero(weights.size(), length(own));
      for (unsigned k = 0; k < shape.dim; ++k)
        sum += inverse(k, d) * slopes[rule][k](Eigen::all, own);
      return sum;
    };
    const unsigned m = material.mean.n_components();
    const Index rows = length(nodes.inner);
    const Index columns = length(nodes.outer);
    RealMatrix matrix = RealMatrix::Zero(m * rows, m * columns);
    for (unsigned i = 0; i < shape.dim; ++i)
      for (unsigned j = 0; j < shape.dim; ++j) {
        const RealMatrix left = gradient(i, nodes.inner).transpose() * weights.asDiagonal();
        const RealMatrix right = gradient(j, nodes.outer);
        const RealMatrix plain = rule == 0 ? RealMatrix(left * right) : RealMatrix();
        for (unsigned a = 0; a < m; ++a)
          for (unsigned b = 0; b < m; ++b) {
            const auto stiffness = [&](Index q) {
              return material.samples[q].stiffness(a, i, b, j);
            };
            matrix.block(a * rows, b * columns, rows, columns) +=
                rule == 0
                    ? RealMatrix(material.mean.stiffness(a, i, b, j) * plain)
                    : RealMatrix(
                          left *
                          RealMatrix(
                              RealVector::NullaryExpr(weights.size(), stiffness).asDiagonal() *
                              right));
          }
      }
    const auto end = [&](const std::vector<Index> &own) {
      return ShellBlock::End{values(cell, own, cell, signal), entries(cell, own)};
    };
    all.push_back({end(nodes.inner), end(nodes.outer), matrix});
  }

  /// What a fluid or a solid feels of the other across one of its faces, as in Coupling.
  void add_face(std::uint32_t side) {
    const std::size_t cell = side / 4;
    const std::size_t other = model.part.other_side[side] / 4;
    const ShellNodes nodes(equation, cell, side % 4);
    if (nodes.inner.empty() || nodes.outer.empty())
      return;
    const CellRule rule =
        on_face(side % 4, gauss_face_rule(2 * model.basis.max_degree(), model.part.dim));
    const RealMatrix shapes = values_at(model.basis, rule.points);
    const RealMatrix products = RealMatrix(shapes.transpose() * weights_of(rule).asDiagonal() *
                                           shapes)(nodes.inner, nodes.outer);
    const Vec3 area = model.part.cell(cell).area_vector(side % 4);
    // The components are those of the rows, or else of the columns.
    const auto terms = [&](bool by_rows) {
      const Index m = model.n_components;
      RealMatrix matrix((by_rows ? m : 1) * products.rows(), (by_rows ? 1 : m) * products.cols());
      for (Index a = 0; a < m; ++a)
        matrix.block(by_rows ? a * products.rows() : 0, by_rows ? 0 : a * products.cols(),
                     products.rows(), products.cols()) = -area[a] * products;
      return matrix;
    };
    const bool is_solid = !model.medium.is_fluid(cell);
    all.push_back({{{}, entries(cell, nodes.inner)},
                   {values(cell, nodes.outer, other, FreeField::coupled), {}},
                   terms(is_solid)});
    all.push_back({{values(cell, nodes.inner, other, FreeField::coupled), {}},
                   {{}, entries(cell, nodes.outer)},
                   terms(!is_solid)});
  }

  std::vector<ShellBlock> all;

private:
  unsigned n_components(std::size_t cell) const {
    return model.medium.is_fluid(cell) ? 1 : model.n_components;
  }

  /// At these nodes of a cell, in the material of the cell `of`.
  std::vector<std::size_t> values(std::size_t cell, const std::vector<Index> &nodes, std::size_t of,
                                  unsigned signal) {
    std::vector<std::size_t> indices;
    const Vec3 centre = model.part.cell(of).centre();
    for (const Index i : nodes) {
      const Vec3 x = model.part.cell(cell).point(model.mass_points.points[i]);
      indices.push_back(field.ask(x, x + shell_inset * (centre - x), signal));
    }
    for (std::size_t k = 0; k < (n_components(of) - 1) * nodes.size(); ++k)
      indices.push_back(indices[k] + 1);
    return indices;
  }

  std::vector<std::size_t> entries(std::size_t cell, const std::vector<Index> &nodes) const {
    std::vector<std::size_t> found;
    for (unsigned a = 0; a < n_components(cell); ++a)
      for (const Index i : nodes)
        found.push_back(a * model.layout.stride + model.layout.node(cell, i));
    return found;
  }

  const Equation &equation;
  const Model &model;
  FreeField &field;
  /// For a constant material, and for samples.
  const std::array<CellRule, 2> rules;
  const std::array<std::array<RealMatrix, 3>, 2> slopes;
};

void add_loads_of(const ShellBlock &block, const std::vector<double> &values, Field &sums) {
  using Values = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 600, 1>;
  const auto gathered = [&](const ShellBlock::End &end) {
    return Values(
        Values::NullaryExpr(length(end.values), [&](Index k) { return values[end.values[k]]; }));
  };
  const Values inner = gathered(block.inner);
  const Values outer = gathered(block.outer);
  Values on_inner = Values::Zero(length(block.inner.entries));
  for (Index k = 0; k < block.matrix.cols(); ++k) {
    if (outer.size() > 0)
      on_inner -= outer(k) * block.matrix.col(k);
    if (inner.size() > 0)
      sums[block.outer.entries[k]] += block.matrix.col(k).dot(inner);
  }
  for (Index k = 0; k < on_inner.size(); ++k)
    sums[block.inner.entries[k]] += on_inner(k);
}

} // namespace

std::unique_ptr<Load> shell_load(const Equation &equation, const std::vector<std::size_t> &shell,
                                 std::shared_ptr<FreeField> field, double start_time,
                                 double end_time) {
  const Model &model = *equation.model;
  const MeshPart &part = model.part;
  ShellBlocks blocks(equation, *field);
  for (unsigned signal = 0; signal < equation.attenuation.n_fields(); ++signal) {
    const std::optional<Medium> further =
        signal > 0 ? std::optional(equation.attenuation.medium(part, signal)) : std::nullopt;
    collectively(part.comm, [&] {
      for (const std::size_t cell : shell)
        blocks.add_cell(cell, further ? *further : model.medium, signal);
    });
  }
  std::vector<bool> is_in_shell(part.cells.size());
  for (const std::size_t cell : shell) {
    is_in_shell[cell] = true;
    for (std::uint32_t side = 4 * cell; side < 4 * cell + 4; ++side)
      if (model.medium.is_fluid(cell) != model.medium.is_fluid(part.other_side[side] / 4))
        blocks.add_face(side);
  }
  collectively(part.comm, [&] { field->tabulate(end_time); });

  std::vector<std::size_t> entries;
  const std::vector<bool> is_loaded = nodes_of_cells(model, is_in_shell);
  for (std::size_t entry = 0; entry < model.size(); ++entry)
    if (const std::size_t node = entry % model.layout.stride;
        node < model.layout.n_nodes && is_loaded[node])
      entries.push_back(entry);
  auto sample = [&model, field = std::move(field), start_time, entries, all = std::move(blocks.all),
                 sums = Field(model.size()),
                 values = std::vector<double>()](double time, Field &result) mutable {
    field->at(start_time + time, model.n_threads, values);
    for (const ShellBlock &block : all)
      add_loads_of(block, values, sums);
    model.layout.sum_shared(sums.data(), model.n_components);
    result.resize(entries.size());
    for (std::size_t k = 0; k < entries.size(); ++k)
      result[k] =
          std::exchange(sums[entries[k]], 0) * model.inverse_mass[entries[k] % model.layout.stride];
  };
  // The load grows as the cells shrink, so its derivatives must be better than the scheme's order.
  return std::make_unique<SampledLoad>(std::move(sample), 1, 2, entries);
}

} // namespace tetwave::internal
