#include "app/output/canvas.h"

#include "base/text.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>
#include <zlib.h>

namespace tetwave::app {

namespace {

constexpr double top = 40;
constexpr double max_width = 610;
constexpr double max_height = 460;

std::string big_endian(std::size_t value) {
  return {static_cast<char>(value >> 24), static_cast<char>(value >> 16),
          static_cast<char>(value >> 8), static_cast<char>(value)};
}

std::string png_chunk(const std::string &type, const std::string &data) {
  const std::string both = type + data;
  return big_endian(data.size()) + both +
         big_endian(crc32(0, reinterpret_cast<const Bytef *>(both.data()),
                          static_cast<uInt>(both.size())));
}

constexpr int n_colours = 127;

/// The first is clear. Both palettes suit colour-blind readers.
std::string colours_of(Raster::Palette palette) {
  using Stops = std::array<std::array<double, 3>, 5>;
  const Stops stops =
      palette == Raster::signed_values
          ? Stops{{{10, 50, 115}, {80, 155, 210}, {246, 246, 244}, {235, 135, 70}, {135, 25, 15}}}
          : Stops{{{255, 250, 215},
                   {205, 232, 185},
                   {140, 205, 190},
                   {105, 165, 205},
                   {115, 120, 185}}};
  std::string bytes(3, 0);
  for (int k = 0; k < n_colours; ++k) {
    const double place = 4.0 * k / (n_colours - 1);
    const int stop = std::min(static_cast<int>(place), 3);
    for (unsigned c = 0; c < 3; ++c)
      bytes += static_cast<char>(
          std::lround(stops[stop][c] + (place - stop) * (stops[stop + 1][c] - stops[stop][c])));
  }
  return bytes;
}

double aspect_of(const Canvas::Span &across, const Canvas::Span &up) {
  return std::clamp(std::abs((up.to - up.from) / (across.to - across.from)), 0.2, 3.0);
}

Scale scale_of(const Canvas::Span &span, double start, double end) {
  Scale scale({}, span.from < span.to ? start : end, span.from < span.to ? end : start);
  scale.include(span.from);
  scale.include(span.to);
  return scale;
}

} // namespace

std::string Raster::as_image() const {
  std::string rows;
  for (std::size_t k = 0; k < values.size(); ++k) {
    if (k % width == 0)
      rows += '\0'; // no filter
    rows += static_cast<char>(
        std::isnan(values[k])
            ? 0
            : 1 + std::lround((std::clamp(values[k], -1.0F, 1.0F) + 1) / 2 * (n_colours - 1)));
  }
  uLongf size = compressBound(rows.size());
  std::string packed(size, 0);
  compress2(reinterpret_cast<Bytef *>(packed.data()), &size,
            reinterpret_cast<const Bytef *>(rows.data()), rows.size(), 3);
  packed.resize(size);
  const std::string png =
      "\x89PNG\r\n\x1a\n" +
      png_chunk("IHDR", big_endian(width) + big_endian(height()) + std::string{8, 3, 0, 0, 0}) +
      png_chunk("PLTE", colours_of(palette)) + png_chunk("tRNS", std::string(1, 0)) +
      png_chunk("IDAT", packed) + png_chunk("IEND", "");
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  return fmt::format(R"(<image width="{}" height="{}" href="data:image/png;base64,{}{}"/>)", width,
                     height(), std::string(Encoder(png.data()), Encoder(png.data() + png.size())),
                     std::string((3 - png.size() % 3) % 3, '='));
}

Canvas::Canvas(const Span &across, const Span &up, bool is_to_scale)
    : width(is_to_scale ? std::min(max_width, max_height / aspect_of(across, up)) : max_width),
      height(is_to_scale ? width * aspect_of(across, up) : max_height), spans{across, up},
      x(scale_of(across, plot_left, plot_left + width)), y(scale_of(up, top + height, top)) {}

std::string Canvas::point(double u, double v) const {
  return fmt::format("{:.1f} {:.1f}", x(u), y(v));
}

bool Canvas::holds(double u, double v) const {
  return std::abs(x(u) - plot_left - width / 2) < width / 2 + 1 &&
         std::abs(y(v) - top - height / 2) < height / 2 + 1;
}

std::string Canvas::image(const Raster &raster, std::size_t rows, std::size_t first) const {
  return fmt::format("<svg class=\"film\" x=\"{}\" y=\"{}\" width=\"{:.1f}\" height=\"{:.1f}\" "
                     "viewBox=\"0 {} {} {}\" "
                     "preserveAspectRatio=\"none\">{}</svg>\n",
                     plot_left, top, width, height, first, raster.width, rows, raster.as_image());
}

std::string Canvas::colour_bar(Raster::Palette palette, const std::string &low,
                               const std::string &high) const {
  Raster bar{1, {}, palette};
  for (int k = 0; k <= 40; ++k)
    bar.values.push_back(1 - static_cast<float>(k) / 20);
  const double left = plot_left + width + 14;
  const double size = std::min(height, 160.0);
  return fmt::format("<svg x=\"{:.1f}\" y=\"{}\" width=\"12\" height=\"{:.1f}\" viewBox=\"0 0 1 "
                     "41\" preserveAspectRatio=\"none\">{}</svg>\n",
                     left, top, size, bar.as_image()) +
         label_at(left + 16, top + 10, high, "start") +
         label_at(left + 16, top + size, low, "start");
}

std::string Canvas::remark(const std::string &text, const char *attributes, double indent) const {
  return label_at(plot_left + indent, top + height + 60, text, "start", attributes);
}

Figure Canvas::finish(const std::string &name, const std::string &title,
                      const std::string &body) const {
  const double bottom = top + height;
  std::string path =
      fmt::format("M{} {}h{:.1f}v{:.1f}H{}z", plot_left, top, width, height, plot_left);
  std::string labels;
  const AxisUnit of_x(spans[0].label, spans[0].unit, x.greatest());
  const AxisUnit of_y(spans[1].label, spans[1].unit, y.greatest());
  const std::vector<double> across = x.ticks();
  const std::size_t every =
      1 + static_cast<std::size_t>(65 * static_cast<double>(across.size()) / width);
  for (std::size_t k = 0; k < across.size(); k += every) {
    path += fmt::format("M{:.1f} {:.1f}v4", x(across[k]), bottom);
    labels +=
        label_at(x(across[k]), bottom + 18, fmt::format("{:.7g}", across[k] / of_x.size), "middle");
  }
  for (const double tick : y.ticks()) {
    path += fmt::format("M{} {:.1f}h-4", plot_left, y(tick));
    labels += label_at(plot_left - 6, y(tick) + 4, fmt::format("{:.7g}", tick / of_y.size), "end");
  }
  return framed(
      name, title, std::round(bottom + 72),
      body + fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"#444\"/>\n", path) + labels +
          label_at(plot_left + width / 2, bottom + 38, of_x.label, "middle") +
          label_at(-(top + bottom) / 2, 14, of_y.label, "middle", " transform=\"rotate(-90)\""));
}

} // namespace tetwave::app
