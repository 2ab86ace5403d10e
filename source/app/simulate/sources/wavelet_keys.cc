#include "app/simulate/sources/wavelet_keys.h"

#include "app/input/columns.h"
#include "base/communication.h"

namespace tetwave::app {

using namespace internal;

namespace {

constexpr std::size_t sampled = 3;

std::size_t read_kind(Parameters &parameters, const std::string &section) {
  const Value &file = parameters[section + "/Wavelet file"];
  const std::size_t kind =
      parameters[section + "/Wavelet"].choice({"ricker", "gaussian", "smooth step", "sampled"});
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

} // namespace

Wavelet read_wavelet(Parameters &parameters, const std::string &section) {
  const Value &delay = parameters[section + "/Delay"];
  const std::size_t kind = read_kind(parameters, section);
  if (kind == sampled) {
    parameters.warn_if_unused(section + "/Frequency", "on a sampled wavelet");
    return read_samples(parameters, section, delay.empty() ? 0 : delay.number());
  }
  const double frequency = parameters[section + "/Frequency"].positive();
  return std::array{Wavelet::ricker, Wavelet::gaussian, Wavelet::smooth_step}[kind](
      frequency, delay.empty() ? 1.2 / frequency : delay.number());
}

void declare_wavelet(Parameters &parameters) {
  parameters.declare(
      "Source/Wavelet", "ricker",
      "ricker, gaussian, smooth step (the Gaussian's integral, from 0 to 1) or sampled.");
  parameters.declare("Source/Frequency", "1",
                     "f in a = (pi f (t - Delay))^2. The Ricker wavelet is (1 - 2a) exp(-a), and "
                     "the Gaussian exp(-a).");
  parameters.declare("Source/Delay", "",
                     "The time of the wavelet's centre; empty means 1.2 / Frequency. It is added "
                     "to the times of a sampled wavelet.");
  parameters.declare("Source/Wavelet file", "",
                     "Columns of time and value, for a sampled wavelet.");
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
  WaveletChoice choice;
  if (is_given("Wavelet")) {
    if (const std::size_t kind = read_kind(parameters, section); kind == sampled)
      choice.sampled = read_samples(parameters, section, 0);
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
