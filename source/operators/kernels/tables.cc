#include "operators/kernels/tables.h"

#include <set>

namespace tetwave::internal {

namespace {

using Pattern = Eigen::Array<bool, Eigen::Dynamic, Eigen::Dynamic>;

/// In half cycles: two multiplications for each entry, and never less than their latency.
Index panel_cost(Index n_rows, Index n_columns) {
  return n_columns * std::max<Index>(2 * n_rows, 7) + 12;
}

/// Removes from `rows` the fullest one, and those that are cheapest to compute along with it.
std::vector<Index> take_panel(const Pattern &pattern, std::vector<Index> &rows) {
  std::vector<Index> panel;
  Eigen::Array<bool, 1, Eigen::Dynamic> used = Pattern::Zero(1, pattern.cols());
  while (!rows.empty() && panel.size() < Product::max_panel_rows) {
    // The work that is wasted on zeros if a row joins.
    const auto waste = [&](Index row) {
      const Index n_own = pattern.row(row).count();
      const Index n_all = (used || pattern.row(row)).count();
      return panel.empty() ? -n_own : (n_all - n_own) + length(panel) * (n_all - used.count());
    };
    const auto best = std::min_element(rows.begin(), rows.end(),
                                       [&](Index a, Index b) { return waste(a) < waste(b); });
    const Index n_own = pattern.row(*best).count();
    const Index growth = panel_cost(length(panel) + 1, (used || pattern.row(*best)).count()) -
                         panel_cost(length(panel), used.count());
    if (!panel.empty() && growth > 3 * n_own + 6)
      break;
    used = used || pattern.row(*best);
    panel.push_back(*best);
    rows.erase(best);
  }
  return panel;
}

/// The columns are the edges from vertex 0 of the regular tetrahedron on which exchanging vertices
/// i and i XOR k changes the signs of two coordinates. Triangles have no such exchanges.
Mat3 regular_edges(unsigned dim) {
  return dim == 3 ? Mat3(2 * (Mat3::Identity() - Mat3::Ones())) : Mat3::Identity();
}

/// Finds the orbits of the nodes under those exchanges, and returns the transform over them.
RealMatrix find_orbits(const LumpedElement &element, LumpedKernel &kernel) {
  RealMatrix transform = RealMatrix::Identity(element.basis.size(), element.basis.size());
  for (unsigned node = 0; node < kernel.n_nodes && element.dim == 3; ++node) {
    const Barycentric &b = element.nodes.points[node];
    std::array<std::uint32_t, 4> images{};
    for (unsigned k = 0; k < 4; ++k)
      images[k] = element.node_at({b[k], b[1 ^ k], b[2 ^ k], b[3 ^ k]});
    const std::set<std::uint32_t> orbit(images.begin(), images.end());
    if (*orbit.begin() != node)
      continue;
    if (orbit.size() == 1) {
      kernel.orbits_of_one.push_back({node});
    } else if (orbit.size() == 4) {
      kernel.orbits_of_four.push_back(images);
      transform(images, images) =
          Eigen::Matrix4d{{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}};
    } else {
      const auto &pair = kernel.orbits_of_two.emplace_back(std::array{node, *orbit.rbegin()});
      transform(pair, pair) = Eigen::Matrix2d{{1, 1}, {1, -1}};
    }
  }
  return transform;
}

/// Equally spaced nodes on a face, and their Lagrange basis.
struct FaceLattice {
  FaceLattice(unsigned degree, unsigned dim) {
    for (const Exponents &e : homogeneous_monomials(degree, dim))
      if (e[dim] == 0) {
        basis.monomials.push_back(e);
        const auto fraction = [&](unsigned k) {
          return degree == 0 ? face_middle(0, dim)[k] : static_cast<double>(e[k]) / degree;
        };
        nodes.points.push_back({fraction(0), fraction(1), fraction(2)});
      }
    basis.coefficients = PreciseMatrix::identity(length(nodes.points));
    const RealMatrix nodal = inverse(values_at(basis, on_face(0, nodes).points));
    std::copy_n(nodal.data(), nodal.size(), &basis.coefficients(0, 0));
  }

  /// The node that is at node i of a triangle whose vertex k is vertex `matching[k]` of this one.
  std::size_t node_matching(std::size_t i, const std::array<unsigned, 3> &matching) const {
    Exponents e{};
    for (unsigned k = 0; k < 3; ++k)
      e[matching[k]] = basis.monomials[i][k];
    return std::find(basis.monomials.begin(), basis.monomials.end(), e) - basis.monomials.begin();
  }

  FaceRule nodes;
  Basis basis;
};

std::vector<std::uint32_t> trace_offsets(const FaceLattice &values, const FaceLattice &tractions,
                                         std::size_t lanes) {
  const std::size_t n_values = values.nodes.points.size();
  const std::size_t n_tractions = tractions.nodes.points.size();
  std::vector<std::uint32_t> offsets;
  for (std::size_t face = 0; face < 4; ++face) {
    std::array<unsigned, 3> matching{0, 1, 2};
    do {
      for (std::size_t i = 0; i < n_values; ++i)
        offsets.push_back(lanes * (face * n_values + values.node_matching(i, matching)));
      for (std::size_t i = 0; i < n_tractions; ++i)
        offsets.push_back(
            lanes * (4 * n_values + face * n_tractions + tractions.node_matching(i, matching)));
    } while (std::next_permutation(matching.begin(), matching.end()));
  }
  return offsets;
}

RealMatrix stack(const std::array<RealMatrix, 3> &blocks) {
  RealMatrix all(3 * blocks[0].rows(), blocks[0].cols());
  all << blocks[0], blocks[1], blocks[2];
  return all;
}

RealMatrix repeat_on_diagonal(const RealMatrix &block, Index n) {
  RealMatrix all = RealMatrix::Zero(n * block.rows(), n * block.cols());
  for (Index k = 0; k < n; ++k)
    all.block(k * block.rows(), k * block.cols(), block.rows(), block.cols()) = block;
  return all;
}

} // namespace

Product to_product(const RealMatrix &matrix) {
  const Pattern pattern = matrix.array().abs() > 1e-13 * matrix.cwiseAbs().maxCoeff();
  std::vector<Index> rows;
  for (Index row = 0; row < matrix.rows(); ++row)
    rows.push_back(row);
  Product product;
  auto &[values, rounded] = product.values;
  while (!rows.empty()) {
    const std::vector<Index> panel = take_panel(pattern, rows);
    product.indices.insert(product.indices.end(), panel.begin(), panel.end());
    product.panels.push_back({static_cast<unsigned>(panel.size()), 0});
    for (Index column = 0; column < matrix.cols(); ++column) {
      if (std::none_of(panel.begin(), panel.end(), [&](Index row) { return pattern(row, column); }))
        continue;
      ++product.panels.back().n_columns;
      product.indices.push_back(column);
      for (const Index row : panel)
        values.push_back(pattern(row, column) ? matrix(row, column) : 0);
    }
  }
  rounded.assign(values.begin(), values.end());
  return product;
}

Mat3 symmetric_jacobian(const Simplex &cell) {
  return cell.jacobian() * regular_edges(cell.dim).inverse();
}

LumpedKernel make_lumped_kernel(const AnyMethod &method, const Law &law) {
  const LumpedElement &element = method.element();
  const Index n = element.basis.size();
  LumpedKernel kernel;
  kernel.n_nodes = n;
  const RealMatrix from_transformed = inverse(find_orbits(element, kernel));

  const CellRule rule = law.sampled ? sampled_stiffness_rule(method) : exact_stiffness_rule(method);
  const std::array<RealMatrix, 3> plain = gradients_at(element.basis, rule.points);
  const Mat3 chain = regular_edges(method.dim).inverse();
  std::array<RealMatrix, 3> gradients;
  for (Index d = 0; d < 3; ++d)
    gradients[d] = (chain(0, d) * plain[0] + chain(1, d) * plain[1] + chain(2, d) * plain[2]) *
                   from_transformed;
  if (!law.sampled) {
    // In an orthonormal basis of their span the gradients need fewer "points", and are sparse.
    RealMatrix all(gradients[0].rows(), 3 * n);
    all << gradients[0], gradients[1], gradients[2];
    all = echelon_factor(weights_of(rule).cwiseSqrt().asDiagonal() * all);
    for (Index d = 0; d < 3; ++d)
      gradients[d] = all.middleCols(d * n, n);
  }
  kernel.law = law;
  kernel.law.n_points = gradients[0].rows();
  kernel.gradient = to_product(stack(gradients));
  kernel.divergence = to_product(stack(gradients).transpose());
  return kernel;
}

DgKernel make_dg_kernel(const AnyMethod &method, const Law &law, std::size_t lanes) {
  const unsigned p = method.degree();
  const unsigned dim = method.dim;
  const Basis &basis = orthonormal_basis(p, dim);
  const Basis &lower = orthonormal_basis(p - 1, dim);
  const FaceLattice fine(p, dim);
  const FaceLattice coarse(p - 1, dim);
  const Index n_fine = fine.basis.size();
  const Index n_coarse = coarse.basis.size();

  RealMatrix values = RealMatrix::Zero(4 * n_fine, basis.size());
  RealMatrix tractions = RealMatrix::Zero(4 * n_coarse, 3 * lower.size());
  for (unsigned face = first_face(dim); face < 4; ++face) {
    values.middleRows(face * n_fine, n_fine) = values_at(basis, on_face(face, fine.nodes).points);
    // Fluxes carry the volume, and a face's area vector is -dim volume grad(lambda of its far
    // vertex).
    const Vec3 normal = vertex_opposite(face) == 0
                            ? Vec3(dim, dim, dim == 3 ? 3 : 0)
                            : Vec3(-1.0 * dim * Vec3::Unit(vertex_opposite(face) - 1));
    const RealMatrix on_nodes = values_at(lower, on_face(face, coarse.nodes).points);
    tractions.middleRows(face * n_coarse, n_coarse) << normal[0] * on_nodes, normal[1] * on_nodes,
        normal[2] * on_nodes;
  }
  const CellRule face_rule = on_face(0, gauss_face_rule(2 * p, dim));
  const RealMatrix weighted =
      values_at(fine.basis, face_rule.points).transpose() * weights_of(face_rule).asDiagonal();
  const RealMatrix face_mass =
      repeat_on_diagonal(weighted * values_at(fine.basis, face_rule.points), 4);
  const RealMatrix half_mixed_mass =
      repeat_on_diagonal(weighted * values_at(coarse.basis, face_rule.points) / 2, 4);
  const RealMatrix gradient = stack(orthonormal_gradients(p, dim));
  RealMatrix test(basis.size(), gradient.rows() + values.rows() + tractions.rows());
  test << gradient.transpose(), values.transpose() * face_mass,
      -values.transpose() * half_mixed_mass;

  DgKernel kernel;
  kernel.n_functions = basis.size();
  kernel.n_fluxes = gradient.rows();
  kernel.n_values = n_fine;
  kernel.n_tractions = n_coarse;
  kernel.gradient = to_product(gradient);
  kernel.values = to_product(values);
  kernel.tractions = to_product(tractions);
  kernel.lift = to_product(-(half_mixed_mass * tractions).transpose());
  kernel.test = to_product(test);
  kernel.law = law;
  kernel.law.n_points = lower.size();
  if (law.sampled) {
    const RealMatrix to_points = values_at(lower, sampled_stiffness_rule(method).points);
    kernel.law.n_points = to_points.rows();
    kernel.to_points = to_product(repeat_on_diagonal(to_points, 3));
    kernel.from_points = to_product(repeat_on_diagonal(to_points, 3).transpose());
  }
  kernel.offsets = trace_offsets(fine, coarse, lanes);
  return kernel;
}

std::uint32_t first_offset(const DgKernel &kernel, unsigned face,
                           const std::array<unsigned, 3> &matching_vertices) {
  const unsigned permutation =
      2 * matching_vertices[0] + (matching_vertices[1] > matching_vertices[2] ? 1 : 0);
  return (6 * face + permutation) * (kernel.n_values + kernel.n_tractions);
}

void append_triangle(const RealMatrix &symmetric, std::vector<double> &coefficients) {
  for (Index i = 0; i < symmetric.rows(); ++i)
    for (Index j = i; j < symmetric.cols(); ++j)
      coefficients.push_back(symmetric(i, j));
}

std::vector<double> law_coefficients(const Law &law, const Mat3 &jacobian, double volume,
                                     const CellMaterial &material, const CellRule &rule) {
  using Voigt = Eigen::Matrix<double, 6, 6>;
  const Mat3 inverse = jacobian.inverse();
  const auto m = static_cast<Index>(law.n_components);
  std::vector<double> coefficients;
  for (Index k = 0; k < m * m && law.has_jacobian(); ++k)
    coefficients.push_back(jacobian(k % m, k / m));
  const auto append = [&](const Material<3> &at_point, double weight) {
    if (law.curved) {
      append_triangle(weight / jacobian.determinant() *
                          stiffness_matrix(pulled_back(at_point, jacobian)),
                      coefficients);
      return;
    }
    if (m == 1) {
      // The mean of a layered fluid is anisotropic.
      const Mat3 own =
          Mat3::NullaryExpr([&](Index i, Index j) { return at_point.stiffness(0, i, 0, j); });
      append_triangle(weight * inverse * own * inverse.transpose(), coefficients);
      return;
    }
    Voigt stiffness;
    Voigt change; // of stress, from physical to reference components
    for (Index k = 0; k < 6; ++k)
      for (Index l = 0; l < 6; ++l) {
        const auto [e, d] = voigt_pairs[k];
        const auto [a, i] = voigt_pairs[l];
        stiffness(k, l) = at_point.stiffness(e, d, a, i);
        change(k, l) = inverse(e, a) * inverse(d, i) + (a != i ? inverse(e, i) * inverse(d, a) : 0);
      }
    const Voigt all = weight * change.lazyProduct(stiffness).eval().lazyProduct(change.transpose());
    constexpr std::array<Index, 3> in_plane{0, 1, 5};
    append_triangle(m == 3 ? RealMatrix(all) : RealMatrix(all(in_plane, in_plane)), coefficients);
  };
  if (material.samples.empty())
    append(material.mean, volume);
  for (std::size_t q = 0; q < material.samples.size(); ++q)
    append(material.samples[q], volume * rule.weights[q]);
  return coefficients;
}

} // namespace tetwave::internal
