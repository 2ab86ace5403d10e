#include "simulation/checks/energy_watch.h"

#include "base/errors.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

using Entry = std::array<double, 2>;

bool has_less_energy(const Entry &a, const Entry &b) {
  return a[1] < b[1];
}

/// Samples may end in a long tail that does nothing.
double last_change(const WaveletData &data) {
  if (!data.samples)
    return data.last_time;
  const std::vector<double> &values = data.samples->values;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  std::size_t k = values.size() - 1;
  while (k > 0 && std::abs(values[k - 1] - values.back()) <= 1e-5 * (*most - *least))
    --k;
  return data.samples->times[k];
}

} // namespace

EnergyWatch::EnergyWatch(const std::vector<Source<3>> &sources) {
  const WaveletData *before = nullptr;
  for (const Source<3> &source : sources)
    if (const WaveletData *data = source.wavelet.data(); data != nullptr && data != before) {
      settled = std::max(settled, last_change(*data));
      before = data;
    }
}

std::size_t EnergyWatch::first_settled() const {
  return std::find_if(history.begin(), history.end(),
                      [&](const Entry &entry) { return entry[0] > settled; }) -
         history.begin();
}

bool EnergyWatch::add(double time, const Energy &energy) {
  const std::size_t first = first_settled();
  double peak = energy.total;
  double early_peak = 0;
  for (std::size_t k = 0; k < history.size(); ++k) {
    peak = std::max(peak, history[k][1]);
    if (first < history.size() && (k <= first || history[k - 1][0] < (settled + time) / 2))
      early_peak = std::max(early_peak, history[k][1]);
  }
  // The mode of a step that is too long adds nothing to the total, but to its kinetic part.
  if (!std::isfinite(energy.total) || (energy.kinetic > 1e6 * peak && energy.kinetic > 1e-250) ||
      (early_peak > 0 && (energy.total > 100 * early_peak || energy.kinetic > 1e6 * early_peak)))
    return false;
  history.push_back({time, energy.total});
  if (motion.alarm)
    motion.peak = std::max(motion.peak, energy.kinetic);
  else if (time > settled)
    watch_motion(time, energy.kinetic);
  return true;
}

void EnergyWatch::watch_motion(double time, double kinetic) {
  constexpr std::size_t n_entries = 6;
  if (motion.least_level && kinetic > 4 * *motion.least_level)
    motion.alarm = time;
  motion.recent.push_back(kinetic);
  if (motion.recent.size() < n_entries)
    return;
  const double level = *std::max_element(motion.recent.begin(), motion.recent.end());
  motion.least_level = std::min(motion.least_level.value_or(level), level);
  motion.recent.erase(motion.recent.begin());
}

void to_json(Json &json, const EnergyWatch::Motion &motion) {
  json = {{"recent", motion.recent}, {"peak", motion.peak}};
  if (motion.least_level)
    json["least level"] = *motion.least_level;
  if (motion.alarm)
    json["alarm"] = *motion.alarm;
}

void from_json(const Json &json, EnergyWatch::Motion &motion) {
  const auto optional = [&](const char *key) {
    return json.contains(key) ? std::optional(json[key].get<double>()) : std::nullopt;
  };
  motion = {json.value("recent", std::vector<double>()), optional("least level"), optional("alarm"),
            json.value("peak", 0.0)};
}

std::optional<double> EnergyWatch::start_of_growth() const {
  const auto least = std::min_element(history.begin() + static_cast<Index>(first_settled()),
                                      history.end(), has_less_energy);
  return least == history.end() ? std::nullopt : std::optional((*least)[0]);
}

Warnings EnergyWatch::warnings() const {
  if (first_settled() == history.size())
    return {};
  const double peak = (*std::max_element(history.begin(), history.end(), has_less_energy))[1];
  // A static field in a perfectly matched layer can gain energy, but moves nothing.
  if (motion.peak < 1e-6 * peak)
    return {};
  std::size_t least = first_settled();
  for (std::size_t k = least; k < history.size(); ++k) {
    least = history[k][1] < history[least][1] ? k : least;
    const auto middle = std::lower_bound(history.begin(), history.end(),
                                         Entry{(history[least][0] + history[k][0]) / 2, 0});
    const double halfway =
        (*std::max_element(history.begin() + static_cast<Index>(least),
                           std::min(middle + 1, history.end()), has_less_energy))[1];
    if (history[k][1] > std::max({100 * history[least][1], 20 * halfway, 1e-6 * peak}))
      return {
          {"growing-field",
           fmt::format("The energy has grown over a hundredfold since time {:.3g}, ever faster, "
                       "though no source changed any more. The perfectly matched layer or the "
                       "attenuation is unstable here: trust the traces only up to then, or "
                       "take a sponge.",
                       history[least][0])}};
  }
  return {};
}

} // namespace tetwave::internal
