#pragma once

#include "base/errors.h"
#include "waves/probes/probe.h"

namespace tetwave::internal::probes {

/// The change of length of each gauge, over that length. Collective.
inline std::vector<std::vector<Channel>> fibre_strains(const Model &model,
                                                       const std::vector<Receiver<3>> &receivers) {
  std::vector<Vec3> corners;
  std::vector<Vec3> weights;
  std::vector<std::size_t> owners;
  for (std::size_t k = 0; k < receivers.size(); ++k) {
    const std::size_t first = corners.size();
    double total = 0;
    for (const Coordinates<3> &corner : receivers[k].gauge) {
      const Vec3 piece =
          to_vec3(corner) - (corners.size() > first ? corners.back() : to_vec3(corner));
      if (corners.size() > first)
        weights.back() -= piece.normalized();
      corners.push_back(to_vec3(corner));
      weights.push_back(piece.normalized());
      owners.push_back(k);
      total += piece.norm();
    }
    if (!(total > 0))
      reject("{} is not on a fibre, and so has no fibre strain", describe_receiver(receivers, k));
    for (std::size_t i = first; i < corners.size(); ++i)
      weights[i] /= total;
  }
  const auto name = [&](std::size_t i) {
    return "The gauge of " + describe_receiver(receivers, owners[i]);
  };
  auto locations = locate(model.part, corners, name);
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(model.medium, model.part.comm, locations);
  std::vector<std::vector<Channel>> channels(receivers.size(), std::vector<Channel>(1));
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (in_fluid[i])
      reject("{} reaches into a fluid, which does not stretch a fibre", name(i));
    add_terms(
        model, terms_at(model, locations[i], false),
        [&](std::size_t) { return RealMatrix(weights[i].head(model.n_components)); },
        channels[owners[i]][0].functional);
  }
  return channels;
}

} // namespace tetwave::internal::probes
