#pragma once

#include "waves/probes/probe.h"

namespace tetwave::internal::probes {

/// The displacement's derivative of this order in time.
template <int order>
std::vector<Channel> motion(const Probe &probe) {
  const Model &model = probe.model;
  const bool is_acoustic = model.n_components == 1;
  if (!probe.is_in_fluid && !is_acoustic)
    return {{probe.combine([](const Material<3> &) { return RealMatrix::Ones(1, 1); }), order,
             model.n_components}};
  // The gradient of a fluid's potential gives the displacement, and that of the pressure -u''.
  std::vector<Channel> channels;
  for (Index d = 1; d <= model.part.dim; ++d)
    channels.push_back({probe.combine([&](const Material<3> &fluid) {
                          return RealMatrix((is_acoustic ? -1 : 1) * fluid.stiffness(0, 0, 0, 0) *
                                            Eigen::RowVector4d::Unit(d));
                        }),
                        is_acoustic ? order - 2 : order});
  return channels;
}

inline std::vector<Channel> normal_velocity(const Probe &probe) {
  const std::vector<Channel> along = motion<1>(probe);
  Channel sum{{}, along[0].time_order};
  for (unsigned d = 0; d < probe.model.part.dim; ++d)
    for (const auto &[entry, weight] : along[along.size() > 1 ? d : 0].functional)
      sum.functional.emplace_back(entry + (along.size() > 1 ? 0 : d * probe.model.layout.stride),
                                  probe.normal[d] * weight);
  return {sum};
}

} // namespace tetwave::internal::probes
