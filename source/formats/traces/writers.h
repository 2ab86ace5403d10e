#pragma once

#include "waves/probes/quantities.h"

#include "base/linear_algebra.h"
#include <tetwave/formats/trace_files.h>

namespace tetwave::internal {

/// Traces and their headers. A channel is a receiver's column, counted over all receivers.
struct Gather {
  /// The arguments must outlive it. Traces without times are those that are yet to be read.
  Gather(const Recording &given, const Traces &traces);

  std::size_t n_channels() const { return columns.size() * recording.receivers.size(); }
  const Receiver<3> &receiver(std::size_t channel) const {
    return recording.receivers[channel / columns.size()];
  }
  const TraceColumn &column(std::size_t channel) const { return columns[channel % columns.size()]; }
  /// The elevation of the surface above a channel's receiver, or without a channel above the
  /// source.
  std::optional<double> surface_elevation(std::optional<std::size_t> channel) const;
  /// An InputError if they are too large for single precision.
  std::vector<float> rounded_samples(std::size_t channel) const;

  /// The axis of space along which a column is measured, if it has one.
  std::optional<unsigned> axis_of(const TraceColumn &column) const;

  /// For a recording of the plane, the same with its y as z.
  const std::optional<Recording> section;
  const Recording &recording;
  const Traces &traces;
  const std::vector<TraceColumn> columns;
  /// 0 for one sample.
  const double interval;
};

void check_segy(const Recording &recording, double interval, double n_samples);
void write_segy(const std::filesystem::path &file, const Gather &gather);

Warnings check_sac(const Recording &recording);
/// The contents of the SAC files, by name.
std::map<std::string, std::string> sac_files(const Gather &gather);

/// By channel, without their extension.
std::vector<std::string> sac_names(const Gather &gather);
void write_hdf5(const std::filesystem::path &file, const Gather &gather);

/// Where a file says that a receiver and the source were, as Geography::turn() gives it; or
/// nothing.
struct RecordedPlaces {
  std::optional<Vec3> receiver = {};
  std::optional<Vec3> source = {};
};

/// The traces of a file, by channel of a Gather.
struct RecordedTraces {
  std::vector<double> times;
  /// Empty for a channel that it lacks.
  std::vector<std::vector<double>> samples;
  std::vector<RecordedPlaces> places;
};

/// As read_traces() does, with the places of each channel.
void compare_places(const std::vector<RecordedPlaces> &places, const Gather &gather,
                    const std::filesystem::path &path, Warnings &warnings);
RecordedTraces read_segy(const std::filesystem::path &file, const Gather &gather);
RecordedTraces read_sac(const std::filesystem::path &folder, const Gather &gather);

} // namespace tetwave::internal
