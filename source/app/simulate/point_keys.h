#pragma once

#include "app/simulate/sources/source_section.h"

// The subsections Source and Receivers. Reading them is collective, and may be repeated on another
// mesh.
namespace tetwave::app {

/// Sources that go off together.
struct Shot {
  std::string name;
  std::string section;
  std::vector<std::size_t> sources;
  std::optional<double> origin_time;
  std::optional<Sender> sender = {};
};

struct Sources {
  std::vector<Source<3>> all;
  /// A section is one, and so is each point of a CMTSOLUTION or FORCESOLUTION.
  std::vector<Shot> shots;
  /// The elements of all arrays.
  std::vector<Receiver<3>> elements;
};

void declare_sources(Parameters &parameters);
Sources read_sources(Parameters &parameters, const Site &site);

void declare_receivers(Parameters &parameters);
/// The `elements` come last.
std::vector<Receiver<3>> read_receivers(Parameters &parameters, const Site &site,
                                        const std::vector<Receiver<3>> &elements);

} // namespace tetwave::app
