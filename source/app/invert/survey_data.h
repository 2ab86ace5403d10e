#pragma once

#include "app/simulate/job.h"

#include <tetwave/formats/trace_files.h>
#include <tetwave/studies/gradient.h>

namespace tetwave::app {

/// The recorded traces of a job's shots. They are read when they are asked for.
class SurveyData {
public:
  /// Reads and checks those at the key's path, for the points of a mesh. The job must outlive it.
  /// Collective.
  SurveyData(const Job &job, const Value &key, const Discretization<3> &made, WarningLog &warnings);

  Traces read(std::size_t shot) const;

  /// By shot, as from centre_of().
  std::vector<Coordinates<3>> sources;
  /// It changes with any sample.
  std::uint32_t checksum = 0;

private:
  /// The format is empty for CSV.
  struct File {
    std::filesystem::path path;
    std::optional<TraceFormat> format;
  };

  File find_file(std::size_t shot) const;
  Traces read(std::size_t shot, Warnings &warnings) const;
  static void check(const Traces &traces, const std::string &name, const SimulationSetup<3> &setup,
                    Warnings &warnings);

  const Job &job;
  const Value key;
  Recording recording;
  /// The first shots, up to a fixed size.
  std::vector<Traces> kept;
};

} // namespace tetwave::app
