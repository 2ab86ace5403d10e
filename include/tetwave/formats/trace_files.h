#pragma once

#include <tetwave/formats/geography.h>
#include <tetwave/simulation/simulation.h>

namespace tetwave {

enum class TraceFormat {
  /// Revision 1, with IEEE numbers.
  segy,
  /// A folder of files, little-endian and of version 6.
  sac,
  hdf5
};

/// What the headers say of some traces.
struct Recording {
  std::vector<Receiver<3>> receivers;
  std::vector<Quantity> quantities = {Quantity::field};
  /// The components of the simulation's field.
  unsigned n_components = 3;
  Geography geography = Geography();
  std::optional<Coordinates<3>> source = {};
  /// When the source goes off.
  std::optional<double> origin_time = {};
  unsigned shot = 1;
  /// The z of the surface above each receiver, and then above the source; or empty. With the
  /// geography's axes, they give the depths.
  std::vector<double> surfaces = {};
  /// In 2-D, positions have z = 0, and y is the vertical. SEG-Y and SAC get them as a section along
  /// x.
  unsigned dimension = 3;
};

/// Before a run: an InputError if the format cannot hold such traces.
Warnings check_trace_format(TraceFormat format, const Recording &recording, double interval,
                            double end_time);

/// Writes traces for other programs. SEG-Y and SAC round them to single precision.
/// @param format The kind of file.
/// @param path The file, or for SAC the folder.
/// @param recording What the headers say.
/// @param traces As Simulation::traces() gives them.
void write_traces(TraceFormat format, const std::filesystem::path &path, const Recording &recording,
                  const Traces &traces);

/// Reads traces like those of write_traces(), as the data of a recording. SEG-Y and HDF5 must have
/// all its receivers in their order. SAC's files are found by their names, or by station and
/// component; a column without one is not a number. Places in the headers that are not the
/// recording's are an InputError, or if only their heights differ a little, a warning.
Traces read_traces(TraceFormat format, const std::filesystem::path &path,
                   const Recording &recording, Warnings &warnings);

} // namespace tetwave
