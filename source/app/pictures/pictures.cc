#include "app/pictures/pictures.h"

#include "base/communication.h"
#include "space/mesh_part.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// What all but a few pixels stay under; those at a source would outshine the rest.
float usual_peak(const float *values, std::size_t n) {
  std::vector<float> sizes(n);
  std::transform(values, values + n, sizes.begin(),
                 [](float value) { return std::isnan(value) ? 0 : std::abs(value); });
  const auto place = sizes.end() - 1 - static_cast<std::ptrdiff_t>(n / 250);
  std::nth_element(sizes.begin(), place, sizes.end());
  return *place;
}

} // namespace

Pictures::Pictures(const Subject &subject, const Simulation<3> &simulation, unsigned n_frames)
    : subject(subject), simulation(simulation), n_frames(n_frames),
      last_step(simulation.n_steps_done()) {
  if (n_frames == 0)
    return;
  // A short run gets fewer pixels, so that they stay a small part of its time.
  const double work =
      static_cast<double>(simulation.n_unknowns()) * static_cast<double>(simulation.n_steps());
  const double n_pixels =
      std::min(std::clamp(work / (subject.mesh.data().dim == 3 ? 4e4 : 2e3), 2500.0, 32000.0),
               1.3e6 / n_frames);
  std::vector views{View::section(subject, n_pixels)};
  if (subject.mesh.data().dim == 3)
    views.push_back(View::surface(subject, 0.7 * n_pixels));
  for (const View &view : views)
    films.push_back({view, simulation.sampler(view.points)});
  cut.emplace(subject, films[0].view);
}

std::uint64_t Pictures::next_step() const {
  if (n_frames == 0)
    return std::numeric_limits<std::uint64_t>::max();
  const std::uint64_t frame = last_step * n_frames / simulation.n_steps() + 1;
  return (frame * simulation.n_steps() + n_frames - 1) / n_frames;
}

void Pictures::take_if_due() {
  if (simulation.n_steps_done() < next_step())
    return;
  last_step = simulation.n_steps_done();
  times.push_back(simulation.time());
  for (Film &film : films)
    if (const std::vector<double> values = film.sampler(); rank_in(MPI_COMM_WORLD) == 0) {
      std::vector<float> &frame = film.frames.emplace_back(values.size());
      std::transform(values.begin(), values.end(), frame.begin(), [](double value) {
        return static_cast<float>(std::clamp(value, -1e37, 1e37));
      });
    }
}

std::optional<Figure> Pictures::draw(const Film &film, const std::string &name,
                                     const std::string &overlay) const {
  const View &view = film.view;
  const std::size_t n = view.points.size();
  const std::size_t m = simulation.n_components();
  std::vector<double> strengths(m);
  for (const std::vector<float> &frame : film.frames)
    for (std::size_t k = 0; k < frame.size(); ++k)
      strengths[k % m] += view.speeds[k / m] ? std::abs(frame[k]) : 0;
  strengths.back() *= 2; // the vertical one, unless it is weak
  const std::size_t component =
      std::max_element(strengths.begin(), strengths.end()) - strengths.begin();

  Raster raster{view.width, {}, Raster::signed_values};
  std::vector<float> peaks;
  std::pair<double, std::size_t> fullest{0, 0};
  for (const std::vector<float> &frame : film.frames) {
    double sum = 0;
    for (std::size_t k = 0; k < n; ++k) {
      raster.values.push_back(view.speeds[k] ? frame[k * m + component] : std::nanf(""));
      sum += view.speeds[k] ? std::abs(raster.values.back()) : 0;
    }
    fullest = std::max(fullest, {sum, peaks.size()});
    peaks.push_back(usual_peak(&raster.values[peaks.size() * n], n));
  }
  const float greatest = peaks.empty() ? 0 : *std::max_element(peaks.begin(), peaks.end());
  if (!(greatest > 0))
    return std::nullopt;
  std::vector<std::string> labels;
  for (std::size_t frame = 0; frame < peaks.size(); ++frame) {
    const float scale = std::max(peaks[frame], greatest / 30);
    for (std::size_t k = 0; k < n; ++k)
      raster.values[frame * n + k] /= scale;
    labels.push_back(
        fmt::format("time {:.4g}; the colours reach \u00B1{:.2g}", times[frame], scale));
  }
  const std::size_t rows = n / view.width;
  Figure figure = view.canvas.finish(
      name,
      fmt::format("{} on {}",
                  m == 1 ? "Pressure" : fmt::format("Velocity along {}", "xyz"[component]),
                  view.title),
      view.canvas.image(raster, rows, fullest.second * rows) + overlay + view.markers(subject) +
          view.canvas.colour_bar(Raster::signed_values, "\u2212", "+") +
          view.canvas.remark(labels[fullest.second], " class=\"time\""));
  std::tie(figure.frames, figure.first_frame) = std::pair(labels, fullest.second);
  return figure;
}

void Pictures::add_to(Report &report) const {
  if (n_frames == 0)
    return;
  report.add(draw_model(subject, films[0].view, *cut));
  report.add(draw(films[0], "wave", cut->outlines));
  if (films.size() > 1)
    report.add(draw(films[1], "surface", ""));
}

} // namespace tetwave::app
