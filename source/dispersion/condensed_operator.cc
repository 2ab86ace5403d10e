#include "dispersion/condensed_operator.h"

#include <numeric>
#include <set>

namespace tetwave::internal {
namespace {

using Entry = decltype(BlochOperator::matrix)::InnerIterator;

/// Greedily, those with the fewest phased couplings first.
std::vector<bool> choose_inner(const BlochOperator &op) {
  std::vector<std::vector<Index>> phased(op.size());
  for (Index row = 0; row < op.size(); ++row)
    for (Entry entry(op.matrix, row); entry; ++entry)
      if (entry.col() >= op.size())
        phased[row].push_back(op.images[entry.col()].unknown);
  std::vector<Index> order(op.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](Index a, Index b) { return phased[a].size() < phased[b].size(); });
  std::vector<bool> is_inner(op.size());
  for (const Index i : order)
    is_inner[i] = std::none_of(phased[i].begin(), phased[i].end(),
                               [&](Index j) { return j == i || is_inner[j]; });
  return is_inner;
}

} // namespace

CondensedOperator::CondensedOperator(const BlochOperator &original)
    : original(original), position_in_outer(original.size(), -1) {
  const std::vector<bool> is_inner = choose_inner(original);
  for (Index i = 0; i < original.size(); ++i) {
    if (!is_inner[i])
      position_in_outer[i] = length(outer);
    (is_inner[i] ? inner : outer).push_back(i);
  }

  // Columns for the inner unknowns, then for the links.
  std::vector<Index> column_of(original.images.size(), -1);
  for (Index i = 0; i < length(inner); ++i)
    column_of[inner[i]] = i;
  std::set<std::pair<Index, Index>> linked;
  for (const Index row : inner)
    for (Entry entry(original.matrix, row); entry; ++entry)
      if (column_of[entry.col()] < 0)
        linked.emplace(position_in_outer[original.images[entry.col()].unknown], entry.col());
  for (const auto &[position, image] : linked) {
    column_of[image] = length(inner) + length(links);
    links.push_back({image, position});
  }
  RealMatrix rows = RealMatrix::Zero(length(inner), length(inner) + length(links));
  for (Index i = 0; i < length(inner); ++i)
    for (Entry entry(original.matrix, inner[i]); entry; ++entry)
      rows(i, column_of[entry.col()]) = entry.value();
  modes = eigenpairs(RealMatrix(rows.leftCols(length(inner))));
  coupling = modes.vectors.transpose() * rows.rightCols(length(links));
}

ComplexMatrix CondensedOperator::from_original(const ComplexMatrix &vectors) const {
  ComplexMatrix result(vectors.rows(), vectors.cols());
  result << multiply_transposed(modes.vectors, vectors(inner, Eigen::all)),
      vectors(outer, Eigen::all);
  return result;
}

ComplexMatrix CondensedOperator::to_original(const ComplexMatrix &vectors) const {
  ComplexMatrix result(vectors.rows(), vectors.cols());
  result(inner, Eigen::all) = multiply(modes.vectors, vectors.topRows(length(inner)));
  result(outer, Eigen::all) = vectors.bottomRows(length(outer));
  return result;
}

std::shared_ptr<const CondensedOperator::Level> CondensedOperator::level(double shift) const {
  {
    const std::lock_guard lock(mutex);
    const auto found = std::find_if(recent_levels.begin(), recent_levels.end(),
                                    [&](const auto &l) { return l->shift == shift; });
    if (found != recent_levels.end()) {
      recent_levels.splice(recent_levels.begin(), recent_levels, found);
      return recent_levels.front();
    }
  }
  const RealVector inverse_gaps = (modes.values.array() - shift).inverse();
  auto result = std::make_shared<const Level>(
      Level{shift, inverse_gaps, coupling.transpose() * (inverse_gaps.asDiagonal() * coupling)});
  const std::lock_guard lock(mutex);
  constexpr std::size_t n_kept = 10;
  recent_levels.push_front(result);
  recent_levels.resize(std::min(recent_levels.size(), n_kept));
  return result;
}

CondensedOperator::AtWaveVector::AtWaveVector(const CondensedOperator &parent,
                                              const Vec3 &wave_vector)
    : parent(parent), link_phases(parent.links.size()),
      outer_block(ComplexMatrix::Zero(length(parent.outer), length(parent.outer))) {
  const BlochOperator &op = parent.original;
  const ComplexVector phases = op.phases(wave_vector);
  for (Index g = 0; g < link_phases.size(); ++g)
    link_phases(g) = phases(parent.links[g].image);
  for (Index i = 0; i < outer_block.rows(); ++i)
    for (Entry entry(op.matrix, parent.outer[i]); entry; ++entry)
      if (const Index j = parent.position_in_outer[op.images[entry.col()].unknown]; j >= 0)
        outer_block(j, i) += entry.value() * std::conj(phases(entry.col()));
}

ComplexMatrix
CondensedOperator::AtWaveVector::inner_from_outer(const ComplexMatrix &outer_part) const {
  ComplexMatrix at_links(link_phases.size(), outer_part.cols());
  for (Index g = 0; g < at_links.rows(); ++g)
    at_links.row(g) = link_phases(g) * outer_part.row(parent.links[g].outer);
  return multiply(parent.coupling, at_links);
}

ComplexMatrix
CondensedOperator::AtWaveVector::outer_from_inner(const ComplexMatrix &inner_part) const {
  const ComplexMatrix at_links = multiply_transposed(parent.coupling, inner_part);
  ComplexMatrix result = ComplexMatrix::Zero(outer_block.rows(), inner_part.cols());
  for (Index g = 0; g < at_links.rows(); ++g)
    result.row(parent.links[g].outer) += std::conj(link_phases(g)) * at_links.row(g);
  return result;
}

ComplexMatrix CondensedOperator::AtWaveVector::apply(const ComplexMatrix &x) const {
  const ComplexMatrix inner_part = x.topRows(length(parent.inner));
  const ComplexMatrix outer_part = x.bottomRows(length(parent.outer));
  ComplexMatrix y(x.rows(), x.cols());
  y << parent.modes.values.asDiagonal() * inner_part + inner_from_outer(outer_part),
      outer_from_inner(inner_part) + outer_block * outer_part;
  return y;
}

HermitianFactors CondensedOperator::AtWaveVector::factorize(const Level &level) const {
  // Only the lower triangle is read, and the links are in the order of their outer unknowns.
  ComplexMatrix complement = outer_block;
  const Index n_links = link_phases.size();
  ComplexVector column(n_links);
  for (Index first = 0, last = 0; first < n_links; first = last) {
    const Index j = parent.links[first].outer;
    const Index n = n_links - first;
    column.tail(n).setZero();
    for (; last < n_links && parent.links[last].outer == j; ++last)
      column.tail(n) += link_phases(last) * level.correction.col(last).tail(n);
    column.tail(n).array() *= link_phases.tail(n).array().conjugate();
    for (Index g = first; g < n_links; ++g)
      complement(parent.links[g].outer, j) -= column(g);
  }
  complement.diagonal().array() -= level.shift;
  return HermitianFactors(std::move(complement));
}

std::function<ComplexMatrix(const ComplexMatrix &)>
CondensedOperator::AtWaveVector::inverse(double shift) const {
  const std::shared_ptr<const Level> level = parent.level(shift);
  return [this, level, factors = factorize(*level)](const ComplexMatrix &x) {
    const ComplexMatrix inner_part =
        level->inverse_gaps.asDiagonal() * x.topRows(length(parent.inner));
    const ComplexMatrix outer_part =
        factors.solve(x.bottomRows(length(parent.outer)) - outer_from_inner(inner_part));
    ComplexMatrix y(x.rows(), x.cols());
    y << inner_part - level->inverse_gaps.asDiagonal() * inner_from_outer(outer_part), outer_part;
    return y;
  };
}

Index CondensedOperator::AtWaveVector::n_eigenvalues_below(double shift) const {
  return (parent.modes.values.array() < shift).count() +
         factorize(*parent.level(shift)).n_negative_eigenvalues();
}

} // namespace tetwave::internal
