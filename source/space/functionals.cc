#include "space/functionals.h"

#include <unordered_map>

namespace tetwave::internal {

std::vector<CellTerm> terms_at(const Model &model, const std::vector<Location> &holders,
                               bool with_gradient) {
  std::vector<CellTerm> terms;
  for (const Location &at : holders) {
    RealMatrix rows(with_gradient ? 4 : 1, model.basis.size());
    rows.row(0) = values_at(model.basis, {at.point});
    if (with_gradient) {
      const std::array<RealMatrix, 3> slopes = gradients_at(model.basis, {at.point});
      rows.bottomRows(3) << slopes[0], slopes[1], slopes[2];
      rows.bottomRows(3) =
          model.part.map(at.cell).jacobian(at.point).inverse().transpose() * rows.bottomRows(3);
    }
    terms.push_back({at.cell, at.share * rows});
  }
  return terms;
}

void add_terms(const Model &model, const std::vector<CellTerm> &terms,
               const std::function<RealMatrix(std::size_t)> &weights, Functional &sum) {
  for (const CellTerm &term : terms) {
    const RealMatrix own = weights(term.cell);
    const RealMatrix values = model.in_cell_basis(term.cell, own * term.rows.topRows(own.cols()));
    const double least = 1e-14 * values.lpNorm<Eigen::Infinity>();
    for (Index i = 0; i < values.cols(); ++i)
      for (Index a = 0; a < values.rows(); ++a)
        if (std::abs(values(a, i)) > least)
          sum.emplace_back(a * model.layout.stride + model.layout.node(term.cell, i), values(a, i));
  }
  merge_entries(sum);
}

std::vector<SparseField> as_accelerations(const Model &model, std::vector<Functional> functionals) {
  const NodeLayout &layout = model.layout;
  std::vector<double> for_all; // functional, global node, component and weight
  for (std::size_t k = 0; k < functionals.size(); ++k) {
    Functional own;
    for (const auto &[entry, weight] : functionals[k])
      if (const std::size_t node = entry % layout.stride, a = entry / layout.stride;
          node < layout.first_shared)
        own.emplace_back(entry, weight);
      else
        for_all.insert(for_all.end(),
                       {static_cast<double>(k), static_cast<double>(layout.global_index(node)),
                        static_cast<double>(a), weight});
    functionals[k] = std::move(own);
  }
  std::unordered_map<std::uint64_t, std::size_t> shared;
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    shared[layout.global_index(node)] = node;
  for_all = gather_all(model.part.comm, for_all);
  const auto whole = [&](std::size_t i) { return static_cast<std::size_t>(for_all[i]); };
  for (std::size_t i = 0; i < for_all.size(); i += 4)
    if (const auto copy = shared.find(whole(i + 1)); copy != shared.end())
      functionals[whole(i)].emplace_back(whole(i + 2) * layout.stride + copy->second,
                                         for_all[i + 3]);
  for (Functional &functional : functionals) {
    merge_entries(functional);
    for (auto &[entry, weight] : functional)
      weight *= model.inverse_mass[entry % layout.stride];
  }
  return functionals;
}

void merge_entries(SparseField &field) {
  std::stable_sort(field.begin(), field.end(),
                   [](const auto &a, const auto &b) { return a.first < b.first; });
  std::size_t kept = 0;
  for (std::size_t k = 0; k < field.size(); ++k)
    if (kept > 0 && field[kept - 1].first == field[k].first)
      field[kept - 1].second += field[k].second;
    else
      field[kept++] = field[k];
  field.resize(kept);
  field.shrink_to_fit();
}

} // namespace tetwave::internal
