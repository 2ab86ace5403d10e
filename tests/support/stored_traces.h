#pragma once

#include <support/simulations.h>

namespace tetwave::test {

/// The relative difference of a resumed run's traces from those in the folder "old". The stored
/// traces of the files "media" have the pressure in a lossy solid without its loss, so that last
/// column is left out.
inline double difference_from_stored(const Workspace &space, const std::string &name) {
  std::vector<double> ours = saved_traces(space);
  std::vector<double> stored = saved_traces(space, "old");
  constexpr std::size_t n_columns = 8;
  for (std::vector<double> *values : {&ours, &stored})
    for (std::size_t k = n_columns - 1;
         k < values->size() && name.find("media") != std::string::npos; k += n_columns)
      (*values)[k] = 0;
  return relative_difference(ours, stored);
}

} // namespace tetwave::test
