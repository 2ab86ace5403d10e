#include "formats/models/grid.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {

PropertyGrids from_netcdf(const GridFile &file) {
  file.note = "netCDF or HDF5";
  return read_netcdf_grids(file.path, file.options, file.only, file.warnings);
}

PropertyGrids from_tomography(const GridFile &file) {
  file.note = "SPECFEM's tomography file";
  return parse_tomography(read_long_text(file.path), file.options);
}

/// For a file that does not name its property.
PropertyGrids as_named(const GridFile &file, const PropertyGrid &grid) {
  if (!file.only)
    reject("it does not say what it holds; write 'vp: FILE', or vs, rho, qp or qs");
  return {{*file.only, grid}};
}

PropertyGrids from_segy(const GridFile &file) {
  std::error_code ignored; // reading names the fault
  PropertyGrid grid =
      read_segy_grid(open_stretches(file.path), std::filesystem::file_size(file.path, ignored),
                     file.options, file.note, file.warnings);
  if (file.only != Property::p_speed && file.only != Property::s_speed)
    grid.unit = "";
  if (!grid.unit.empty())
    file.warnings.push_back(
        {"doubtful-units",
         "its header says feet, so its speeds are taken as ft/s; Material/Grid origin and "
         "Grid spacing stay in the mesh's units. Set Material/File units if they are not."});
  return as_named(file, grid);
}

PropertyGrids from_raw(const GridFile &file) {
  return as_named(file, {read_raw_grid(file.path, file.options, file.note)});
}

struct GridFormat {
  bool (*recognises)(const GridFile &);
  PropertyGrids (*read)(const GridFile &);
};

// The first that recognises a file reads it.
// clang-format off
const std::vector<GridFormat> grid_formats{
    {[](const GridFile &f) { return is_netcdf(f.path); }, from_netcdf},
    {[](const GridFile &f) { return extension_of(f.path) == ".sgy" || extension_of(f.path) == ".segy"; }, from_segy},
    {[](const GridFile &f) { return f.is_text && !(f.only && f.options.counts); }, from_tomography},
    {[](const GridFile &) { return true; }, from_raw}};
// clang-format on

} // namespace

bool is_text(const std::filesystem::path &file) {
  const std::string start = read_stretch(file, 0, 400);
  const auto n_odd = std::count_if(start.begin(), start.end(),
                                   [](char c) { return c != 0 && (c < '\t' || c > '~'); });
  return 20 * n_odd < static_cast<std::ptrdiff_t>(start.size()) &&
         start.find_first_of("\r\n") != std::string::npos;
}

PropertyGrids read_grids(const GridFile &file) {
  return std::find_if(grid_formats.begin(), grid_formats.end(),
                      [&](const GridFormat &format) { return format.recognises(file); })
      ->read(file);
}

} // namespace tetwave::internal
