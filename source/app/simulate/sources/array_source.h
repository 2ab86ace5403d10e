#pragma once

#include "app/simulate/sources/source_section.h"
#include "app/simulate/sources/wavelet_keys.h"
#include "simulation/setup/regions.h"
#include "waves/wavelets/spectrum.h"

#include <tetwave/simulation/arrays.h>

// An array of transducers on tagged faces.
namespace tetwave::app::array_source {

using namespace internal;

inline void declare(Parameters &parameters) {
  parameters.declare(
      "Source/Elements", "",
      "Makes an array on the Surface, with its centre at Position: how many elements it has along "
      "its Axis, and perhaps across it. They receive too, as E1, E2 and so on.");
  parameters.declare(
      "Source/Pitch", "",
      "The distance between the centres of elements, and perhaps another across the Axis.");
  parameters.declare("Source/Width", "",
                     "Of an element along the Axis, and perhaps across it; empty means the Pitch. "
                     "A linear array in 3-D needs both.");
  parameters.declare("Source/Axis", "",
                     "The way in which the elements follow each other; empty means x.");
  parameters.declare("Source/Firing", "together",
                     "together; in turn, which is a full matrix capture with a shot for each "
                     "element; or never, for an array that only receives.");
  parameters.declare("Source/Focus", "",
                     "x, y, z: delays the elements so that their waves meet there.");
  parameters.declare("Source/Steering", "",
                     "Or so that their front leans by these degrees from the normal: towards the "
                     "Axis, and perhaps across it.");
  parameters.declare("Source/Element delay", "",
                     "An expression of an element's x, y and z, which is added to its delay.");
  parameters.declare("Source/Speed", "",
                     "For Focus, Steering and Output/Image; empty means that of P waves along the "
                     "normal at the centre.");
}

inline bool is(const SourceSection &keys) {
  return !keys["Elements"].empty();
}

template <int dim>
std::vector<Receiver<3>> elements_of(const SourceSection &keys) {
  for (const char *key : {"Surface", "Position"})
    if (keys[key].empty())
      keys[key].fail("an array needs the tags of its faces as Surface, and its centre as Position");
  const auto numbers = [](const Value &value) { return value.tuple({1, dim - 1}); };
  TransducerArray<dim> array{keys["Surface"].names(),
                             with_dimension<dim>(keys["Position"].point())};
  array.counts.fill(1);
  const std::vector<double> counts = numbers(keys["Elements"]);
  for (std::size_t d = 0; d < counts.size(); ++d)
    array.counts[d] = keys["Elements"]
                          .part(fmt::format("{}", counts[d]))
                          .integer(1, TransducerArray<dim>::max_elements);
  const Value &width = keys[keys["Width"].empty() ? "Pitch" : "Width"];
  if (width.empty())
    width.fail("an array needs one");
  if (dim == 3 && counts.size() == 1 && numbers(width).size() == 1)
    keys["Width"].fail("a linear array needs two numbers: an element's width along the Axis, and "
                       "its length across it");
  const std::vector<double> widths = numbers(width);
  const std::vector<double> pitches = numbers(keys["Pitch"].empty() ? width : keys["Pitch"]);
  for (std::size_t d = 0; d + 1 < dim; ++d)
    std::tie(array.width[d], array.pitch[d]) =
        std::pair(widths[d % widths.size()], pitches[d % pitches.size()]);
  if (!keys["Axis"].empty())
    array.axis = with_dimension<dim>(keys["Axis"].point());
  const SimulationMesh<dim> mesh = with_dimension<dim>(keys.site.mesh());
  std::vector<Receiver<3>> elements =
      with_dimension<3>(keys["Elements"].blame([&] { return array_elements(mesh, array); }));
  for (const Receiver<3> &element : elements) {
    double share = 0;
    for (const AperturePoint<3> &point : element.aperture)
      share += to_vec3(point.area).norm() / (array.width[0] * (dim == 3 ? array.width.back() : 1));
    if (share < 0.99) {
      keys.parameters.warn(
          "cut-element", keys.name + "/Elements",
          fmt::format(
              "has only {:.0f}% of {} on its Surface. That is right only at a plane of symmetry.",
              100 * share, element.name));
      break;
    }
  }
  return elements;
}

/// The mean of the elements' inward normals.
inline Vec3 normal_of(const std::vector<Receiver<3>> &elements) {
  Vec3 sum = Vec3::Zero();
  for (const Receiver<3> &element : elements)
    for (const AperturePoint<3> &point : element.aperture)
      sum += to_vec3(point.area);
  return sum.normalized();
}

inline double speed_of(const SourceSection &keys, const std::vector<Receiver<3>> &elements) {
  if (!keys["Speed"].empty())
    return keys["Speed"].positive();
  const Vec3 normal = normal_of(elements);
  return mean_at_points(keys.site.mesh().data(), keys.site.setup.materials,
                        {to_vec3(elements[elements.size() / 2].position)}, 1,
                        [&](std::size_t, const Material<3> &material) {
                          return RealVector::Constant(
                              1, plane_waves(as_solved(material), normal).values.maxCoeff());
                        })(0, 0);
}

inline std::vector<double> delays_of(const SourceSection &keys,
                                     const std::vector<Receiver<3>> &elements, double speed) {
  std::vector<double> delays(elements.size());
  const Vec3 normal = normal_of(elements);
  if (const Value &focus = keys["Focus"]; !focus.empty()) {
    keys.refuse({"Steering"}, "Focus is set too; remove one of the two");
    if ((to_vec3(focus.point()) - to_vec3(elements[elements.size() / 2].position)).dot(normal) <= 0)
      keys.parameters.warn("focus-behind-array", focus.key,
                           "lies behind the array. Check the sign of its depth.");
    delays = focusing_delays(elements, focus.point(), speed);
  } else if (const Value &steering = keys["Steering"]; !steering.empty()) {
    std::vector<double> angles = steering.tuple({1, steering.dim - 1});
    angles.resize(2);
    if (std::max(std::abs(angles[0]), std::abs(angles[1])) >= 90)
      steering.fail("each angle must be under 90 degrees");
    const Vec3 axis = keys["Axis"].empty() ? Vec3::UnitX() : to_vec3(keys["Axis"].point());
    const Vec3 along = (axis - axis.dot(normal) * normal).normalized();
    Vec3 across = normal.cross(along);
    Index greatest = 0;
    across.cwiseAbs().maxCoeff(&greatest);
    across *= across[greatest] < 0 ? -1 : 1;
    delays = steering_delays(elements,
                             to_coordinates(normal + std::tan(pi / 180 * angles[0]) * along +
                                            std::tan(pi / 180 * angles[1]) * across),
                             speed);
  }
  if (const Value &value = keys["Element delay"]; !value.empty()) {
    const Expression formula = value.expression();
    for (std::size_t k = 0; k < elements.size(); ++k)
      delays[k] += value.blame([&] { return formula(elements[k].position); });
  }
  return delays;
}

/// A delay of a whole period from one element to the next makes a second beam.
inline void warn_of_lobes(const SourceSection &keys, const std::vector<Receiver<3>> &elements,
                          const std::vector<double> &delays, double speed, double frequency) {
  for (std::size_t k = 1;
       k < elements.size() && k < static_cast<std::size_t>(keys["Elements"].numbers()[0]); ++k)
    if (const double pitch =
            (to_vec3(elements[k].position) - to_vec3(elements[k - 1].position)).norm(),
        lag = std::abs(delays[k] - delays[k - 1]);
        lag > 0 && frequency * (pitch / speed + lag) > 1)
      return keys.parameters.warn(
          "grating-lobe", keys.name + "/Pitch",
          fmt::format("is {:.2g} wavelengths, so with these delays the array sends out a second "
                      "beam. A pitch of half a wavelength never does.",
                      frequency * pitch / speed));
}

inline std::vector<SourceGroup> read_array(const SourceSection &keys, bool is_first) {
  keys.refuse({"File", "Profile", "Direction", "Moment tensor", "Strike", "Dip", "Rake", "Moment",
               "Magnitude", "Vertical"},
              "the elements of an array press on their Surface, and have no use for this");
  if (keys.type() != SourceType::automatic && keys.type() != SourceType::pressure)
    keys["Type"].fail("the elements of an array press on their Surface");
  std::vector<Receiver<3>> elements =
      keys["Elements"].dim == 3 ? elements_of<3>(keys) : elements_of<2>(keys);
  for (Receiver<3> &element : elements)
    element.name.insert(0, is_first ? "" : keys.name + " ");
  const double speed = speed_of(keys, elements);
  const std::size_t firing = keys["Firing"].choice({"together", "in turn", "never"});
  if (firing > 0)
    keys.refuse({"Focus", "Steering", "Element delay"},
                "delays are for elements that fire together");
  if (firing == 2)
    return {SourceGroup{{}, {}, false, elements}};

  const Wavelet wavelet = read_wavelet(keys.parameters, keys.name);
  const std::vector<double> delays = delays_of(keys, elements, speed);
  if (keys["Wavelet file"].empty())
    warn_of_lobes(keys, elements, delays, speed, keys["Frequency"].number());
  std::vector<Wavelet> wavelets(delays.size());
  std::transform(delays.begin(), delays.end(), wavelets.begin(),
                 [&](double delay) { return wavelet.delayed(delay); });
  auto sources = keys["Surface"].blame([&] {
    return element_sources(keys.site.mesh(), keys.site.setup, elements, wavelets,
                           keys["Amplitude"].number());
  });
  std::vector<SourceGroup> groups;
  for (std::size_t k = 0; k < sources.size(); ++k) {
    for (Source<3> &source : sources[k])
      source.name = firing == 1 ? fmt::format("{}, element {}", keys.name, k + 1) : keys.name;
    if (firing == 1 || k == 0)
      groups.push_back(group_of(sources[k]));
    else
      groups[0].sources.insert(groups[0].sources.end(), sources[k].begin(), sources[k].end());
    if (firing == 1)
      std::tie(groups.back().is_numbered, groups.back().sender) =
          std::pair(true, Sender{elements[k].position, speed});
  }
  groups[0].elements = std::move(elements);
  return groups;
}

inline std::vector<std::vector<SourceGroup>> read(const std::vector<SourceSection> &sections) {
  std::vector<std::vector<SourceGroup>> groups;
  groups.reserve(sections.size());
  for (const SourceSection &keys : sections)
    groups.push_back(read_array(keys, groups.empty()));
  return groups;
}

} // namespace tetwave::app::array_source
