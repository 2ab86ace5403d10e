#include "app/pictures/peak_map.h"

#include "base/bytes.h"
#include "base/communication.h"
#include "base/files.h"
#include "space/mesh_part.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::app {

using namespace internal;

namespace {

constexpr double pixels_of_peaks = 16000;

} // namespace

PeakMap::PeakMap(const Subject &subject, const Simulation<3> &simulation,
                 const std::filesystem::path &folder)
    : subject(subject), simulation(simulation), file(folder / ".peaks"),
      view(
          (subject.mesh.data().dim == 3 ? View::surface : View::section)(subject, pixels_of_peaks)),
      sampler(simulation.sampler(view.points)), peaks(view.points.size()) {
  // So many looks miss the peak of the dominant frequency by half a percent at most.
  constexpr double looks_in_shortest_period = 12;
  if (const double highest = highest_frequencies(subject.setup.sources)[1]; highest > 0)
    stride = static_cast<std::uint64_t>(
        std::clamp(1 / (looks_in_shortest_period * highest * simulation.step()), 1.0, 1e6));
  if (simulation.n_steps_done() == 0)
    return;
  // The file ends with the step's length, and the number of steps that it has seen.
  on_first_rank(MPI_COMM_WORLD, [&] {
    const std::vector<double> saved =
        from_bytes<double>(is_plain_file(file) ? read_bytes(file, std::size_t{1} << 24U) : "");
    if (saved.size() == peaks.size() + 2 && saved[peaks.size()] == simulation.step() &&
        saved.back() >= static_cast<double>(simulation.n_steps_done()))
      peaks.assign(saved.begin(), saved.end() - 2);
    else
      first_time = simulation.time();
  });
}

void PeakMap::take_if_due() {
  if (simulation.n_steps_done() % stride != 0)
    return;
  const std::vector<double> values = sampler();
  const Index m = simulation.n_components();
  for (Index k = 0; k < length(peaks); ++k)
    peaks[k] = std::max(peaks[k], Eigen::Map<const RealVector>(&values[m * k], m).norm());
}

void PeakMap::save() const {
  on_first_rank(MPI_COMM_WORLD, [&] {
    std::vector<double> numbers = peaks;
    numbers.insert(numbers.end(),
                   {simulation.step(), static_cast<double>(simulation.n_steps_done())});
    if (!first_time)
      write_atomically(file, bytes_of(numbers));
  });
}

void PeakMap::add_to(Report &report) const {
  const unsigned dim = subject.mesh.data().dim;
  const char *quantity = subject.is_acoustic ? "pressure" : "velocity";
  std::string text = fmt::format("{},{}\n", dim == 3 ? "x,y,z" : "x,y", quantity);
  double greatest = std::numeric_limits<double>::min();
  for (std::size_t k = 0; k < peaks.size(); ++k)
    if (view.speeds[k]) {
      text +=
          fmt::format("{:.9g},{:.6g}\n",
                      fmt::join(first_coordinates(to_vec3(view.points[k]), dim), ","), peaks[k]);
      greatest = std::max(greatest, peaks[k]);
    }
  report.files["peak_map.csv"] = text;
  Raster raster{view.width, {}, Raster::speeds};
  for (std::size_t k = 0; k < peaks.size(); ++k)
    raster.values.push_back(
        static_cast<float>(view.speeds[k] ? 2 * peaks[k] / greatest - 1 : std::nan("")));
  const AxisUnit unit(fmt::format("Peak {}", quantity),
                      subject.unit(subject.is_acoustic ? "Pa" : "m/s"), greatest);
  report.add(
      view.canvas.finish("peak_map", unit.label + " on " + view.title,
                         view.canvas.image(raster, raster.height()) +
                             view.canvas.colour_bar(Raster::speeds, "0",
                                                    fmt::format("{:.3g}", greatest / unit.size))));
  if (first_time)
    report.warnings.push_back(
        {"partial-peaks",
         fmt::format("The map of peaks counts from time {:g}, when the run resumed, since the part "
                     "before was run without Output/Peaks.",
                     *first_time)});
}

} // namespace tetwave::app
