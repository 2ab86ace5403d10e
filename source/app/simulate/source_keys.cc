#include "app/simulate/point_keys.h"
#include "app/simulate/sources/catalogue_source.h"
#include "app/simulate/sources/point_source.h"
#include "app/simulate/sources/surface_source.h"

#include <numeric>

namespace tetwave::app {

namespace {

constexpr std::array source_kinds{
    SourceKind{"File", catalogue_source::declare, catalogue_source::read},
    SourceKind{"Surface", surface_source::declare, surface_source::read},
    SourceKind{"Position", point_source::declare, point_source::read}};

/// Null for a section without a source.
const SourceKind *kind_of_section(const SourceSection &keys) {
  if (keys.type() == SourceType::none)
    return nullptr;
  for (const SourceKind &kind : source_kinds)
    if (!keys[kind.key].empty())
      return &kind;
  keys.parameters.warn_if_unused(keys.name + "/Smoothing", "without an SRF file");
  keys.refuse({"Type", "Amplitude", "Direction", "Moment tensor", "Wavelet", "Frequency", "Delay",
               "Strike", "Dip", "Rake", "Moment", "Magnitude", "Profile"},
              "the source needs a Position, or Type = none");
  return nullptr;
}

} // namespace

void declare_sources(Parameters &parameters) {
  parameters.declare("Source/Type", "automatic",
                     "pressure, force, moment tensor or none; automatic goes by the model and the "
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
      keys[kind->key].fail("its points would make more than the limit of {} shots", max_shots);
    for (std::size_t k = 0; k < own.size(); ++k) {
      Shot &shot = sources.shots.emplace_back(
          Shot{own[k].is_numbered ? fmt::format("{}, point {}", keys.name, k + 1) : keys.name,
               keys.name, std::vector<std::size_t>(own[k].sources.size()), own[k].origin_time});
      std::iota(shot.sources.begin(), shot.sources.end(), sources.all.size());
      sources.all.insert(sources.all.end(), own[k].sources.begin(), own[k].sources.end());
    }
  }
  return sources;
}

} // namespace tetwave::app
