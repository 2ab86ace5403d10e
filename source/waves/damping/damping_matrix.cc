#include "waves/damping/damping_matrix.h"

#include <Eigen/Eigenvalues>

namespace tetwave::internal {

namespace {

/// The integrals over the faces of a lumped element, for a unit area.
struct FaceMasses {
  explicit FaceMasses(const Model &model) {
    const Basis &basis = model.basis;
    const unsigned first = first_face(basis.dim);
    const CellRule rule = on_face(first, gauss_face_rule(2 * basis.max_degree(), basis.dim));
    const RealMatrix values = values_at(basis, rule.points);
    const RealMatrix products = values.transpose() * weights_of(rule).asDiagonal() * values;
    for (Index i = 0; i < basis.size(); ++i)
      if (products(i, i) > 1e-14)
        nodes[first].push_back(i);
    for (unsigned face = first + 1; face < 4; ++face)
      nodes[face] = matching_nodes(model.mass_points.points, first, face);
    exact = products(nodes[first], nodes[first]);
    const RealVector integrals = exact.rowwise().sum();
    const bool are_positive = integrals.minCoeff() > 1e-10;
    shares = are_positive ? integrals : RealVector(exact.diagonal() / exact.trace());
    lumped = shares;
    if (model.method.degree() < 3)
      return;
    // The corrections converge if the exact matrix is under twice the lumped one. With the
    // integrals one is enough, since the two then agree on constants.
    const auto ratio = [&] { return max_quotient(exact, lumped.asDiagonal()); };
    n_corrections = are_positive && ratio() < 1.5 ? 1 : 11;
    if (n_corrections > 1) {
      lumped = exact.diagonal();
      lumped *= ratio() / 1.6;
    }
  }

  /// By face, in one order.
  std::array<std::vector<Index>, 4> nodes;
  RealMatrix exact;
  /// Each node's share of the face.
  RealVector shares;
  /// The diagonal that the blocks take.
  RealVector lumped;
  unsigned n_corrections = 0;

private:
  /// The images of the nodes of one face when its opposite vertex and that of another swap.
  std::vector<Index> matching_nodes(const std::vector<Barycentric> &points, unsigned from,
                                    unsigned to) const {
    std::vector<Index> found;
    for (const Index node : nodes[from]) {
      Barycentric image = points[node];
      std::swap(image[vertex_opposite(from)], image[vertex_opposite(to)]);
      const auto distance = [&](const Barycentric &point) {
        return (Eigen::Vector4d(point.data()) - Eigen::Vector4d(image.data())).norm();
      };
      found.push_back(std::min_element(points.begin(), points.end(),
                                       [&](const Barycentric &a, const Barycentric &b) {
                                         return distance(a) < distance(b);
                                       }) -
                      points.begin());
    }
    return found;
  }
};

/// For a material with one unknown, a wall's impedance takes the place of density times speed.
RealMatrix face_impedance(const Equation &equation, std::uint32_t side, const Barycentric &point) {
  const Model &model = *equation.model;
  const Vec3 area = model.part.map(side / 4).area_vector(side % 4, point);
  const Material<3> material = model.medium.at(side / 4, point);
  RealMatrix terms = impedance(material, area.normalized());
  if (const auto wall = equation.walls.find(side); wall != equation.walls.end()) {
    const auto [across, along] = wall->second;
    const Mat3 of_solid =
        along * Mat3::Identity() + (across - along) / area.squaredNorm() * area * area.transpose();
    terms = terms.rows() == 1 ? RealMatrix(RealMatrix::Constant(1, 1, 1 / across))
                              : RealMatrix(of_solid.topLeftCorner(terms.rows(), terms.rows()));
  }
  terms *= area.norm();
  terms.conservativeResizeLike(
      RealMatrix::Zero(model.n_components, model.n_components)); // for a fluid
  return terms;
}

RealMatrix square_root(const RealMatrix &symmetric) {
  const auto [values, vectors] = eigenpairs(symmetric);
  return vectors * values.cwiseMax(0).cwiseSqrt().asDiagonal() * vectors.transpose();
}

} // namespace

void BlockDiagonal::append(const RealMatrix &block) {
  if (!block.isDiagonal(1e-14)) {
    blocks.push_back({length(diagonal), block.rows(), values.size()});
    values.insert(values.end(), block.data(), block.data() + block.size());
  }
  for (Index i = 0; i < block.rows(); ++i)
    diagonal.push_back(block(i, i));
}

BlockDiagonal BlockDiagonal::inverse_of_one_plus(double factor) const {
  BlockDiagonal result = *this;
  for (double &value : result.diagonal)
    value = 1 / (1 + factor * value);
  for (const Block &block : blocks) {
    Eigen::Map<RealMatrix> own(&result.values[block.first_value], block.size, block.size);
    own = inverse(RealMatrix::Identity(block.size, block.size) + factor * own);
  }
  return result;
}

RealVector BlockDiagonal::times(const RealVector &x, int n_threads) const {
  using Values = Eigen::Map<const RealVector>;
  RealVector y = x.cwiseProduct(Values(diagonal.data(), length(diagonal)));
#pragma omp parallel for schedule(static) num_threads(n_threads) if (values.size() > 10000)
  for (const Block &block : blocks)
    for (Index i = 0; i < block.size; ++i)
      y(block.first_row + i) = Values(&values[block.first_value + i * block.size], block.size)
                                   .dot(x.segment(block.first_row, block.size));
  return y;
}

DampingMatrix::DampingMatrix(const Equation &equation)
    : model(*equation.model), n_threads(static_cast<int>(model.layout.workers.size())),
      is_on(
          any_of_ranks(model.part.comm, !equation.absorbing.empty() || equation.damping.weights)) {
  if (!is_on)
    return;
  if (model.method.is_mass_lumped())
    add_nodal_blocks(equation);
  else
    add_cell_blocks(equation);
  inverse_masses.resize(length(entries));
  owned_masses.resize(length(entries));
  for (Index k = 0; k < length(entries); ++k) {
    const std::size_t node = entries[k] % model.layout.stride;
    inverse_masses(k) = model.inverse_mass[node];
    owned_masses(k) = model.layout.owns(node) && inverse_masses(k) > 0 ? 1 / inverse_masses(k) : 0;
  }
}

void DampingMatrix::add_nodal_blocks(const Equation &equation) {
  const Sides &absorbing = equation.absorbing;
  const VolumeDamping &volume = equation.damping;
  const NodeLayout &layout = model.layout;
  const Index m = model.n_components;
  const FaceMasses masses(model);
  n_corrections = masses.n_corrections;
  face_excess = RealMatrix(masses.lumped.asDiagonal()) - masses.exact;
  Field of_cells(layout.stride);
  std::map<std::size_t, RealMatrix> of_faces;
  collectively(model.part.comm, [&] {
    for (const std::uint32_t side : absorbing) {
      RealMatrix terms;
      RealMatrix root;
      for (Index k = 0; k < masses.lumped.size(); ++k) {
        const Index i = masses.nodes[side % 4][k];
        if (k == 0 || model.medium.varies_in(side / 4) || model.part.is_curved(side / 4)) {
          terms = face_impedance(equation, side, model.mass_points.points[i]);
          root = n_corrections > 0 ? square_root(terms) : RealMatrix();
        }
        const std::size_t node = layout.node(side / 4, i);
        of_faces.try_emplace(node, RealMatrix::Zero(m, m)).first->second +=
            masses.lumped(k) * terms;
        trace += model.inverse_mass[node] * masses.shares(k) * terms.trace();
        face_nodes.push_back({side, i, masses.lumped(k), static_cast<std::uint32_t>(node)});
        face_roots.insert(face_roots.end(), root.data(), root.data() + root.size());
      }
    }
    for (std::size_t cell = 0; cell < model.part.n_owned && volume.weights; ++cell) {
      const RealVector terms = volume.weights(cell);
      for (Index i = 0; i < terms.size(); ++i) {
        of_cells[layout.node(cell, i)] += terms(i);
        trace += model.inverse_mass[layout.node(cell, i)] * terms(i) * static_cast<double>(m);
      }
    }
  });
  layout.sum_shared(of_cells.data(), 1);
  for (Index k = 0; k < m * m && n_ranks(model.part.comm) > 1; ++k) {
    Field sums(layout.stride);
    for (const auto &[node, terms] : of_faces)
      sums[node] = terms(k);
    layout.sum_shared(sums.data(), 1);
    for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
      if (sums[node] != 0 || of_faces.count(node) > 0)
        of_faces.try_emplace(node, RealMatrix::Zero(m, m)).first->second(k) = sums[node];
  }
  std::vector<std::uint32_t> place_of(layout.n_nodes);
  auto next = of_faces.begin();
  for (std::size_t node = 0; node < layout.n_nodes; ++node) {
    const bool is_on_face = next != of_faces.end() && next->first == node;
    if (!is_on_face && of_cells[node] == 0)
      continue;
    RealMatrix terms = of_cells[node] * RealMatrix::Identity(m, m);
    if (is_on_face)
      terms += (next++)->second;
    place_of[node] = entries.size();
    for (Index a = 0; a < m; ++a)
      entries.push_back(a * layout.stride + node);
    blocks.append(model.inverse_mass[node] * terms);
  }
  for (FaceNode &own : face_nodes)
    own.place = place_of[own.place];
}

void DampingMatrix::add_cell_blocks(const Equation &equation) {
  const Sides &absorbing = equation.absorbing;
  const VolumeDamping &volume = equation.damping;
  const Index m = model.n_components;
  const Index n = model.basis.size();
  const RealMatrix shapes = values_at(model.basis, model.mass_points.points);
  std::array<RealMatrix, 4> on_faces;
  for (unsigned face = 0; face < 4; ++face) {
    const CellRule rule = on_face(face, gauss_face_rule(2 * model.method.degree(), model.part.dim));
    on_faces[face] =
        weights_of(rule).cwiseSqrt().asDiagonal() * values_at(model.basis, rule.points);
  }
  const auto add_cell = [&](std::size_t cell, const RealMatrix &terms) {
    // Components that do not couple get blocks of their own.
    const Index size =
        m == 3 && terms.topRightCorner(2 * n, n).isZero(0) && terms.block(0, n, n, n).isZero(0)
            ? n
            : m * n;
    for (Index first = 0; first < m * n; first += size) {
      for (Index k = first; k < first + size; ++k)
        entries.push_back(k / n * model.layout.stride + model.layout.node(cell, k % n));
      const RealMatrix rates =
          model.inverse_mass[model.layout.node(cell, 0)] * terms.block(first, first, size, size);
      blocks.append(rates);
      trace += rates.trace();
    }
  };
  collectively(model.part.comm, [&] {
    auto side = absorbing.begin();
    for (std::size_t cell = 0; cell < model.part.n_owned; ++cell) {
      RealMatrix terms;
      const auto add_terms = [&](const RealMatrix &by_components, const RealMatrix &root) {
        terms.conservativeResizeLike(RealMatrix::Zero(m * n, m * n));
        const RealMatrix by_functions = root.transpose() * root;
        for (Index k = 0; k < m * m; ++k)
          terms.block(k / m * n, k % m * n, n, n) += by_components(k) * by_functions;
      };
      if (const RealVector weights = volume.weights ? volume.weights(cell) : RealVector();
          weights.size() > 0)
        add_terms(RealMatrix::Identity(m, m),
                  weights.cwiseSqrt().asDiagonal() * model.in_cell_basis(cell, shapes));
      for (; side != absorbing.end() && *side / 4 == cell; ++side)
        add_terms(face_impedance(equation, *side, face_middle(*side % 4, model.part.dim)),
                  model.in_cell_basis(cell, on_faces[*side % 4]));
      if (terms.size() > 0)
        add_cell(cell, terms);
    }
  });
}

void DampingMatrix::sum_shared(RealVector &x) const {
  const NodeLayout &layout = model.layout;
  if (layout.exchange.peers.empty())
    return;
  shared.resize(model.size());
  // The entries go by node, and shared nodes come last.
  Index first = x.size();
  for (; first > 0 && entries[first - 1] % layout.stride >= layout.first_shared; --first)
    shared[entries[first - 1]] = x(first - 1);
  layout.sum_shared(shared.data(), model.n_components);
  for (Index k = first; k < x.size(); ++k)
    x(k) = shared[entries[k]];
}

RealVector DampingMatrix::excess(const RealVector &x) const {
  const Index m = model.n_components;
  const Index n = face_excess.rows();
  const Index n_faces = length(face_nodes) / n;
  RealVector loads(n_faces * n * m);
  const auto multiply = [&](auto size) {
    constexpr int width = decltype(size)::value;
    using Root = Eigen::Map<const Eigen::Matrix<double, width, width>>;
    using Values = Eigen::Matrix<double, Eigen::Dynamic, width, Eigen::ColMajor, 200, width>;
#pragma omp parallel for schedule(static) num_threads(n_threads) if (n_faces > 100)
    for (Index face = 0; face < n_faces; ++face) {
      const auto root = [&](Index k) { return Root(&face_roots[(face * n + k) * m * m]); };
      Values given(n, width);
      for (Index k = 0; k < n; ++k)
        given.row(k) = root(k) * x.segment<width>(face_nodes[face * n + k].place);
      const Values sums = face_excess.lazyProduct(given);
      for (Index k = 0; k < n; ++k)
        loads.segment<width>((face * n + k) * m) = root(k) * sums.row(k).transpose();
    }
  };
  if (m == 1)
    multiply(std::integral_constant<int, 1>());
  else if (m == 2)
    multiply(std::integral_constant<int, 2>());
  else
    multiply(std::integral_constant<int, 3>());
  RealVector y = RealVector::Zero(x.size());
  for (Index k = 0; k < length(face_nodes); ++k)
    for (Index a = 0; a < m; ++a)
      y(face_nodes[k].place + a) += loads(k * m + a);
  sum_shared(y);
  return y.cwiseProduct(inverse_masses);
}

void DampingMatrix::add_root_slopes(const RealVector &left, const RealVector &right,
                                    std::vector<double> &slopes) const {
  const Index m = model.n_components;
  const Index n = face_excess.rows();
  slopes.resize(face_roots.size());
  RealMatrix given(m, n);
  RealMatrix sums(m, n);
  for (Index first = 0; first < length(face_nodes); first += n)
    for (const auto &[one, other] : {std::pair{&left, &right}, {&right, &left}}) {
      for (Index k = 0; k < n; ++k)
        given.col(k) = Eigen::Map<const RealMatrix>(&face_roots[(first + k) * m * m], m, m)
                           .lazyProduct(other->segment(face_nodes[first + k].place, m));
      sums = given.lazyProduct(face_excess);
      for (Index k = 0; k < n; ++k)
        Eigen::Map<RealMatrix>(&slopes[(first + k) * m * m], m, m) +=
            one->segment(face_nodes[first + k].place, m).lazyProduct(sums.col(k).transpose());
    }
}

RealVector DampingMatrix::times(const RealVector &x) const {
  RealVector y = blocks.times(x, n_threads);
  if (n_corrections > 0)
    y -= excess(x);
  return y;
}

double DampingMatrix::dot(const RealVector &a, const RealVector &b) const {
  return sum_over(model.part.comm, a.cwiseProduct(owned_masses).dot(b));
}

} // namespace tetwave::internal
