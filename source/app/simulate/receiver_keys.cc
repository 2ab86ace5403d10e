#include "app/input/columns.h"
#include "app/input/model_keys.h"
#include "app/simulate/point_keys.h"
#include "base/communication.h"
#include "base/simplex.h"
#include "base/text.h"
#include "space/mesh_part.h"

#include <set>

namespace tetwave::app {

using namespace internal;

namespace {

using Receivers = std::vector<Receiver<3>>;

/// Each is "corner; corner; counts", with one count for a line and three for a grid.
void add_arrays(const Value &value, bool is_line, Receivers &receivers) {
  for (const std::string &array : split_words(value.text, "|")) {
    const std::vector<std::string> parts = split_words(array, ";");
    if (parts.size() != 3)
      value.fail("write '{0}; {0}; {1}'", value.dim == 3 ? "x, y, z" : "x, y",
                 is_line          ? "count"
                 : value.dim == 3 ? "nx, ny, nz"
                                  : "nx, ny");
    const Vec3 from = to_vec3(value.part(parts[0]).point());
    const Vec3 span = to_vec3(value.part(parts[1]).point()) - from;
    std::array<std::size_t, 3> counts{1, 1, 1};
    const std::vector<double> given = value.part(parts[2]).tuple({is_line ? 1U : value.dim});
    for (std::size_t d = 0; d < given.size(); ++d) {
      counts[d] = value.part(fmt::format("{}", given[d])).integer(1, max_receivers);
      if ((counts[d] == 1) != (is_line ? span.isZero(0) : span[static_cast<Index>(d)] == 0))
        value.fail("the count must be 1 where the ends are the same, and only there");
    }
    const std::size_t n = counts[0] * counts[1] * counts[2];
    if (receivers.size() + n > max_receivers)
      value.fail("there would be more than the limit of {} receivers", max_receivers);
    for (std::size_t k = 0; k < n; ++k) {
      Vec3 shares;
      for (std::size_t d = 0, rest = k; d < 3; rest /= counts[d++])
        shares[static_cast<Index>(d)] =
            static_cast<double>(rest % counts[d]) /
            static_cast<double>(std::max<std::size_t>(counts[d] - 1, 1));
      receivers.push_back({"", to_coordinates(from + (is_line ? Vec3(shares[0] * span)
                                                              : span.cwiseProduct(shares)))});
    }
  }
}

/// From corners with depths: channels with depths, whose lengths are along the ground.
Receivers buried_channels(const std::vector<Coordinates<3>> &corners, double gauge, double apart,
                          const Value &vertical, const Site &site) {
  double length = 0;
  for (std::size_t k = 1; k < corners.size(); ++k)
    length += (to_vec3(corners[k]) - to_vec3(corners[k - 1])).norm();
  const double step = std::max(std::min(gauge, apart) / 4, length / 1e5);
  std::vector<Coordinates<3>> points{corners[0]};
  for (std::size_t k = 1; k < corners.size(); ++k) {
    const Vec3 from = to_vec3(corners[k - 1]);
    const Vec3 span = to_vec3(corners[k]) - from;
    const auto n = static_cast<unsigned>(std::max(std::ceil(span.norm() / step), 1.0));
    for (unsigned i = 1; i < n; ++i)
      points.push_back(to_coordinates(from + span * i / n));
    points.push_back(corners[k]);
  }
  const auto in_the_ground = [&](const std::vector<Coordinates<3>> &depths) {
    return from_depths(vertical, site, site.first_mesh(), depths,
                       [](std::size_t) { return "The fibre"; });
  };
  points = in_the_ground(points);
  std::vector<Coordinates<3>> bends{points[0]};
  for (std::size_t k = 1; k < points.size(); ++k) {
    const Vec3 before = (to_vec3(points[k]) - to_vec3(bends.back())).normalized();
    if (k + 1 == points.size() ||
        ((to_vec3(points[k + 1]) - to_vec3(points[k])).normalized() - before).norm() > 1e-6)
      bends.push_back(points[k]);
  }
  Receivers channels = fibre_channels<3>(bends, gauge, apart);
  std::vector<Coordinates<3> *> places;
  points.clear();
  for (Receiver<3> &channel : channels) {
    places.push_back(&channel.position);
    for (Coordinates<3> &corner : channel.gauge)
      places.push_back(&corner);
  }
  const unsigned up = site.first_mesh().data().dim - 1;
  for (const Coordinates<3> *place : places)
    points.emplace_back(*place)[up] = 0;
  points = in_the_ground(points);
  for (std::size_t k = 0; k < places.size(); ++k)
    (*places[k])[up] =
        std::max((site.geography.z_is_up() ? 1 : -1) * (points[k][up] - (*places[k])[up]), 0.0);
  return channels;
}

Receivers read_fibre(Parameters &parameters, const Site &site) {
  const Value &fibre = parameters["Receivers/Fibre"];
  const Value &spacing = parameters["Receivers/Channel spacing"];
  if (fibre.empty()) {
    for (const char *key : {"Receivers/Gauge length", "Receivers/Channel spacing"})
      parameters.warn_if_unused(key, "without a Fibre");
    return {};
  }
  const double gauge = parameters["Receivers/Gauge length"].positive();
  const double apart = spacing.empty() ? gauge : spacing.positive();
  const std::vector<Coordinates<3>> corners = fibre.points();
  if (!parameters.is_set("Receivers/Quantity"))
    parameters["Receivers/Quantity"].text = "fibre strain";
  const bool is_buried = corners.size() > 1 && is_by_depth(parameters, "Receivers");
  return fibre.blame([&] {
    return is_buried
               ? buried_channels(corners, gauge, apart, parameters["Receivers/Vertical"], site)
               : fibre_channels<3>(corners, gauge, apart);
  });
}

/// Takes the third coordinates for depths.
void bury(Receivers &receivers, const std::function<bool(std::size_t)> &is_wanted,
          const Value &vertical, const Site &site) {
  std::vector<std::pair<Coordinates<3> *, std::size_t>> places;
  for (std::size_t k = 0; k < receivers.size(); ++k)
    if (is_wanted(k)) {
      places.emplace_back(&receivers[k].position, k);
      for (Coordinates<3> &corner : receivers[k].gauge)
        places.emplace_back(&corner, k);
    }
  std::vector<Coordinates<3>> points(places.size());
  std::transform(places.begin(), places.end(), points.begin(),
                 [](const auto &place) { return *place.first; });
  points = from_depths(vertical, site, site.mesh(), points, [&](std::size_t k) {
    return fmt::format("Receiver {}", places[k].second + 1);
  });
  for (std::size_t k = 0; k < places.size(); ++k)
    *places[k].first = points[k];
}

/// Returns whether they are SPECFEM's stations.
bool add_file(Parameters &parameters, const Site &site, Receivers &receivers) {
  Value &file = parameters["Receivers/File"];
  Remarks remarks;
  bool are_stations = false;
  collectively(MPI_COMM_WORLD, [&] {
    file.blame([&] {
      ColumnLayout layout{{{"x", "east", "easting"},
                           {"y", "north", "northing"},
                           {"z", "elevation", "elev", "height", "altitude", "up"}},
                          true};
      if (file.dim == 2) {
        layout.numbers.erase(layout.numbers.begin() + 1);
        layout.numbers[1].insert(layout.numbers[1].begin(), "y");
      }
      are_stations = is_stations_file(file.resolve_path());
      if (are_stations && file.dim == 2)
        reject("in two dimensions it must have columns of x, y and perhaps names");
      for (const Record &record :
           are_stations ? std::vector<Record>() : read_columns(file.text, layout, remarks.warnings))
        receivers.push_back(
            {record.name,
             {record.numbers[0], record.numbers[1], file.dim == 3 ? record.numbers[2] : 0}});
    });
  });
  if (are_stations) {
    const SimulationMesh<3> &mesh = site.mesh();
    for (const Receiver<3> &station : file.blame([&] {
           return read_stations(file.text, mesh, site.geography, remarks,
                                read_specfem_vertical(parameters));
         }))
      receivers.push_back(station);
  }
  add_remarks(parameters, remarks);
  return are_stations;
}

} // namespace

void declare_receivers(Parameters &parameters) {
  parameters.declare(
      "Receivers/Positions", "",
      "'x, y, z; x, y, z'. They are named R1, R2 and so on; those of the next keys follow.");
  parameters.declare("Receivers/File", "",
                     "Columns of x, y, z and perhaps names, or SPECFEM's STATIONS.");
  parameters.declare(
      "Receivers/Line", "",
      "'x, y, z; x, y, z; count': both ends, and how many. A vertical bar separates lines.");
  parameters.declare("Receivers/Grid", "",
                     "'x, y, z; x, y, z; nx, ny, nz': two corners, and how many along each axis; x "
                     "changes fastest.");
  parameters.declare("Receivers/Fibre", "",
                     "The corners of a fibre, whose channels are named F1, F2 and so on. It makes "
                     "fibre strain the default Quantity.");
  parameters.declare("Receivers/Gauge length", "",
                     "Over which each channel takes the mean strain.");
  parameters.declare("Receivers/Channel spacing", "", "Empty means the gauge length.");
  parameters.declare("Receivers/Vertical", "z",
                     "z; depth if the third coordinates of all those are depths below the surface; "
                     "or sea floor if they are those below the top of the solid.");
  parameters.declare(
      "Receivers/Quantity", "field",
      "One or several of field, displacement, velocity, acceleration and pressure; in solids "
      "strain, stress, rotation, strain rate, rotation rate and fibre strain; and at elements "
      "normal velocity. The field is the pressure of an acoustic model, or else the displacement.");
  parameters.declare("Receivers/Reference file", "",
                     "Traces to compare with, in columns that have the titles of traces.csv. They "
                     "may have other times, and leave receivers out.");
  parameters.declare(
      "Receivers/Sampling interval", "0",
      "0 samples every step. The traces may have 5e8 values in all, and 5e7 in CSV.");
}

Receivers read_receivers(Parameters &parameters, const Site &site, const Receivers &elements) {
  Receivers receivers;
  for (const Coordinates<3> &position : parameters["Receivers/Positions"].points())
    receivers.push_back({"", position});
  const std::size_t first_station = receivers.size();
  const bool has_stations =
      !parameters["Receivers/File"].empty() && add_file(parameters, site, receivers);
  const std::size_t end_of_stations = has_stations ? receivers.size() : first_station;
  add_arrays(parameters["Receivers/Line"], true, receivers);
  add_arrays(parameters["Receivers/Grid"], false, receivers);
  for (const Receiver<3> &channel : read_fibre(parameters, site))
    receivers.push_back(channel);
  if (is_by_depth(parameters, "Receivers"))
    bury(
        receivers, [&](std::size_t k) { return k < first_station || k >= end_of_stations; },
        parameters["Receivers/Vertical"], site);
  receivers.insert(receivers.end(), elements.begin(), elements.end());

  std::set<std::string> names;
  for (std::size_t k = 0; k < receivers.size(); ++k) {
    std::string &name = receivers[k].name;
    name = name.empty() ? fmt::format("R{}", k + 1) : name;
    if (!names.insert(name).second)
      parameters.warn("repeated-receiver", "Receivers/File",
                      fmt::format("gives a second receiver the name '{}', so their columns in "
                                  "traces.csv have the same title. Rename one.",
                                  excerpt(name)));
  }
  return receivers;
}

} // namespace tetwave::app
