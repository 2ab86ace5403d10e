#include "app/input/columns.h"
#include "app/simulate/job.h"
#include "base/text.h"

#include <set>

namespace tetwave::app {

using namespace internal;

namespace {

std::vector<Record> read_table(Parameters &parameters, Value &file, const ColumnLayout &layout) {
  Warnings warnings;
  std::vector<Record> records =
      file.blame([&] { return read_columns(file.resolve_path(), layout, warnings); });
  parameters.warnings.add(warnings);
  return records;
}

Wavelet read_wavelet(Parameters &parameters, const std::string &section) {
  Value &file = parameters[section + "/Wavelet file"];
  const Value &delay = parameters[section + "/Delay"];
  const std::size_t kind =
      parameters[section + "/Wavelet"].choice({"ricker", "gaussian", "smooth step", "sampled"});
  if ((kind == 3) == file.empty())
    file.fail("a file goes with Wavelet = sampled, and only with that");
  if (kind < 3) {
    const double frequency = parameters[section + "/Frequency"].positive();
    return std::array{Wavelet::ricker, Wavelet::gaussian, Wavelet::smooth_step}[kind](
        frequency, delay.empty() ? 1.2 / frequency : delay.number());
  }
  const double shift = delay.empty() ? 0 : delay.number();
  parameters.warn_if_unused(section + "/Frequency", "on a sampled wavelet");
  std::vector<double> times;
  std::vector<double> values;
  for (const Record &record :
       read_table(parameters, file, {{{"time", "t"}, {"value", "amplitude", "w"}}, false})) {
    times.push_back(record.numbers[0] + shift);
    values.push_back(record.numbers[1]);
  }
  return file.blame(
      [&] { return in_context(file.text, [&] { return Wavelet::sampled(times, values); }); });
}

std::optional<Source<3>> read_source(Parameters &parameters, const std::string &section,
                                     bool acoustic) {
  enum Type : std::size_t { automatic, pressure, force, moment_tensor, none };
  const auto is_set = [&](const char *key) { return !parameters.is_default(section + "/" + key); };
  const Value &type_value = parameters[section + "/Type"];
  std::size_t type = type_value.choice({"automatic", "pressure", "force", "moment tensor", "none"});
  const Value &position = parameters[section + "/Position"];
  if (type == none)
    return std::nullopt;
  if (position.empty()) {
    for (const char *key :
         {"Type", "Amplitude", "Direction", "Moment tensor", "Wavelet", "Frequency", "Delay"})
      if (is_set(key))
        parameters[section + "/" + key].fail("the source needs a Position, or Type = none");
    return std::nullopt;
  }
  // A full template has both keys, at their defaults.
  const bool names_moment =
      parameters.is_set(section + "/Moment tensor") && !parameters.is_set(section + "/Direction");
  if (type == automatic && names_moment && !acoustic)
    parameters[section + "/Type"].text = "moment tensor";
  if (type == automatic)
    type = is_set("Moment tensor") || (names_moment && !acoustic)
               ? moment_tensor
               : (acoustic && !is_set("Direction") ? pressure : force);
  const bool may_have_fluid =
      parameters["Material/S wave speed"].text.find_first_of(":?") != std::string::npos ||
      parse_plain_number(parameters["Material/S wave speed"].text) == 0.0;
  if (acoustic ? type != pressure : type == pressure && !may_have_fluid)
    type_value.fail("an acoustic material takes a pressure source, and an elastic one a force or a "
                    "moment tensor");

  if (type != force)
    parameters.warn_if_unused(section + "/Direction", "except on a force");
  if (type != moment_tensor)
    parameters.warn_if_unused(section + "/Moment tensor", "unless Type is moment tensor");

  Source<3> source{position.point(), {}, {}, read_wavelet(parameters, section)};
  const double amplitude = parameters[section + "/Amplitude"].number();
  const Value &shape =
      parameters[section + (type == moment_tensor ? "/Moment tensor" : "/Direction")];
  std::vector<double> numbers =
      type == pressure ? std::vector<double>{1, 0, 0} : shape.tuple({type == force ? 3U : 6U});
  if (std::all_of(numbers.begin(), numbers.end(), [](double x) { return x == 0; }))
    shape.fail("all of its numbers are zero");
  for (double &number : numbers)
    number *= amplitude;
  if (type == moment_tensor)
    source.moment = {{{numbers[0], numbers[3], numbers[4]},
                      {numbers[3], numbers[1], numbers[5]},
                      {numbers[4], numbers[5], numbers[2]}}};
  else if (type == pressure && !acoustic)
    source.pressure = amplitude;
  else
    source.force = {numbers[0], numbers[1], numbers[2]};
  return source;
}

} // namespace

void declare_sources_and_receivers(Parameters &parameters) {
  parameters.declare("Source/Type", "automatic",
                     "pressure, force, moment tensor or none; automatic goes by the model and the "
                     "keys that are set. Further sources go in subsections such as 'Source 2'.");
  parameters.declare("Source/Position", "", "x, y, z. Empty means no source.");
  parameters.declare("Source/Amplitude", "1", "Multiplies the wavelet.");
  parameters.declare("Source/Direction", "0, 0, 1", "Of a force. It is not normalized.");
  parameters.declare("Source/Moment tensor", "1, 1, 1, 0, 0, 0",
                     "xx, yy, zz, xy, xz, yz. The default is an explosion.");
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
  parameters.allow_copies("Source");
  parameters.declare("Receivers/Positions", "",
                     "'x, y, z; x, y, z'. They are named R1, R2 and so on.");
  parameters.declare(
      "Receivers/File", "",
      "Columns of x, y, z and perhaps names. These receivers come after those of Positions.");
  parameters.declare(
      "Receivers/Quantity", "field",
      "One or several of field, displacement, velocity, acceleration and pressure. The field is "
      "the pressure of an acoustic model, which has no other, or else the displacement.");
  parameters.declare("Receivers/Reference file", "",
                     "Traces to compare with, in columns that have the titles of traces.csv. They "
                     "may have other times, and leave receivers out.");
  parameters.declare("Receivers/Sampling interval", "0",
                     "0 samples every step. The traces may have 5e7 values in all.");
}

std::vector<Source<3>> read_sources(Parameters &parameters, bool acoustic) {
  std::vector<Source<3>> sources;
  for (const std::string &section : parameters.copies())
    if (const std::optional<Source<3>> source = read_source(parameters, section, acoustic))
      sources.push_back(*source);
  return sources;
}

std::vector<Receiver<3>> read_receivers(Parameters &parameters) {
  std::vector<Receiver<3>> receivers;
  const auto add = [&](const std::string &name, const Coordinates<3> &position) {
    receivers.push_back({name.empty() ? fmt::format("R{}", receivers.size() + 1) : name, position});
  };
  for (const Coordinates<3> &position : parameters["Receivers/Positions"].points())
    add("", position);
  if (Value &file = parameters["Receivers/File"]; !file.empty())
    for (const Record &record :
         read_table(parameters, file,
                    {{{"x", "east", "easting"},
                      {"y", "north", "northing"},
                      {"z", "elevation", "elev", "height", "altitude", "up"}},
                     true}))
      add(record.name, {record.numbers[0], record.numbers[1], record.numbers[2]});
  std::set<std::string> names;
  for (const Receiver<3> &receiver : receivers)
    if (!names.insert(receiver.name).second)
      parameters.warn("repeated-receiver", "Receivers/File",
                      fmt::format("gives a second receiver the name '{}', so their columns in "
                                  "traces.csv have the same title. Rename one.",
                                  excerpt(receiver.name)));
  return receivers;
}

} // namespace tetwave::app
