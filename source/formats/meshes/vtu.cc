#include "formats/meshes/vtk_grid.h"
#include "formats/words.h"

#include <boost/property_tree/xml_parser.hpp>

#include <sstream>

namespace tetwave::internal {

namespace {

using Tree = boost::property_tree::ptree;

std::string attribute(const Tree &element, const std::string &name,
                      const std::string &otherwise = "") {
  return trim(element.get<std::string>("<xmlattr>." + name, otherwise));
}

/// Raw bytes, or base 64, which may be padded and begin anew within an array.
class Stream {
public:
  Stream(std::string_view source, bool is_encoded) : source(source), is_encoded(is_encoded) {}

  std::string take(double count) {
    const auto n = static_cast<std::size_t>(std::clamp(count, 0.0, 1e15));
    while (decoded.size() < n && !source.empty())
      if (is_encoded) {
        decode(source[0]);
        source.remove_prefix(1);
      } else {
        const std::string_view part = source.substr(0, n - decoded.size());
        decoded += part;
        source.remove_prefix(part.size());
      }
    if (decoded.size() < n)
      reject("an array ends too early; the file may be truncated");
    return std::exchange(decoded, {});
  }

private:
  void decode(char letter) {
    constexpr std::string_view digits =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const std::size_t digit = digits.find(letter);
    if (letter == '=')
      n_bits = 0;
    if (digit == std::string_view::npos)
      return;
    bits = (bits << 6 | static_cast<unsigned>(digit)) & 0xffff;
    if ((n_bits += 6) >= 8)
      decoded += static_cast<char>(bits >> (n_bits -= 8));
  }

  std::string_view source;
  bool is_encoded;
  std::string decoded;
  unsigned bits = 0;
  unsigned n_bits = 0;
};

/// What holds for all arrays of a file.
struct Encoding {
  std::vector<double> array(const Tree &element) const {
    const std::string format = attribute(element, "format", "ascii");
    if (format == "ascii") {
      std::vector<double> values;
      for (Words in(element.data()); !in.at_end();)
        values.push_back(in.number());
      return values;
    }
    const std::size_t offset =
        format == "appended" ? as_whole(parse_number(attribute(element, "offset"))) : 0;
    Stream in = format == "appended" ? Stream(appended.substr(std::min(offset, appended.size())),
                                              is_appended_encoded)
                                     : Stream(element.data(), true);
    const auto header = [&](double count) {
      return header_type.all_of(in.take(count * static_cast<double>(header_type.size)));
    };
    std::string bytes;
    if (is_compressed) {
      const std::vector<double> sizes = header(3); // the number of blocks, and their full size
      for (const double size : header(std::max(sizes[0], 0.0)))
        bytes += inflated(in.take(size), max_data_bytes - bytes.size());
    } else {
      bytes = in.take(header(1)[0]);
    }
    return vtk_number_type(attribute(element, "type"), header_type.is_big_endian).all_of(bytes);
  }

  NumberType header_type;
  bool is_compressed;
  std::string_view appended;
  bool is_appended_encoded;
};

Tree parse_xml(const std::string &text) {
  int depth = 0; // the parser calls itself for each level
  for (std::size_t k = 0; k + 1 < text.size(); ++k) {
    const std::string_view two = std::string_view(text).substr(k, 2);
    depth = std::max(0, depth + (two == "</" || two == "/>"                    ? -1
                                 : two[0] == '<' && two != "<!" && two != "<?" ? 1
                                                                               : 0));
    if (depth > 100)
      reject("its XML is nested too deeply");
  }
  std::istringstream stream(text);
  Tree tree;
  try {
    read_xml(stream, tree);
  } catch (const boost::property_tree::xml_parser_error &error) {
    reject("line {}: {}; the XML is damaged or truncated", error.line(), error.message());
  }
  return tree;
}

} // namespace

TetMesh parse_vtu(std::string_view bytes, bool curved) {
  // Appended bytes are no XML.
  const std::size_t cut = bytes.find("<AppendedData");
  const std::size_t start = std::min(bytes.find('_', cut), bytes.size() - 1) + 1;
  const Tree tree = parse_xml(decode_text(bytes.substr(0, cut)) +
                              (cut == std::string_view::npos ? "" : "</VTKFile>"));
  const Tree none;
  const Tree &file = tree.get_child("VTKFile", none);
  const Tree &pieces = file.get_child("UnstructuredGrid", none);
  if (pieces.count("Piece") != 1)
    reject("only a VTU file with one piece of an unstructured grid is read");
  const std::string compressor = attribute(file, "compressor");
  if (!compressor.empty() && compressor != "vtkZLibDataCompressor")
    reject("of VTK's compressors only zlib is read, not {}", excerpt(compressor));
  const Encoding encoding{{NumberType::natural,
                           attribute(file, "header_type") == "UInt64" ? 8U : 4U,
                           attribute(file, "byte_order") == "BigEndian"},
                          !compressor.empty(),
                          bytes.substr(start),
                          bytes.substr(0, start).find("base64", cut) != std::string_view::npos};

  VtkGrid grid;
  for (const auto &[section, arrays] : pieces.get_child("Piece"))
    for (const auto &[kind, element] : arrays) {
      const std::string name = attribute(element, "Name");
      if (kind != "DataArray")
        continue;
      if (section == "Points" && attribute(element, "NumberOfComponents", "3") != "3")
        reject("its points do not have three coordinates");
      if (section == "Points")
        grid.points = encoding.array(element);
      else if (section == "Cells" && name == "connectivity")
        grid.connectivity = encoding.array(element);
      else if (section == "Cells" && (name == "offsets" || name == "types"))
        (name == "types" ? grid.types : grid.ends) = encoding.array(element);
      else if (section == "CellData")
        grid.cell_data[name] =
            VtkGrid::names_tags(name) ? encoding.array(element) : std::vector<double>();
    }
  return grid.to_mesh("VTU", curved);
}

} // namespace tetwave::internal
