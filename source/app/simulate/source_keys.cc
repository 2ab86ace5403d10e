#include "app/simulate/point_keys.h"
#include "app/simulate/sources/catalogue_source.h"
#include "app/simulate/sources/point_source.h"
#include "app/simulate/sources/surface_source.h"

#include "app/simulate/sources/array_source.h"
#include "app/simulate/sources/incident_source.h"
#include <numeric>

namespace tetwave::app {

namespace {

constexpr std::array source_kinds{
    SourceKind{incident_source::is, incident_source::declare, incident_source::read},
    SourceKind{array_source::is, array_source::declare, array_source::read},
    SourceKind{catalogue_source::is, catalogue_source::declare, catalogue_source::read},
    SourceKind{surface_source::is, surface_source::declare, surface_source::read},
    SourceKind{point_source::is, point_source::declare, point_source::read}};

/// Null for a section without a source.
const SourceKind *kind_of_section(const SourceSection &keys) {
  if (keys.type() == SourceType::none)
    return nullptr;
  if (!incident_source::is(keys))
    keys.refuse({"Polarization", "Motion"}, "is for Type = plane wave");
  if (!array_source::is(keys))
    keys.refuse({"Pitch", "Width", "Axis", "Firing", "Focus", "Steering", "Element delay", "Speed"},
                "is for an array, which needs Elements");
  for (const SourceKind &kind : source_kinds)
    if (kind.is(keys))
      return &kind;
  keys.parameters.warn_if_unused(keys.name + "/Smoothing", "without an SRF file");
  keys.refuse({"Type", "Amplitude", "Direction", "Moment tensor", "Wavelet", "Frequency", "Delay",
               "Strike", "Dip", "Rake", "Moment", "Magnitude", "Profile"},
              "the source needs a Position, or Type = none");
  return nullptr;
}

void add_group(const SourceGroup &group, const std::string &section, std::size_t number,
               Sources &sources) {
  sources.elements.insert(sources.elements.end(), group.elements.begin(), group.elements.end());
  if (group.sources.empty())
    return;
  Shot &shot = sources.shots.emplace_back(
      Shot{group.is_numbered
               ? fmt::format("{}, {} {}", section, group.sender ? "element" : "point", number)
               : section,
           section,
           {},
           group.origin_time,
           group.sender});
  for (const Source<3> &source : group.sources) {
    shot.sources.push_back(sources.all.size());
    // The first section is Source 1 to the library too.
    if (std::string &name = sources.all.emplace_back(source).name;
        name.empty() && (sources.all.size() > 1 || group.sources.size() > 1 || section != "Source"))
      name = shot.name;
  }
}

/// Elements that are the only receivers record what answers to their firing.
void choose_quantity(Parameters &parameters, const Sources &sources) {
  for (const char *key : {"Positions", "File", "Line", "Grid", "Fibre"})
    if (!parameters[std::string("Receivers/") + key].empty())
      return;
  const bool are_pistons =
      std::any_of(sources.all.begin(), sources.all.end(),
                  [](const Source<3> &source) { return source.is_part && source.pressure != 0; });
  const bool has_sender = std::any_of(sources.all.begin(), sources.all.end(),
                                      [](const Source<3> &source) { return source.is_part; });
  if (has_sender || n_components(parameters) > 1)
    parameters["Receivers/Quantity"].text = are_pistons ? "pressure" : "normal velocity";
}

} // namespace

void declare_sources(Parameters &parameters) {
  parameters.declare(
      "Source/Type", "automatic",
      "pressure, force, moment tensor, plane wave or none; automatic goes by the model and the "
      "keys that are set. Further sources go in subsections such as 'Source 2'.");
  parameters.declare("Source/Amplitude", "1", "Multiplies the wavelet.");
  parameters.declare("Source/Field", "",
                     "A right-hand side f throughout the mesh, as expressions of x, y, z and t. It "
                     "takes no Amplitude or Wavelet.");
  for (auto kind = source_kinds.rbegin(); kind != source_kinds.rend(); ++kind)
    kind->declare(parameters);
  declare_wavelet(parameters);
  parameters.allow_copies("Source");
}

Sources read_sources(Parameters &parameters, const Site &site) {
  std::map<const SourceKind *, std::vector<SourceSection>> sections;
  std::vector<std::pair<const SourceKind *, std::size_t>> in_order;
  for (const std::string &name : parameters.copies())
    if (const SourceSection keys(parameters, name, site);
        const SourceKind *kind = kind_of_section(keys)) {
      in_order.emplace_back(kind, sections[kind].size());
      sections[kind].push_back(keys);
    }
  std::map<const SourceKind *, std::vector<std::vector<SourceGroup>>> groups;
  for (const auto &[kind, own] : sections)
    groups[kind] = kind->read(own);

  Sources sources;
  constexpr std::size_t max_shots = 10'000;
  for (const auto &[kind, index] : in_order) {
    const SourceSection &keys = sections[kind][index];
    const std::vector<SourceGroup> &own = groups[kind][index];
    if (own[0].is_numbered && sources.shots.size() + own.size() > max_shots &&
        parameters["Shots"].flag())
      parameters["Shots"].fail("{} would make more than the limit of {} shots", keys.name,
                               max_shots);
    for (std::size_t k = 0; k < own.size(); ++k)
      add_group(own[k], keys.name, k + 1, sources);
  }
  if (!sources.elements.empty() && !parameters.is_set("Receivers/Quantity"))
    choose_quantity(parameters, sources);
  return sources;
}

} // namespace tetwave::app
