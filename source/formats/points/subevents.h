#pragma once

#include <tetwave/base/types.h>
#include <tetwave/base/warning.h>
#include <tetwave/formats/wavelet_choice.h>

// The texts of source files, before they meet a mesh. Errors do not name the file.
namespace tetwave::internal {

/// One point of a catalogue, in SI units, and on the axes east, north and up.
struct Subevent {
  /// Degrees, or metres north and east.
  double latitude = 0;
  double longitude = 0;
  double depth = 0;
  double time = 0;
  Coordinates<3> force{};
  /// For slip on a fault, over the rigidity.
  std::array<Coordinates<3>, 3> moment{};

  /// The time function in SPECFEM's files. The width is a half duration, or a Ricker wavelet's
  /// frequency.
  WaveletChoice::Shape shape = WaveletChoice::Shape::smooth_step;
  double width = 0;

  /// In an SRF file: the rate of slip over the whole slip, at times `interval` apart.
  std::vector<double> rates = {};
  double interval = 0;
  /// 0 if the file does not give it.
  double rigidity = 0;
  /// Area times opening, for a file that gives its rigidity.
  double opening = 0;
};

struct Subevents {
  enum Format { cmt, force, srf } format;
  std::vector<Subevent> all = {};
  Warnings warnings = {};
};

constexpr std::size_t max_subevents = 2'000'000;

/// Reads any of the three formats.
Subevents parse_subevents(const std::string &text);
Subevents parse_srf(const std::string &text);

/// A fault's normal and its direction of slip.
std::array<Coordinates<3>, 2> fault_vectors(double strike, double dip, double rake);

/// a b' + b a'
std::array<Coordinates<3>, 3> symmetric_product(const Coordinates<3> &a, const Coordinates<3> &b,
                                                double factor);

/// Name, latitude, longitude and burial.
using Station = std::pair<std::string, Coordinates<3>>;
std::vector<Station> parse_stations(const std::string &text);

} // namespace tetwave::internal
