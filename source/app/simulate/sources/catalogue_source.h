#pragma once

#include "app/input/model_keys.h"
#include "app/simulate/sources/source_section.h"
#include "app/simulate/sources/wavelet_keys.h"
#include "base/simplex.h"

// Sources from a CMTSOLUTION, FORCESOLUTION or SRF file.
namespace tetwave::app::catalogue_source {

using namespace internal;

inline void declare(Parameters &parameters) {
  parameters.declare("Source/File", "",
                     "A CMTSOLUTION, FORCESOLUTION or SRF file. Wavelet keys that are set override "
                     "its own; Delay is then the time of its earliest point.");
  parameters.declare(
      "Source/Smoothing", "",
      "The Frequency of a Gaussian with which the slip of an SRF file is convolved.");
}

inline bool is(const SourceSection &keys) {
  return !keys["File"].empty();
}

inline Catalogue from_file(const SourceSection &keys, double least_origin_time, Remarks &remarks) {
  keys.refuse({"Position", "Surface", "Profile", "Direction", "Moment tensor", "Strike", "Dip",
               "Rake", "Moment", "Magnitude"},
              "the source's File gives its places and mechanisms; remove one of the two");
  Value &file = keys["File"];
  if (keys.is_acoustic)
    file.fail("its forces or moments need Material/Model = elastic");
  WaveletChoice choice = read_wavelet_choice(keys.parameters, keys.name);
  choice.least_origin_time = least_origin_time;
  const SimulationMesh<3> &mesh = keys.site.mesh();
  Catalogue catalogue = file.blame([&] {
    return tetwave::read_sources(
        file.resolve_path(), mesh, keys.site.setup.materials, keys.site.geography, choice, remarks,
        {read_specfem_vertical(keys.parameters), keys.parameters["Shots"].flag()});
  });
  const double amplitude = keys["Amplitude"].number();
  for (Source<3> &source : catalogue.sources)
    scale_source(source, amplitude);
  return catalogue;
}

/// Files that fire together share one clock, unless a Delay sets a file's own.
inline std::vector<std::vector<SourceGroup>> read(const std::vector<SourceSection> &sections) {
  std::vector<std::vector<SourceGroup>> groups;
  std::vector<Catalogue> catalogues;
  std::vector<Remarks> remarks(sections.size());
  double origin_time = 0;
  for (const SourceSection &keys : sections) {
    catalogues.push_back(from_file(keys, 0, remarks[catalogues.size()]));
    if (!keys.parameters["Shots"].flag() && keys["Delay"].empty())
      origin_time = std::max(origin_time, catalogues.back().origin_time);
  }
  for (std::size_t k = 0; k < sections.size(); ++k) {
    const SourceSection &keys = sections[k];
    if (keys["Delay"].empty() && catalogues[k].origin_time < origin_time) {
      const std::size_t n_notes = keys.parameters.notes.size();
      catalogues[k] = from_file(keys, origin_time, remarks[k] = {});
      keys.parameters.notes.resize(n_notes);
    }
    add_remarks(keys.parameters, remarks[k]);
    const auto &[sources, origin] = catalogues[k];
    std::vector<SourceGroup> &own = groups.emplace_back();
    if (sources[0].is_part)
      own.push_back({sources, origin});
    for (std::size_t i = 0; i < sources.size() && !sources[0].is_part; ++i)
      own.push_back({{sources[i]}, origin, true});
  }
  return groups;
}

} // namespace tetwave::app::catalogue_source
