#pragma once

/// \file
/// Sources and receivers as seismologists list them. Depths are below the mesh's surface, and
/// results are in SI units. Functions that take a mesh are collective.

#include <tetwave/formats/geography.h>
#include <tetwave/formats/wavelet_choice.h>
#include <tetwave/simulation/placing.h>

namespace tetwave {

/// The tensor of unit moment for angles in degrees, as Aki and Richards define them.
std::array<Coordinates<3>, 3> double_couple(double strike, double dip, double rake,
                                            const Geography &geography);

/// The seismic moment in N m of a moment magnitude.
double moment_of_magnitude(double magnitude);

/// A recorded motion of the ground, in metres and seconds.
struct Accelerogram {
  /// "acceleration", "velocity" or "displacement".
  std::string motion;
  double interval = 0;
  std::vector<double> values;
};

/// From an AT2, VT2 or DT2 file of the PEER database; nothing if the file has no such header. It is
/// not collective.
std::optional<Accelerogram> read_peer_record(const std::filesystem::path &file);

/// The points whose third coordinates are depths below the surface. For one that is not under the
/// mesh, the message begins with `name(index)`.
std::vector<Coordinates<3>> below_surface(const SimulationMesh<3> &mesh, const Geography &geography,
                                          std::vector<Coordinates<3>> points,
                                          const std::function<std::string(std::size_t)> &name);

/// Whether a file has the columns of SPECFEM's STATIONS.
bool is_stations_file(const std::filesystem::path &file);

/// What SPECFEM's files have in the place of a depth.
enum class SpecfemVertical {
  depth,
  /// An elevation in metres, as with its USE_SOURCES_RECEIVERS_Z.
  elevation
};

/// Reads the receivers of SPECFEM's STATIONS file. They are named NETWORK.STATION.
std::vector<Receiver<3>> read_stations(const std::filesystem::path &file,
                                       const SimulationMesh<3> &mesh, const Geography &geography,
                                       Remarks &remarks,
                                       SpecfemVertical vertical = SpecfemVertical::depth);

/// The sources of one file.
struct Catalogue {
  std::vector<Source<3>> sources;
  /// The time of the run at which the file's own time is 0.
  double origin_time = 0;
};

/// What a file of sources does not say.
struct CatalogueOptions {
  SpecfemVertical vertical = SpecfemVertical::depth;
  /// Whether the points of a CMTSOLUTION or FORCESOLUTION will be fired one by one. If not, over
  /// 1000 of them count as the parts of one source, as those of a fault always do.
  bool are_shots = false;
};

/// From a CMTSOLUTION, a FORCESOLUTION or an SRF file. The materials give the stiffness where an
/// SRF file has no rigidity. With a CRS, mechanisms are turned from true north to the map's.
Catalogue read_sources(const std::filesystem::path &file, const SimulationMesh<3> &mesh,
                       const std::vector<MaterialRegion<3>> &materials, const Geography &geography,
                       const WaveletChoice &choice, Remarks &remarks,
                       const CatalogueOptions &options = {});

} // namespace tetwave
