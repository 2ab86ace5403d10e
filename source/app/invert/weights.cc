#include "app/invert/weights.h"

#include "waves/probes/quantities.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// Empty, or two numbers that grow.
std::vector<double> read_span(const Value &key) {
  std::vector<double> ends = key.empty() ? std::vector<double>() : key.tuple({2});
  if (!ends.empty() && !(ends[0] < ends[1]))
    key.fail("the first number must be less than the second");
  return ends;
}

/// By column of one receiver.
std::vector<double> quantity_weights(const Job &job, const SimulationSetup<3> &setup,
                                     WarningLog &warnings) {
  const Value &key = job.keys["Inversion/Quantity weights"];
  const std::vector<double> given = key.empty() ? std::vector(setup.quantities.size(), 1.0)
                                                : key.tuple({setup.quantities.size()});
  std::vector<double> weights;
  for (std::size_t k = 0; k < given.size(); ++k)
    weights.resize(weights.size() +
                       trace_columns({setup.quantities[k]}, job.n_components(), job.dim).size(),
                   given[k]);
  if (given.size() > 1 && key.empty())
    warnings.add(Warning{"mixed-quantities",
                         "The misfit adds quantities of different units, so the one with the "
                         "largest numbers decides. Set Inversion/Quantity weights."});
  return weights;
}

} // namespace

std::function<double(std::size_t, std::size_t, double)>
read_weights(const Job &job, const SimulationSetup<3> &setup,
             const std::vector<Coordinates<3>> &sources, WarningLog &warnings) {
  const Value &key = job.keys["Inversion/Weight"];
  const Expression expression = key.expression(true);
  const std::vector<double> by_column = quantity_weights(job, setup, warnings);
  const std::vector<double> offsets = read_span(job.keys["Inversion/Offsets"]);
  const std::vector<double> window = read_span(job.keys["Inversion/Window"]);
  const double speed = job.keys["Inversion/Window speed"].number(0);
  if (speed > 0 && window.empty())
    job.keys["Inversion/Window speed"].fail("it needs Inversion/Window");
  return [=, receivers = setup.receivers](std::size_t shot, std::size_t column, double time) {
    const Coordinates<3> &x = receivers[column / by_column.size()].position;
    const double offset = (to_vec3(x) - to_vec3(sources[shot])).norm();
    double weight = offsets.empty() || (offset >= offsets[0] && offset <= offsets[1])
                        ? by_column[column % by_column.size()]
                        : 0;
    if (!window.empty()) {
      const double share =
          (time - (speed > 0 ? offset / speed : 0) - window[0]) / (window[1] - window[0]);
      weight *=
          std::pow(std::sin(pi / 2 * std::clamp(10 * std::min(share, 1 - share), 0.0, 1.0)), 2);
    }
    try {
      return weight * expression(x, time);
    } catch (const InputError &error) {
      key.fail("{}", error.what());
    }
  };
}

} // namespace tetwave::app
