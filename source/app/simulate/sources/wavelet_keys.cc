#include "app/simulate/sources/wavelet_keys.h"

#include "app/input/columns.h"
#include "base/communication.h"
#include <tetwave/formats/catalogues.h>

namespace tetwave::app {

using namespace internal;

namespace {

constexpr std::size_t sampled = 3;
constexpr std::size_t tone_burst = 4;

std::size_t read_kind(Parameters &parameters, const std::string &section) {
  const Value &file = parameters[section + "/Wavelet file"];
  const std::size_t kind = parameters[section + "/Wavelet"].choice(
      {"ricker", "gaussian", "smooth step", "sampled", "tone burst"});
  if (kind != tone_burst)
    parameters.warn_if_unused(section + "/Cycles", "except on a tone burst");
  if ((kind == sampled) == file.empty())
    file.fail("a file goes with Wavelet = sampled, and only with that");
  return kind;
}

Wavelet read_samples(Parameters &parameters, const std::string &section, double shift) {
  Value &file = parameters[section + "/Wavelet file"];
  std::vector<double> times;
  std::vector<double> values;
  Warnings warnings;
  collectively(MPI_COMM_WORLD, [&] {
    if (const std::optional<Accelerogram> record =
            file.blame([&] { return read_peer_record(file.resolve_path()); })) {
      for (std::size_t k = 0; k < record->values.size(); ++k)
        times.push_back(shift + static_cast<double>(k) * record->interval);
      values = record->values;
      const std::string key = section + "/Motion";
      if (!parameters.is_set(key) && find_name(parameters[section + "/Type"].text, {"plane wave"}))
        parameters[key].text = record->motion;
      parameters.notes.push_back(
          fmt::format("{} is a PEER record of {}, and is taken in metres and seconds.",
                      file.resolve_path().filename().string(), record->motion));
      return;
    }
    const ColumnLayout layout{{{"time", "t"}, {"value", "amplitude", "w"}}, false};
    for (const Record &record :
         file.blame([&] { return read_columns(file.resolve_path(), layout, warnings); })) {
      times.push_back(record.numbers[0] + shift);
      values.push_back(record.numbers[1]);
    }
  });
  parameters.warnings.add(warnings);
  return file.blame(
      [&] { return in_context(file.text, [&] { return Wavelet::sampled(times, values); }); });
}

Wavelet read_whole_band(Parameters &parameters, const std::string &section) {
  const Value &delay = parameters[section + "/Delay"];
  const std::size_t kind = read_kind(parameters, section);
  if (kind == sampled) {
    parameters.warn_if_unused(section + "/Frequency", "on a sampled wavelet");
    return read_samples(parameters, section, delay.empty() ? 0 : delay.number());
  }
  const double frequency = parameters[section + "/Frequency"].positive();
  if (kind == tone_burst) {
    const double cycles = parameters[section + "/Cycles"].number(1, 1e4);
    return Wavelet::tone_burst(frequency, cycles,
                               delay.empty() ? cycles / (2 * frequency) : delay.number());
  }
  return std::array{Wavelet::ricker, Wavelet::gaussian, Wavelet::smooth_step}[kind](
      frequency, delay.empty() ? 1.2 / frequency : delay.number());
}

} // namespace

Wavelet read_wavelet(Parameters &parameters, const std::string &section) {
  Wavelet wavelet = read_whole_band(parameters, section);
  const Value &highest = parameters[section + "/Highest frequency"];
  if (highest.empty())
    return wavelet;
  const double frequency = highest.positive();
  return highest.blame([&] { return wavelet.low_passed(frequency); });
}

void declare_wavelet(Parameters &parameters) {
  parameters.declare("Source/Wavelet", "ricker",
                     "ricker, gaussian, smooth step (the Gaussian's integral, from 0 to 1), tone "
                     "burst or sampled.");
  parameters.declare("Source/Frequency", "1",
                     "f in a = (pi f (t - Delay))^2. The Ricker wavelet is (1 - 2a) exp(-a), and "
                     "the Gaussian exp(-a).");
  parameters.declare(
      "Source/Delay", "",
      "The time of the wavelet's centre; empty means 1.2 / Frequency, or half a burst. It is added "
      "to the times of a sampled wavelet.");
  parameters.declare("Source/Cycles", "5",
                     "Of a tone burst, which is a sine of that Frequency under Hann's window.");
  parameters.declare(
      "Source/Wavelet file", "",
      "For a sampled wavelet: columns of time and value, or a PEER record such as an AT2 file.");
  parameters.declare("Source/Highest frequency", "",
                     "Takes all higher frequencies out of the wavelet, and keeps those under 0.7 "
                     "of it. A recorded one then needs a far coarser mesh.");
}

WaveletChoice read_wavelet_choice(Parameters &parameters, const std::string &section) {
  std::vector<std::string> overriding;
  const auto is_given = [&](const char *name) {
    const std::string key = section + "/" + name;
    if (!parameters.is_given(key)) {
      parameters[key].text = "";
      return false;
    }
    overriding.push_back(key);
    return true;
  };
  if (const Value &highest = parameters[section + "/Highest frequency"]; !highest.empty())
    highest.fail("does not go with a File; take Frequency or Smoothing");
  WaveletChoice choice;
  if (is_given("Wavelet")) {
    if (const std::size_t kind = read_kind(parameters, section); kind == sampled)
      choice.sampled = read_samples(parameters, section, 0);
    else if (kind == tone_burst)
      parameters[section + "/Wavelet"].fail("a File takes no tone burst");
    else
      choice.shape = static_cast<WaveletChoice::Shape>(kind);
  } else if (const Value &file = parameters[section + "/Wavelet file"]; !file.empty()) {
    file.fail("a file goes with Wavelet = sampled, and only with that");
  }
  if (is_given("Frequency"))
    choice.frequency = parameters[section + "/Frequency"].positive();
  if (is_given("Delay"))
    choice.delay = parameters[section + "/Delay"].number();
  if (const Value &value = parameters[section + "/Smoothing"]; !value.empty())
    choice.smoothing = value.positive();
  for (const std::string &key : overriding)
    if (parameters.is_default(key))
      parameters.warn("default-overrides-file", key,
                      "is set, though only to its default, and so takes the place of what the File "
                      "says. Remove it, unless you mean that.");
  if (!overriding.empty())
    parameters.notes.push_back(fmt::format("These keys are set, and override {}/File: {}.", section,
                                           fmt::join(overriding, ", ")));
  return choice;
}

} // namespace tetwave::app
