#pragma once

#include "waves/probes/probe.h"

namespace tetwave::internal::probes {

/// Half of d u_a / d x_b, plus `sign` times half of d u_b / d x_a.
inline Channel half_sum(const Probe &probe, Index a, Index b, double sign) {
  RealMatrix weights = RealMatrix::Zero(probe.model.n_components, 4);
  weights(a, b + 1) += 0.5;
  weights(b, a + 1) += 0.5 * sign;
  return {probe.combine([&](const Material<3> &) { return weights; })};
}

inline std::vector<Channel> strain(const Probe &probe) {
  std::vector<Channel> channels;
  for (const auto &[a, b] : {std::pair{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}})
    if (b < static_cast<int>(probe.model.part.dim))
      channels.push_back(half_sum(probe, a, b, 1));
  return channels;
}

inline std::vector<Channel> stress(const Probe &probe) {
  std::vector<Channel> channels;
  const unsigned dim = probe.model.part.dim;
  for (const auto &pair : {std::pair{0U, 0U}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}})
    if (pair.second < dim)
      channels.push_back({probe.combine_stresses([&](const Material<3> &solid) -> RealMatrix {
        return RealMatrix::NullaryExpr(dim, 4, [&](Index b, Index j) {
          return j > 0 ? solid.stiffness(pair.first, pair.second, b, j - 1) : 0;
        });
      })});
  return channels;
}

/// The derivative in time of another quantity.
template <std::vector<Channel> (*quantity)(const Probe &)>
std::vector<Channel> rate_of(const Probe &probe) {
  std::vector<Channel> channels = quantity(probe);
  for (Channel &channel : channels)
    ++channel.time_order;
  return channels;
}

/// Half the curl.
inline std::vector<Channel> rotation(const Probe &probe) {
  if (probe.model.part.dim == 2)
    return {half_sum(probe, 1, 0, -1)};
  return {half_sum(probe, 2, 1, -1), half_sum(probe, 0, 2, -1), half_sum(probe, 1, 0, -1)};
}

} // namespace tetwave::internal::probes
