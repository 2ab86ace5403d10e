#include "waves/incident/shell_load.h"

#include "fe/tabulation.h"
#include "physics/material_tensors.h"
#include "waves/loads/sampled_load.h"

namespace tetwave::internal {

namespace {

/// The loads of one cell or face, as a matrix times values of the free field.
struct ShellBlock {
  /// Those of the rows, by component and node; and the indices of the columns' values.
  std::vector<std::size_t> entries;
  std::vector<std::size_t> values;
  RealMatrix matrix;
};

/// The nodes of a cell or of one of its faces, and those of them that belong to the given mesh.
struct ShellNodes {
  ShellNodes(const Equation &equation, std::size_t cell, std::optional<unsigned> face = {}) {
    const Model &model = *equation.model;
    for (Index i = 0; i < model.basis.size(); ++i) {
      const Barycentric &point = model.mass_points.points[i];
      if (face && point[vertex_opposite(*face)] != 0)
        continue;
      all.push_back(i);
      if (!equation.layer.is_beyond(model.part.cell(cell).point(point)))
        inner.push_back(i);
    }
  }

  std::vector<Index> all;
  std::vector<Index> inner;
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
    const Index rows = length(nodes.all);
    const Index columns = length(nodes.inner);
    RealMatrix matrix = RealMatrix::Zero(m * rows, m * columns);
    for (unsigned i = 0; i < shape.dim; ++i)
      for (unsigned j = 0; j < shape.dim; ++j) {
        const RealMatrix left = gradient(i, nodes.all).transpose() * weights.asDiagonal();
        const RealMatrix right = gradient(j, nodes.inner);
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
    all.push_back({entries(cell, nodes.all), values(cell, nodes.inner, cell, signal), matrix});
    for (unsigned face = first_face(shape.dim); face < 4; ++face)
      add_traction(cell, face, medium, signal);
  }

  void add_mass(std::size_t cell) {
    const RealVector volumes = model.part.cell(cell).volume() * weights_of(model.mass_points);
    for (const Index i : ShellNodes(equation, cell).inner) {
      const double mass = volumes(i) * model.medium.at(cell, model.mass_points.points[i]).inertia();
      all.push_back({entries(cell, {i}), values(cell, {i}, cell, FreeField::inertial),
                     mass * RealMatrix::Identity(n_components(cell), n_components(cell))});
    }
  }

  /// What a fluid or a solid feels of the other across one of its faces, as in Coupling.
  void add_face(std::uint32_t side) {
    const std::size_t cell = side / 4;
    const std::size_t other = model.part.other_side[side] / 4;
    const ShellNodes nodes(equation, cell, side % 4);
    if (nodes.inner.empty())
      return;
    const RealMatrix products = face_products(side % 4)(nodes.all, nodes.inner);
    const Vec3 area = model.part.cell(cell).area_vector(side % 4);
    // The components are those of the rows in a solid, and else those of the columns.
    const bool is_solid = !model.medium.is_fluid(cell);
    const Index m = model.n_components;
    RealMatrix matrix((is_solid ? m : 1) * products.rows(), (is_solid ? 1 : m) * products.cols());
    for (Index a = 0; a < m; ++a)
      matrix.block(is_solid ? a * products.rows() : 0, is_solid ? 0 : a * products.cols(),
                   products.rows(), products.cols()) = -area[a] * products;
    all.push_back(
        {entries(cell, nodes.all), values(cell, nodes.inner, other, FreeField::coupled), matrix});
  }

  std::vector<ShellBlock> all;

private:
  unsigned n_components(std::size_t cell) const {
    return model.medium.is_fluid(cell) ? 1 : model.n_components;
  }

  /// The means of the products of a cell's shape functions over one of its faces.
  const RealMatrix &face_products(unsigned face) {
    if (products_by_face[face].size() == 0) {
      const CellRule rule =
          on_face(face, gauss_face_rule(2 * model.basis.max_degree(), model.part.dim));
      const RealMatrix shapes = values_at(model.basis, rule.points);
      products_by_face[face] = shapes.transpose() * weights_of(rule).asDiagonal() * shapes;
    }
    return products_by_face[face];
  }

  /// That of one of the RelaxedFields, if the face lies on the given mesh.
  void add_traction(std::size_t cell, unsigned face, const Medium &medium, unsigned signal) {
    const ShellNodes nodes(equation, cell, face);
    if (nodes.inner.size() < nodes.all.size())
      return;
    const RealMatrix products = face_products(face)(nodes.all, nodes.all);
    const Vec3 area = -model.part.cell(cell).area_vector(face);
    const Index m = n_components(cell);
    const Index n = products.rows();
    for (const FreeField::Derivative derivative : {FreeField::along_axis, FreeField::across_axis}) {
      RealMatrix matrix(m * n, m * n);
      for (Index k = 0; k < n; ++k) {
        Barycentric point = model.mass_points.points[nodes.all[k]];
        for (std::size_t v = 0; v < 4; ++v) // a material that jumps there is the cell's own
          point[v] += 1e-6 * (cell_middle(model.part.dim)[v] - point[v]);
        const RealMatrix stiffness = stiffness_matrix(medium.at(cell, point));
        for (Index a = 0; a < m; ++a)
          for (Index b = 0; b < m; ++b)
            matrix.block(a * n, b * n + k, n, 1) =
                area.dot(Mat3(stiffness.block<3, 3>(3 * a, 3 * b)) * field.direction(derivative)) *
                products.col(k);
      }
      all.push_back(
          {entries(cell, nodes.all), values(cell, nodes.all, cell, signal, derivative), matrix});
    }
  }

  /// At these nodes of a cell, in the material of the cell `of`.
  std::vector<std::size_t> values(std::size_t cell, const std::vector<Index> &nodes, std::size_t of,
                                  unsigned signal,
                                  FreeField::Derivative derivative = FreeField::value) {
    std::vector<std::size_t> indices;
    const Vec3 centre = model.part.cell(of).centre();
    for (const Index i : nodes) {
      const Vec3 x = model.part.cell(cell).point(model.mass_points.points[i]);
      indices.push_back(field.ask(x, x + shell_inset * (centre - x), signal, derivative));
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
  std::array<RealMatrix, 4> products_by_face;
};

void add_loads_of(const ShellBlock &block, const std::vector<double> &values, Field &sums) {
  using Values = Eigen::Matrix<double, Eigen::Dynamic, 1, 0, 600, 1>;
  Values loads = Values::Zero(block.matrix.rows());
  for (Index k = 0; k < block.matrix.cols(); ++k)
    loads += values[block.values[k]] * block.matrix.col(k);
  for (Index k = 0; k < loads.size(); ++k)
    sums[block.entries[k]] += loads(k);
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
    blocks.add_mass(cell);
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
