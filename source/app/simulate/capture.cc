#include "app/simulate/capture.h"

#include "app/output/canvas.h"
#include "app/simulate/shot_folders.h"
#include "base/bytes.h"
#include "base/files.h"
#include "space/mesh_part.h"
#include "waves/probes/quantities.h"
#include "waves/wavelets/spectrum.h"

#include "waves/wavelets/wavelet_data.h"
#include <tetwave/simulation/arrays.h>

namespace tetwave::app {

using namespace internal;

namespace {

constexpr const char *capture_name = ".capture";

/// A rectangle of pixels, by row from the top.
struct ImagePlane {
  ImagePlane(const Scene &scene, const std::vector<Receiver<3>> &elements, double wavelength) {
    const MeshPart &part = scene.mesh.data();
    Vec3 from = part.lower;
    Vec3 to = part.upper;
    if (const std::vector<Coordinates<3>> &corners = scene.job.derived.image; !corners.empty()) {
      std::tie(from, to) = std::pair(to_vec3(corners[0]), to_vec3(corners[1]));
    } else if (part.dim == 3) {
      const Vec3 row = to_vec3(elements[std::min<std::size_t>(1, elements.size() - 1)].position) -
                       to_vec3(elements[0].position);
      const Index flat = std::abs(row[1]) > std::abs(row[0]) ? 0 : 1;
      from[flat] = to[flat] =
          (elements.front().position[flat] + elements.back().position[flat]) / 2;
    }
    const Index up = from[2] != to[2] ? 2 : 1;
    const Index along = up == 2 && std::abs(to[1] - from[1]) > std::abs(to[0] - from[0]) ? 1 : 0;
    if (from[along] > to[along])
      std::swap(from, to);
    if ((from[up] < to[up]) == (scene.z_is_up || up + 1 < part.dim))
      std::swap(from[up], to[up]);
    spans = {{{std::string(1, "xyz"[along]), from[along], to[along], scene.unit("m")},
              {std::string(1, "xyz"[up]), to[up], from[up], scene.unit("m")}}};
    const Vec3 down = (to - from)[up] * Vec3::Unit(up);
    const Vec3 across = to - from - down;
    const double side = std::max(wavelength / 8, std::max(across.norm(), down.norm()) / 400);
    width = static_cast<std::size_t>(across.norm() / side) + 2;
    const std::size_t height = static_cast<std::size_t>(down.norm() / side) + 2;
    for (std::size_t row = 0; row < height; ++row)
      for (std::size_t k = 0; k < width; ++k)
        points.push_back(to_coordinates(
            from + (static_cast<double>(k) + 0.5) / static_cast<double>(width) * across +
            (static_cast<double>(row) + 0.5) / static_cast<double>(height) * down));
  }

  std::array<Canvas::Span, 2> spans;
  std::size_t width;
  std::vector<Coordinates<3>> points;
};

} // namespace

void keep_for_image(Report &report, const Scene &scene, std::size_t shot, const Traces &traces) {
  if (!scene.job.has_shots || !scene.job.shots[shot].sender)
    return;
  const std::vector<TraceColumn> columns =
      trace_columns(scene.setup.quantities, scene.job.n_components(), scene.job.dim);
  std::size_t column = columns[0].n_components - 1;
  for (const char *name : {"pressure", "normal_velocity"})
    for (std::size_t k = 0; k < columns.size(); ++k)
      column = columns[k].quantity == name ? k : column;
  std::vector<double> values;
  for (std::size_t k = column; k < traces.values.size(); k += columns.size())
    if (!scene.setup.receivers[k / columns.size() % scene.setup.receivers.size()].aperture.empty())
      values.push_back(traces.values[k]);
  pack(report.files[capture_name], traces.times);
  pack(report.files[capture_name], values);
}

std::optional<std::string> add_focused_image(Report &report, Json &summary, const Scene &scene,
                                             const std::filesystem::path &output) {
  const Job &job = scene.job;
  const auto first = std::find_if(job.shots.begin(), job.shots.end(),
                                  [](const Shot &shot) { return shot.sender; });
  if (first == job.shots.end())
    return std::nullopt;
  std::vector<Receiver<3>> elements;
  std::copy_if(scene.setup.receivers.begin(), scene.setup.receivers.end(),
               std::back_inserter(elements),
               [](const Receiver<3> &receiver) { return !receiver.aperture.empty(); });
  const double speed = first->sender->speed;
  const ImagePlane plane(scene, elements, speed / highest_frequencies(scene.setup.sources)[1]);
  FocusedImage<3> image(plane.points, elements, speed);
  for (std::size_t k = 0; k < job.shots.size(); ++k) {
    const Shot &shot = job.shots[k];
    if (!shot.sender)
      continue;
    const std::filesystem::path file = shot_folder(job, output, k) / capture_name;
    if (!is_plain_file(file)) {
      report.warnings.push_back(
          {"no-image", fmt::format("There is no focused image, since {} has been removed. Remove "
                                   "that folder too, and add --resume.",
                                   file.string())});
      return std::nullopt;
    }
    const std::string bytes = read_bytes(file, std::size_t{1} << 33U);
    std::string_view rest = bytes;
    Traces traces;
    unpack(rest, traces.times);
    unpack(rest, traces.values);
    const WaveletData &wavelet = *job.problem.setup().sources[shot.sources[0]].wavelet.data();
    image.add(shot.sender->position, traces, shot.origin_time.value_or(onset_of(wavelet, 0.99)));
  }
  const std::vector<double> values = image.values();
  const auto peak = std::max_element(values.begin(), values.end());
  if (!(*peak > 0))
    return std::nullopt;
  constexpr double decibels = 40;
  Raster raster{plane.width, {}, Raster::speeds};
  std::string text = job.dim == 3 ? "x,y,z,envelope\n" : "x,y,envelope\n";
  for (std::size_t k = 0; k < values.size(); ++k) {
    raster.values.push_back(
        static_cast<float>(1 + 40 * std::log10(values[k] / *peak + 1e-9) / decibels));
    text += fmt::format("{:.7g},{:.6g}\n",
                        fmt::join(first_coordinates(to_vec3(plane.points[k]), job.dim), ","),
                        values[k]);
  }
  report.files["image.csv"] = text;
  const Canvas canvas(plane.spans[0], plane.spans[1], true);
  report.add(canvas.finish(
      "image", fmt::format("Focused image, for waves of speed {:.4g}", speed),
      canvas.image(raster, raster.height()) +
          canvas.colour_bar(Raster::speeds, fmt::format("\u2212{} dB", decibels), "0 dB")));
  const std::vector<double> place =
      first_coordinates(to_vec3(plane.points[peak - values.begin()]), job.dim);
  summary["image"] = {{"speed", speed}, {"peak", *peak}, {"peak_position", place}};
  return fmt::format("The focused image is brightest at ({:.4g}).", fmt::join(place, ", "));
}

} // namespace tetwave::app
