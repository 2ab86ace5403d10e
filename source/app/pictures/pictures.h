#pragma once

#include "app/pictures/view.h"
#include "waves/probes/quantities.h"

namespace tetwave::app {

/// The model on a section, and films of the wave there and on the surface. Every function but the
/// last is collective.
class Pictures {
public:
  /// No frames means no pictures. The arguments must outlive it.
  Pictures(const Subject &subject, const Simulation<3> &simulation, unsigned n_frames);

  /// The step of the next frame.
  std::uint64_t next_step() const;
  void take_if_due();

  void add_to(Report &report) const;

private:
  struct Film {
    View view;
    std::function<std::vector<double>()> sampler;
    /// By frame, pixel and component; on the first rank.
    std::vector<std::vector<float>> frames = {};
  };

  std::optional<Figure> draw(const Film &film, const std::string &name,
                             const std::string &overlay) const;

  const Subject &subject;
  const Simulation<3> &simulation;
  const unsigned n_frames;
  std::vector<Film> films;
  std::optional<Cut> cut;
  std::vector<double> times;
  /// The step of the last frame, or at which the run has resumed.
  std::uint64_t last_step;
};

/// All traces side by side; nothing for fewer than three receivers. Each is over its own peak, or
/// over that of all.
std::optional<Figure> draw_record_section(const Subject &subject,
                                          const std::vector<internal::TraceColumn> &columns,
                                          const Traces &traces, bool keeps_amplitudes);

/// The sources' spectrum, and the frequencies that the mesh resolves.
std::optional<Figure> draw_spectrum(const Subject &subject,
                                    const std::vector<PredictedError> &errors);

} // namespace tetwave::app
