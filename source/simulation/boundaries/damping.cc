#include "simulation/boundaries/damping.h"

namespace tetwave::internal {

namespace {

/// The share of a face that each node of a lumped element stands for: the integral of its function,
/// or if those are not all positive, its part of the diagonal of the face's mass matrix.
RealVector face_weights(const Basis &basis, unsigned face) {
  const CellRule rule = on_face(face, gauss_face_rule(2 * basis.max_degree(), basis.dim));
  const RealMatrix values = basis.values(rule.points);
  const RealVector squares = values.cwiseAbs2().transpose() * rule.weight_vector();
  const RealVector integrals = values.transpose() * rule.weight_vector();
  const Eigen::ArrayX<bool> is_on_face = squares.array() > 1e-14;
  return is_on_face.select((is_on_face && integrals.array() < 1e-10).any()
                               ? RealVector(squares / squares.sum())
                               : integrals,
                           0);
}

RealMatrix face_impedance(const Space &space, std::uint32_t side, const Barycentric &point) {
  const Vec3 area = space.part.map(side / 4).area_vector(side % 4, point);
  RealMatrix terms = area.norm() * impedance(space.medium.at(side / 4, point), area.normalized());
  terms.conservativeResizeLike(
      RealMatrix::Zero(space.n_components, space.n_components)); // for a fluid
  return terms;
}

} // namespace

Damping::Damping(const Space &space, const Sides &absorbing, const Sponge &sponge, double step)
    : half_step(step / 2), n_threads(static_cast<int>(space.layout.workers.size())) {
  if (!any_of_ranks(space.part.comm, !absorbing.empty()))
    return;
  if (space.method.is_mass_lumped())
    add_nodal_blocks(space, absorbing, sponge);
  else
    add_cell_blocks(space, absorbing, sponge);
  single_memory.resize(singles.size());
  memory.resize(entries.size());
}

void Damping::add_block(const std::vector<std::size_t> &block_entries, const RealMatrix &rates,
                        bool owned) {
  trace += owned ? rates.trace() : 0;
  if (rates.isDiagonal(1e-14)) {
    for (Index i = 0; i < rates.rows(); ++i)
      if (rates(i, i) > 0) {
        singles.push_back(block_entries[i]);
        single_factors.push_back(1 / (1 + half_step * rates(i, i)));
      }
    return;
  }
  blocks.push_back({entries.size(), inverses.size(), rates.rows()});
  entries.insert(entries.end(), block_entries.begin(), block_entries.end());
  const RealMatrix factors =
      inverse(RealMatrix::Identity(rates.rows(), rates.rows()) + half_step * rates);
  inverses.insert(inverses.end(), factors.data(), factors.data() + factors.size());
}

void Damping::add_nodal_blocks(const Space &space, const Sides &absorbing, const Sponge &sponge) {
  const NodeLayout &layout = space.layout;
  const Index m = space.n_components;
  Field of_sponge(layout.stride);
  std::map<std::size_t, RealMatrix> of_faces;
  collectively(space.part.comm, [&] {
    const std::array weights{face_weights(space.basis, 0), face_weights(space.basis, 1),
                             face_weights(space.basis, 2), face_weights(space.basis, 3)};
    for (const std::uint32_t side : absorbing) {
      RealMatrix terms;
      for (Index i = 0; i < space.basis.size(); ++i)
        if (const double weight = weights[side % 4](i); weight > 0) {
          if (terms.size() == 0 || space.medium.varies_in(side / 4) ||
              space.part.is_curved(side / 4))
            terms = face_impedance(space, side, space.mass_points.points[i]);
          of_faces.try_emplace(layout.node(side / 4, i), RealMatrix::Zero(m, m)).first->second +=
              weight * terms;
        }
    }
    for (std::size_t cell = 0; cell < space.part.n_owned; ++cell) {
      const RealVector terms = sponge.weights(cell);
      for (Index i = 0; i < terms.size(); ++i)
        of_sponge[layout.node(cell, i)] += terms(i);
    }
  });
  layout.sum_shared(of_sponge.data(), 1);
  for (Index k = 0; k < m * m && n_ranks(space.part.comm) > 1; ++k) {
    Field sums(layout.stride);
    for (const auto &[node, terms] : of_faces)
      sums[node] = terms(k);
    layout.sum_shared(sums.data(), 1);
    for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
      if (sums[node] != 0 || of_faces.count(node) > 0)
        of_faces.try_emplace(node, RealMatrix::Zero(m, m)).first->second(k) = sums[node];
  }
  std::vector<std::size_t> of_node(m);
  auto next = of_faces.begin();
  for (std::size_t node = 0; node < layout.n_nodes; ++node) {
    const bool is_on_face = next != of_faces.end() && next->first == node;
    if (!is_on_face && of_sponge[node] == 0)
      continue;
    RealMatrix terms = of_sponge[node] * RealMatrix::Identity(m, m);
    if (is_on_face)
      terms += (next++)->second;
    for (Index a = 0; a < m; ++a)
      of_node[a] = a * layout.stride + node;
    add_block(of_node, space.inverse_mass[node] * terms, layout.owns(node));
  }
}

void Damping::add_cell_blocks(const Space &space, const Sides &absorbing, const Sponge &sponge) {
  const Index m = space.n_components;
  const Index n = space.basis.size();
  const RealMatrix shapes = space.basis.values(space.mass_points.points);
  std::array<RealMatrix, 4> on_faces;
  for (unsigned face = 0; face < 4; ++face) {
    const CellRule rule = on_face(face, gauss_face_rule(2 * space.method.degree(), space.part.dim));
    on_faces[face] =
        rule.weight_vector().cwiseSqrt().asDiagonal() * space.basis.values(rule.points);
  }
  const auto add_cell = [&](std::size_t cell, const RealMatrix &terms) {
    // Components that do not couple get blocks of their own.
    const Index size =
        m == 3 && terms.topRightCorner(2 * n, n).isZero(0) && terms.block(0, n, n, n).isZero(0)
            ? n
            : m * n;
    for (Index first = 0; first < m * n; first += size) {
      std::vector<std::size_t> of_block;
      for (Index k = first; k < first + size; ++k)
        of_block.push_back(k / n * space.layout.stride + space.layout.node(cell, k % n));
      add_block(of_block,
                space.inverse_mass[space.layout.node(cell, 0)] *
                    terms.block(first, first, size, size),
                true);
    }
  };
  collectively(space.part.comm, [&] {
    auto side = absorbing.begin();
    for (std::size_t cell = 0; cell < space.part.n_owned; ++cell) {
      RealMatrix terms;
      const auto add_terms = [&](const RealMatrix &by_components, const RealMatrix &root) {
        terms.conservativeResizeLike(RealMatrix::Zero(m * n, m * n));
        const RealMatrix by_functions = root.transpose() * root;
        for (Index k = 0; k < m * m; ++k)
          terms.block(k / m * n, k % m * n, n, n) += by_components(k) * by_functions;
      };
      if (const RealVector weights = sponge.weights(cell); weights.size() > 0)
        add_terms(RealMatrix::Identity(m, m),
                  weights.cwiseSqrt().asDiagonal() * space.in_cell_basis(cell, shapes));
      for (; side != absorbing.end() && *side / 4 == cell; ++side)
        add_terms(face_impedance(space, *side, face_middle(*side % 4, space.part.dim)),
                  space.in_cell_basis(cell, on_faces[*side % 4]));
      if (terms.size() > 0)
        add_cell(cell, terms);
    }
  });
}

template <typename Real>
void Damping::remember(const Real *before, double factor) {
  if (singles.empty() && blocks.empty())
    return;
#pragma omp parallel num_threads(n_threads)
  {
#pragma omp for schedule(static) nowait
    for (std::size_t k = 0; k < singles.size(); ++k)
      single_memory[k] = factor * before[singles[k]];
#pragma omp for schedule(static) nowait
    for (std::size_t k = 0; k < entries.size(); ++k)
      memory[k] = factor * before[entries[k]];
  }
}

template <typename Real>
void Damping::apply(Real *after, Real *total) const {
  if (singles.empty() && blocks.empty())
    return;
  const auto set = [&](std::size_t entry, double value) {
    if (total != nullptr)
      total[entry] += static_cast<Real>(value - after[entry]);
    after[entry] = static_cast<Real>(value);
  };
#pragma omp parallel num_threads(n_threads)
  {
#pragma omp for schedule(static) nowait
    for (std::size_t k = 0; k < singles.size(); ++k)
      set(singles[k],
          single_memory[k] + single_factors[k] * (after[singles[k]] - single_memory[k]));
    std::vector<double> change;
#pragma omp for schedule(static) nowait
    for (const Block &block : blocks) {
      const std::size_t *indices = &entries[block.first_entry];
      const double *before = &memory[block.first_entry];
      change.resize(block.size);
      for (Index i = 0; i < block.size; ++i)
        change[i] = after[indices[i]] - before[i];
      using Values = Eigen::Map<const RealVector>;
      for (Index i = 0; i < block.size; ++i) // the block is symmetric
        set(indices[i],
            before[i] + Values(&inverses[block.first_value + i * block.size], block.size)
                            .dot(Values(change.data(), block.size)));
    }
  }
}

template void Damping::remember(const double *, double);
template void Damping::apply(double *, double *) const;
template void Damping::remember(const float *, double);
template void Damping::apply(float *, float *) const;

} // namespace tetwave::internal
