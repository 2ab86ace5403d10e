#include "app/simulate/derived_keys.h"

#include "base/text.h"
#include "waves/probes/quantities.h"

namespace tetwave::app {

using namespace internal;

void declare_derived(Parameters &parameters) {
  parameters.declare("Output/Snapshot velocity", "false",
                     "Whether snapshots have the field's derivative in time too.");
  parameters.declare("Output/Envelopes", "false",
                     "Whether envelopes.csv has the envelope of each trace.");
  parameters.declare("Output/Spectral ratios", "",
                     "The name of a receiver, or source: spectral_ratios.csv has the spectrum of "
                     "each trace over that one's.");
  parameters.declare("Output/Response periods", "",
                     "The periods, such as 0.05:2:40, at which response_spectra.csv has the "
                     "pseudo-acceleration. The receivers must record acceleration.");
  parameters.declare("Output/Response damping", "0.05",
                     "Of its oscillators, as a share of the critical one.");
  parameters.declare(
      "Output/Peaks", "false",
      "Whether peaks.csv has the greatest value of each trace, and peak_map.csv that of the "
      "velocity or pressure on the top surface, or in 2-D on the plane.");
  parameters.declare("Output/Image", "",
                     "For a full matrix capture: two opposite corners of its focused image, which "
                     "in 3-D is upright or level. Empty means the mesh's section under the array.");
  parameters.declare(
      "Output/Record section", "normalized",
      "normalized scales each trace by its own peak, and true amplitudes all alike.");
  parameters.declare(
      "Output/Units", "automatic",
      "On the axes of figures: SI, none, or automatic for SI if a wave speed is over 50.");
}

DerivedKeys::DerivedKeys(Parameters &parameters, const SimulationSetup<3> &setup,
                         unsigned n_components)
    : has_envelopes(parameters["Output/Envelopes"].flag()),
      has_peaks(parameters["Output/Peaks"].flag()),
      has_velocity_in_snapshots(parameters["Output/Snapshot velocity"].flag()),
      keeps_amplitudes(parameters["Output/Record section"].choice(
                           {"normalized", "true amplitudes", "true"}) > 0),
      has_ratios(!parameters["Output/Spectral ratios"].empty()),
      periods(parameters["Output/Response periods"].numbers(1e-30)),
      damping(parameters["Output/Response damping"].number(0, 0.9)),
      image(parameters["Output/Image"].points()) {
  if (setup.receivers.empty())
    for (const char *key :
         {"Output/Envelopes", "Output/Spectral ratios", "Output/Response periods"})
      parameters.warn_if_unused(key, "without receivers");
  if (parameters["Output/Snapshot interval"].number() == 0)
    parameters.warn_if_unused("Output/Snapshot velocity", "without a Snapshot interval");
  if (const Value &value = parameters["Output/Spectral ratios"]; has_ratios) {
    const auto named = std::find_if(
        setup.receivers.begin(), setup.receivers.end(), [&](const Receiver<3> &receiver) {
          return fold_name(receiver.name) == fold_name(unquote(value.text));
        });
    if (named != setup.receivers.end())
      reference = named - setup.receivers.begin();
    else if (!find_name(value.text, {"source"}))
      value.fail("no receiver has this name; take one that has, or source");
    else if (setup.sources.empty() ||
             (!parameters["Shots"].flag() &&
              std::any_of(setup.sources.begin(), setup.sources.end(), [&](const Source<3> &source) {
                return source.wavelet.data() != setup.sources[0].wavelet.data();
              })))
      value.fail("source needs one wavelet for all that fires; take the name of a receiver");
  }
  constexpr std::size_t max_periods = 1000;
  if (periods.size() > max_periods)
    parameters["Output/Response periods"].fail("there may be {}", max_periods);
  const std::vector<TraceColumn> columns =
      trace_columns(setup.quantities, n_components, parameters["Dimension"].dim);
  if (periods.empty())
    parameters.warn_if_unused("Output/Response damping", "without Response periods");
  else if (std::none_of(columns.begin(), columns.end(), [](const TraceColumn &column) {
             return column.quantity == "acceleration";
           }))
    parameters["Output/Response periods"].fail("add acceleration to Receivers/Quantity");
  if (!image.empty()) {
    const Vec3 span =
        image.size() == 2 ? Vec3(to_vec3(image[1]) - to_vec3(image[0])) : Vec3::Zero();
    if ((span.array() != 0).count() < 2)
      parameters["Output/Image"].fail(
          "write two opposite corners of a rectangle, with a semicolon between them");
  }
}

} // namespace tetwave::app
