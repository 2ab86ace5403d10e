#include <tetwave/formats/catalogues.h>

#include "formats/points/time_functions.h"
#include "formats/words.h"
#include "simulation/setup/regions.h"

namespace tetwave {

using namespace internal;
namespace fs = std::filesystem;

namespace {

template <typename Parse>
auto parse_file(const fs::path &file, MPI_Comm comm, const Parse &parse) {
  std::optional<decltype(parse(std::string()))> result;
  collectively(comm, [&] {
    const std::string text = read_long_text(file);
    result = in_context(file.string(), [&] { return parse(text); });
  });
  return std::move(*result);
}

/// From rows of latitude, longitude and depth. It adds how they were read to `note`.
std::vector<Coordinates<3>> place(std::vector<Coordinates<3>> rows, bool are_degrees,
                                  SpecfemVertical vertical, const fs::path &file,
                                  const SimulationMesh<3> &mesh, const Geography &geography,
                                  std::string &note, Warnings &warnings) {
  const bool may_be_degrees = std::all_of(rows.begin(), rows.end(), [](const Coordinates<3> &row) {
    return std::abs(row[0]) <= 90 && std::abs(row[1]) <= 360;
  });
  are_degrees = are_degrees || (may_be_degrees && geography.has_crs());
  const bool is_doubtful = may_be_degrees && !are_degrees &&
                           (mesh.data().upper - mesh.data().lower).head<2>().maxCoeff() > 2000 &&
                           std::any_of(rows.begin(), rows.end(), [](const Coordinates<3> &row) {
                             return row[0] != std::round(row[0]) || row[1] != std::round(row[1]);
                           });
  const std::string doubt =
      "its positions look like degrees, but without Coordinates/CRS they are metres";
  if (is_doubtful)
    warnings.push_back({"doubtful-degrees", fmt::format("{}: {}.", file.string(), doubt)});
  if (!geography.has_axes())
    warnings.push_back(
        {"assumed-axes", fmt::format("{}: x, y and z are taken as east, north and up. Say "
                                     "so, or otherwise, with Coordinates/Axes.",
                                     file.string())});
  const bool is_by_depth = vertical == SpecfemVertical::depth;
  return in_context(file.string() + (is_doubtful ? ": " + doubt : ""), [&] {
    for (Coordinates<3> &row : rows) {
      const Coordinates<3> x = are_degrees ? geography.place(row[0], row[1])
                                           : geography.turn(Coordinates<3>{row[1], row[0], 0});
      row = {x[0], x[1], is_by_depth || geography.z_is_up() ? row[2] : -row[2]};
    }
    if (is_by_depth)
      rows = below_surface(mesh, geography, rows,
                           [](std::size_t k) { return fmt::format("point {}", k + 1); });
    note += fmt::format(" Positions are in {}, and {}, with x, y, z = {}. "
                        "The first is at ({:.8g}).",
                        are_degrees ? "degrees" : "metres north and east",
                        is_by_depth ? "depths below the surface" : "elevations",
                        geography.z_is_up() ? "east, north, up" : "north, east, down",
                        fmt::join(rows[0], ", "));
    for (const Warning &warning : geography.check_scale(rows[0]))
      warnings.push_back(warning);
    return rows;
  });
}

/// Gives slip its moment, on the mesh's axes: the stiffness times the potency. A file's own
/// rigidity is that of an isotropic solid, for which the model gives only Lame's lambda.
void apply_moduli(Subevents &events, const std::vector<Coordinates<3>> &positions,
                  const SimulationMesh<3> &mesh, const std::vector<MaterialRegion<3>> &materials,
                  std::string &note, Warnings &warnings) {
  const auto has_any = [&](const auto &condition) {
    return std::any_of(events.all.begin(), events.all.end(), condition);
  };
  const bool lacks_rigidity = has_any([](const Subevent &event) { return event.rigidity == 0; });
  // The nine of the moment, lambda, and whether the solid is anisotropic.
  const auto of_model = [&](std::size_t k, const Material<3> &material) {
    RealVector values = RealVector::Zero(11);
    if (material.n_components() == 1 || material.is_fluid())
      return values;
    for (unsigned row = 0; row < 9; ++row)
      for (unsigned column = 0; column < 9; ++column)
        values(row) += material.stiffness(row / 3, row % 3, column / 3, column % 3) *
                       events.all[k].moment[column / 3][column % 3] / 2;
    values(9) = material.stiffness(0, 0, 2, 2);
    values(10) = is_isotropic(material) ? 0 : 1;
    return values;
  };
  const RealMatrix found =
      materials.empty() && !lacks_rigidity
          ? RealMatrix::Zero(11, length(positions))
          : mean_at_points(mesh.data(), materials, to_vec3s(positions), 11, of_model);
  for (Index k = 0; k < length(positions); ++k) {
    Subevent &event = events.all[k];
    if (event.rigidity == 0 && !(found.col(k).head(9).norm() > 0))
      reject("point {} at ({:g}) is not in a solid of the mesh", k + 1,
             fmt::join(positions[k], ", "));
    const double lambda = std::isnan(found(9, k)) ? 0 : found(9, k);
    for (unsigned i = 0; i < 9; ++i) {
      double &entry = event.moment[i / 3][i % 3];
      entry = event.rigidity == 0
                  ? found(i, k)
                  : event.rigidity * entry + (i % 4 == 0 ? lambda * event.opening : 0);
    }
  }
  note += lacks_rigidity ? " The rigidity is the model's." : " The rigidity is the file's.";
  if (!lacks_rigidity && (found.row(10).array() > 0).any())
    warnings.push_back({"unread-attribute",
                        "A fault's file gives the rigidity of an isotropic solid, which is used, "
                        "though the model there is "
                        "anisotropic. Set its VS and DEN to -1 for the model's stiffness."});
}

std::string describe_strength(const Subevents &events, const Source<3> &first) {
  double total = 0;
  for (const Subevent &event : events.all)
    total += Mat3::NullaryExpr([&](Index a, Index i) { return event.moment[a][i]; }).norm() /
             std::sqrt(2);
  if (events.format == Subevents::force)
    return fmt::format(" Its force is ({:.6g}) N times its wavelet.", fmt::join(first.force, ", "));
  const auto &m = first.moment;
  return fmt::format(
      " Its tensor (xx, yy, zz, xy, xz, yz) is ({:.6g}) N m. All moments sum to {:.6g} N m{}.",
      fmt::join(std::array{m[0][0], m[1][1], m[2][2], m[0][1], m[0][2], m[1][2]}, ", "), total,
      total > 0 ? fmt::format(", or Mw {:.2f}", (std::log10(total) - 9.1) / 1.5) : "");
}

} // namespace

std::array<Coordinates<3>, 3> double_couple(double strike, double dip, double rake,
                                            const Geography &geography) {
  const auto [normal, direction] = fault_vectors(strike, dip, rake);
  return geography.turn(symmetric_product(normal, direction, 1));
}

double moment_of_magnitude(double magnitude) {
  return std::pow(10, 1.5 * magnitude + 9.1);
}

std::vector<Coordinates<3>> below_surface(const SimulationMesh<3> &mesh, const Geography &geography,
                                          std::vector<Coordinates<3>> points,
                                          const std::function<std::string(std::size_t)> &name) {
  const auto heights = surface_heights<3>(mesh, points, geography.z_is_up());
  const MeshPart &part = mesh.data();
  const unsigned up = part.dim - 1;
  for (std::size_t k = 0; k < points.size(); ++k) {
    if (!heights[k])
      reject("{} at x = {:.10g}{} is outside the mesh, which goes from ({:.10g}) to ({:.10g})",
             name(k), points[k][0], up == 2 ? fmt::format(", y = {:.10g}", points[k][1]) : "",
             fmt::join(first_coordinates(part.lower, up), ", "),
             fmt::join(first_coordinates(part.upper, up), ", "));
    points[k][up] = *heights[k] + (geography.z_is_up() ? -1 : 1) * points[k][up];
  }
  return points;
}

bool is_stations_file(const fs::path &file) {
  if (std::error_code ignored; !fs::is_regular_file(file, ignored))
    return false;
  const std::string text = read_text(file);
  Words in(text);
  in.at_end();
  const std::vector<std::string> words = split_words(in.rest_of_line());
  const auto is_number = [](const std::string &word) {
    return parse_plain_number(word).has_value();
  };
  return words.size() == 6 && std::all_of(words.begin() + 2, words.end(), is_number) &&
         (words[0] + words[1]).find_first_of(",;") == std::string::npos &&
         (!is_number(words[1]) || fold_name(file.filename().string()).rfind("stations", 0) == 0);
}

std::vector<Receiver<3>> read_stations(const fs::path &file, const SimulationMesh<3> &mesh,
                                       const Geography &geography, Remarks &remarks,
                                       SpecfemVertical vertical) {
  const std::vector<Station> stations = parse_file(file, mesh.data().comm, parse_stations);
  std::vector<Coordinates<3>> rows(stations.size());
  std::transform(stations.begin(), stations.end(), rows.begin(),
                 [](const Station &station) { return station.second; });
  std::string note = fmt::format("{} has {} of SPECFEM's stations, whose elevations are not used.",
                                 file.filename().string(), rows.size());
  rows = place(rows, false, vertical, file, mesh, geography, note, remarks.warnings);
  remarks.notes.push_back(note);
  std::vector<Receiver<3>> receivers(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    receivers[k] = {stations[k].first, rows[k]};
  return receivers;
}

Catalogue read_sources(const fs::path &file, const SimulationMesh<3> &mesh,
                       const std::vector<MaterialRegion<3>> &materials, const Geography &geography,
                       const WaveletChoice &choice, Remarks &remarks,
                       const CatalogueOptions &options) {
  Subevents events = parse_file(file, mesh.data().comm, parse_subevents);
  for (const Warning &warning : events.warnings)
    remarks.warnings.push_back({warning.kind, file.string() + ": " + warning.message});
  const bool is_fault = events.format == Subevents::srf;
  const SpecfemVertical vertical = is_fault ? SpecfemVertical::depth : options.vertical;
  std::string note =
      fmt::format("{} is {} with {} point sources.", file.filename().string(),
                  std::array{"a CMTSOLUTION", "a FORCESOLUTION", "an SRF fault"}[events.format],
                  events.all.size());
  std::vector<Coordinates<3>> positions(events.all.size());
  std::transform(
      events.all.begin(), events.all.end(), positions.begin(), [&](const Subevent &event) {
        return Coordinates<3>{event.latitude, event.longitude,
                              event.depth / (vertical == SpecfemVertical::depth ? 1 : 1000)};
      });
  positions = place(positions, is_fault, vertical, file, mesh, geography, note, remarks.warnings);
  return in_context(file.string(), [&] {
    for (std::size_t k = 0; k < positions.size(); ++k) {
      Subevent &event = events.all[k];
      if (events.format == Subevents::force)
        event.force = geography.turn(event.force, positions[k]);
      else
        event.moment = geography.turn(event.moment, positions[k]);
    }
    if (const double angle = geography.convergence(positions[0]); angle != 0)
      note += fmt::format(" Mechanisms are turned to the map, whose north there is {:.3g} degrees "
                          "clockwise from true north.",
                          angle);
    std::string of_moduli;
    if (is_fault)
      apply_moduli(events, positions, mesh, materials, of_moduli, remarks.warnings);
    const TimeFunctions functions(events, choice);
    Catalogue catalogue{{}, functions.origin_time};
    const bool are_parts = is_fault || (events.all.size() > 1000 && !options.are_shots);
    for (std::size_t k = 0; k < positions.size(); ++k)
      catalogue.sources.push_back({positions[k], events.all[k].force, events.all[k].moment,
                                   functions.wavelets[k], 0, are_parts});
    remarks.notes.push_back(note + describe_strength(events, catalogue.sources[0]) + of_moduli +
                            " " + functions.description);
    for (std::size_t k = 0; k < positions.size(); ++k)
      for (double &component : catalogue.sources[k].force)
        component *= functions.factors[k];
    return catalogue;
  });
}

} // namespace tetwave
