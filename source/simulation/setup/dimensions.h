#pragma once

#include "base/simplex.h"
#include "physics/material_tensors.h"
#include "physics/method_data.h"

#include <tetwave/simulation/setup.h>
#include <tetwave/simulation/simulation_mesh.h>

// Below the public classes, a problem of the plane is one of space with z = 0, on a mesh whose
// `dim` is 2. Each with_dimension() goes there or back, and copies what has the dimension already.
namespace tetwave::internal {

template <int to, int from>
Source<to> with_dimension(const Source<from> &source) {
  Source<to> other{with_dimension<to>(source.position),
                   with_dimension<to>(source.force),
                   {},
                   source.wavelet,
                   source.pressure,
                   source.is_part,
                   with_dimension<to>(source.direction),
                   source.time_derivative,
                   source.name};
  for (int a = 0; a < std::min(to, from); ++a)
    other.moment[a] = with_dimension<to>(source.moment[a]);
  return other;
}

template <int to, int from>
Receiver<to> with_dimension(const Receiver<from> &receiver) {
  Receiver<to> other{receiver.name, with_dimension<to>(receiver.position)};
  for (const Coordinates<from> &corner : receiver.gauge)
    other.gauge.push_back(with_dimension<to>(corner));
  for (const AperturePoint<from> &point : receiver.aperture)
    other.aperture.push_back({with_dimension<to>(point.position), with_dimension<to>(point.area)});
  return other;
}

/// For a function of a point and perhaps a time, which gives a material or a field. It may be
/// empty.
template <int to, int from, typename Other, typename Function>
Other function_with_dimension(const Function &function) {
  if constexpr (to == from)
    return function;
  else
    return !function ? Other() : Other([function](const Coordinates<to> &x, auto... time) {
      return with_dimension<to>(function(with_dimension<from>(x), time...));
    });
}

template <int to, int from>
MaterialRegion<to> with_dimension(const MaterialRegion<from> &region) {
  MaterialRegion<to> other(
      function_with_dimension<to, from, typename MaterialRegion<to>::Field>(region.at),
      region.tags);
  if constexpr (to == from) {
    other.quality = region.quality;
  } else {
    if (!region.varies)
      other = MaterialRegion<to>(other.at({}), region.tags);
    if (region.quality)
      other.quality = [at = region.quality](const Coordinates<to> &x) {
        return at(with_dimension<from>(x));
      };
  }
  other.varies = region.varies;
  return other;
}

template <int to, typename Item>
auto with_dimension(const std::vector<Item> &items) {
  std::vector<decltype(with_dimension<to>(items[0]))> others;
  others.reserve(items.size());
  for (const Item &item : items)
    others.push_back(with_dimension<to>(item));
  return others;
}

template <int to, int from>
SimulationSetup<to> with_dimension(const SimulationSetup<from> &setup) {
  const auto field = function_with_dimension<to, from, FieldFunction<to>, FieldFunction<from>>;
  const auto in_time = function_with_dimension<to, from, FieldInTime<to>, FieldInTime<from>>;
  return {with_dimension<to>(setup.method),
          with_dimension<to>(setup.materials),
          setup.boundaries,
          with_dimension<to>(setup.sources),
          field(setup.initial_value),
          field(setup.initial_velocity),
          with_dimension<to>(setup.receivers),
          setup.sampling_interval,
          setup.time,
          setup.operator_kind,
          setup.n_threads,
          setup.precision,
          setup.fit_points,
          setup.attenuation,
          setup.quantities,
          setup.material_samples,
          setup.profile_error,
          in_time(setup.source_field),
          in_time(setup.boundary_values)};
}

template <int to, int from>
SimulationMesh<to> with_dimension(const SimulationMesh<from> &mesh) {
  return SimulationMesh<to>(mesh.shared_data());
}

inline unsigned dimension_of(const SimulationSetup<3> &setup) {
  return dimension_of(setup.method);
}

} // namespace tetwave::internal
