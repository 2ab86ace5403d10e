#include "simulation/legacy/format_1.h"

#include "base/errors.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

void upgrade_header(Json &header, const BlockSizes &own, const TimeSettings &time,
                    double stable_step) {
  // The file has no names, but these blocks in this order.
  Json blocks = Json::array();
  std::uint64_t count = 0;
  for (const char *stem : {"field", "previous field", "layer cells", "layer faces", "solid loss",
                           "fluid loss", "layer fluid", "layer solid", "layer damping"})
    for (const auto &[name, size] : own)
      if (name.rfind(stem, 0) == 0) {
        count += blocks.size() >= 2 ? size : 0;
        blocks.push_back(Json::array({name, size}));
      }
  if (count != header.value("memory", std::uint64_t{0}))
    reject("the checkpoint is of a run with another attenuation or perfectly matched layer");
  header["blocks"] = blocks;

  // Release 1.0 stored none of these. Its step must be one that the fraction now allows.
  const bool is_allowed = header.at("step") <= (1 + 1e-3) * time.step_fraction * stable_step;
  Json all{{"step fraction", is_allowed ? time.step_fraction : 0},
           {"sources", "1.0"},
           {"precision", "double"},
           {"use of local steps", Json::array()},
           {"correction of traces", false},
           {"fit of points", false},
           {"quantity", std::vector{Quantity::field}},
           {"shot", 0},
           {"motion", Json::object()}};
  all.update(header);
  header = all;
}

Wavelet as_in_release_1_0(const Wavelet &wavelet) {
  if (wavelet.data() == nullptr || !wavelet.data()->samples)
    return wavelet;
  const std::shared_ptr<const Samples> samples = wavelet.data()->samples;
  return from_values(samples, [samples](double time) { return samples->as_given(time); });
}

} // namespace tetwave::internal
