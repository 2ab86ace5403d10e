#include "waves/loads/source_loads.h"

#include "space/functionals.h"
#include "waves/wavelets/wavelet_data.h"

#include <numeric>
#include <unordered_map>

namespace tetwave::internal {

SourceLoads::SourceLoads(const std::vector<SparseField> &shapes,
                         const std::vector<Wavelet> &wavelets) {
  std::unordered_map<const WaveletData *, std::size_t> group_of;
  std::unordered_map<std::size_t, std::size_t> index_of;
  for (std::size_t k = 0; k < shapes.size(); ++k) {
    const WaveletData *data = wavelets[k].data();
    if (data == nullptr || shapes[k].empty())
      continue;
    const auto [group, is_new] = group_of.try_emplace(data, groups.size());
    if (is_new)
      groups.push_back({wavelets[k],
                        {},
                        data->samples && data->samples->values[0] != 0
                            ? -std::numeric_limits<double>::infinity()
                            : data->first_time});
    for (const auto &[entry, value] : shapes[k]) {
      const auto [index, is_first] = index_of.try_emplace(entry, entries.size());
      if (is_first)
        entries.push_back(entry);
      groups[group->second].shape.emplace_back(index->second, value);
    }
  }
  for (Group &group : groups)
    merge_entries(group.shape);
  std::stable_sort(groups.begin(), groups.end(), [](const Group &a, const Group &b) {
    return a.wavelet.data()->last_time < b.wavelet.data()->last_time;
  });
}

void SourceLoads::prepare(std::uint64_t n_steps, double step, unsigned n_terms) {
  const double time = static_cast<double>(n_steps) * step;
  const double reach = (22 + n_terms) * step; // of a filter and of differences
  if (n_settled > 0 && groups[n_settled - 1].wavelet.data()->last_time + reach >= time) {
    n_settled = 0; // the steps have gone back
    settled.clear();
  }
  for (; n_settled < groups.size() && groups[n_settled].wavelet.data()->last_time + reach < time;
       ++n_settled) {
    Group &group = groups[n_settled];
    const double value = group.wavelet(group.wavelet.data()->last_time + reach);
    settled.resize(entries.size());
    for (const auto &[index, weight] : group.shape)
      settled[index] += value * weight;
  }
  changing.clear();
  for (std::size_t k = n_settled; k < groups.size(); ++k)
    if (groups[k].start - reach < time)
      changing.emplace_back(k, groups[k].wavelet.taylor_terms(time, step, n_terms));
}

void SourceLoads::add(const std::vector<double> &weights, AnyField field) const {
  const auto add_to = [&](auto *values) {
    for (std::size_t index = 0; index < settled.size() && weights[0] != 0; ++index)
      values[entries[index]] += weights[0] * settled[index];
    for (const auto &[group, terms] : changing) {
      const double strength = std::inner_product(terms.begin(), terms.end(), weights.begin(), 0.0);
      for (const auto &[index, weight] : groups[group].shape)
        values[entries[index]] += strength * weight;
    }
  };
  std::visit(add_to, field);
}

} // namespace tetwave::internal
