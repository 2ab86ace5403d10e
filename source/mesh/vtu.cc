#include "mesh/vtu.h"

#include "base/bytes.h"
#include "base/text.h"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <fmt/format.h>

namespace tetwave::internal {

namespace {

std::string vtk_file(const char *type, const char *attributes, const std::string &body) {
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"{0}\" version=\"1.0\" byte_order=\"{1}Endian\" "
      "header_type=\"UInt64\">\n<{0}{2}>\n{3}</{0}>\n</VTKFile>\n",
      type, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? "Big" : "Little", attributes, body);
}

template <typename Container>
std::string data_array(const char *type, const std::string &name, unsigned n_components,
                       const Container &items) {
  namespace iterators = boost::archive::iterators;
  using Encoder = iterators::base64_from_binary<iterators::transform_width<const char *, 6, 8>>;
  std::string bytes;
  pack(bytes, items);
  std::string encoded(Encoder(bytes.data()), Encoder(bytes.data() + bytes.size()));
  encoded.append((3 - bytes.size() % 3) % 3, '=');
  return fmt::format("<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" "
                     "format=\"binary\">{}</DataArray>\n",
                     type, escape_markup(name), n_components, encoded);
}

std::string data_arrays(const std::vector<VtuGrid::Array> &arrays) {
  std::string text;
  for (const VtuGrid::Array &array : arrays)
    text += data_array("Float32", array.name, array.n_components, array.values);
  return text;
}

} // namespace

std::string VtuGrid::as_vtu() const {
  const std::uint8_t vtk_type = dim == 3 ? 10 : 5;
  std::vector<std::uint32_t> corners;
  corners.reserve(4 * cells.size());
  for (const VertexList &cell : cells)
    corners.insert(corners.end(), cell.begin(), cell.begin() + dim + 1);
  std::vector<std::int64_t> ends(cells.size());
  for (std::size_t c = 0; c < ends.size(); ++c)
    ends[c] = (dim + 1) * static_cast<std::int64_t>(c + 1);
  return vtk_file(
      "UnstructuredGrid", "",
      fmt::format(
          "<Piece NumberOfPoints=\"{}\" "
          "NumberOfCells=\"{}\">\n<Points>\n{}</Points>\n<Cells>\n{}{}{}</Cells>\n<PointData>\n{}</"
          "PointData>\n<CellData>\n{}</CellData>\n</Piece>\n",
          points.size(), cells.size(), data_array("Float64", "points", 3, points),
          data_array("Int32", "connectivity", 1, corners), data_array("Int64", "offsets", 1, ends),
          data_array("UInt8", "types", 1, std::vector<std::uint8_t>(cells.size(), vtk_type)),
          data_arrays(point_data), data_arrays(cell_data)));
}

std::string VtuGrid::as_pvtu(const std::vector<std::string> &pieces) const {
  std::string body =
      "<PPoints><PDataArray type=\"Float64\" NumberOfComponents=\"3\"/></PPoints>\n<PPointData>\n";
  for (const Array &array : point_data)
    body += fmt::format("<PDataArray type=\"Float32\" Name=\"{}\" NumberOfComponents=\"{}\"/>\n",
                        escape_markup(array.name), array.n_components);
  body += "</PPointData>\n";
  for (const std::string &piece : pieces)
    body += fmt::format("<Piece Source=\"{}\"/>\n", escape_markup(piece));
  return vtk_file("PUnstructuredGrid", " GhostLevel=\"0\"", body);
}

std::string as_pvd(const std::vector<std::pair<double, std::string>> &files) {
  std::string body;
  for (const auto &[time, file] : files)
    body += fmt::format("<DataSet timestep=\"{}\" part=\"0\" file=\"{}\"/>\n", time,
                        escape_markup(file));
  return vtk_file("Collection", "", body);
}

} // namespace tetwave::internal
