#include <tetwave/formats/mesh_files.h>

#include "base/files.h"
#include "formats/binary.h"
#include "formats/meshes/mesh_builder.h"
#include "formats/words.h"
#include "mesh/gmsh_reader.h"
#include "mesh/improve.h"
#include "space/partition.h"

namespace tetwave {

using namespace internal;
namespace fs = std::filesystem;

namespace {

/// The file of the same name with that extension, in the letter case of this one's.
fs::path sibling(const fs::path &file, std::string extension) {
  if (file.extension() != extension_of(file))
    std::transform(extension.begin(), extension.end(), extension.begin(), ::toupper);
  return fs::path(file).replace_extension(extension);
}

TetMesh read_tetgen(const fs::path &file, bool curved) {
  const fs::path faces = sibling(file, ".face");
  return parse_tetgen(read_long_text(sibling(file, ".node")), read_long_text(sibling(file, ".ele")),
                      fs::exists(faces) ? read_long_text(faces) : "", curved);
}

/// Its first letters, whatever the encoding, in lower case and without white space.
std::string opening_of(std::string_view bytes) {
  std::string letters;
  for (const char c : bytes.substr(0, 4000))
    if (c > ' ' && c < 127)
      letters += c;
  return fold_name(letters);
}

TetMesh parse_any(const fs::path &file, const std::string &bytes, bool curved) {
  const std::string opening = opening_of(bytes);
  const std::string extension = extension_of(file);
  const auto begins = [&](const char *start) { return opening.rfind(start, 0) == 0; };
  const auto has = [&](const char *part) { return opening.find(part) != std::string::npos; };
  if (begins("$"))
    return parse_gmsh(bytes, curved);
  if (begins("#vtk"))
    return parse_vtk(bytes, curved);
  if (begins("<") && has("<xdmf"))
    reject("an XDMF file only points to its data; for PUML, give the .h5 file beside it");
  if (begins("<"))
    return parse_vtu(bytes, curved);
  if (extension == ".meshb")
    reject("Medit's binary format is not read; save the mesh as .mesh");
  if (has("meshversionformatted"))
    return parse_medit(decode_text(bytes), curved);
  if (extension == ".vol" || begins("mesh3d") || (begins("#") && has("mesh3d")))
    return parse_netgen(decode_text(bytes), curved);
  if (extension == ".inp" || begins("*"))
    return parse_abaqus(decode_text(bytes), curved, [&](std::string name) {
      std::replace(name.begin(), name.end(), '\\', '/');
      return read_long_text(file.parent_path() / name);
    });
  if (extension == ".msh" || extension == ".geo" || opening.empty())
    return parse_gmsh(bytes, curved);
  reject("this is not a Gmsh mesh, nor one of Abaqus, Medit, VTK, VTU, Exodus, TetGen, Netgen or "
         "PUML");
}

TetMesh read_any(const fs::path &file, bool curved) {
  const std::string extension = extension_of(file);
  if (extension == ".node" || extension == ".ele" || extension == ".face")
    return in_context(file.string(), [&] { return read_tetgen(file, curved); });
  if (is_netcdf(file))
    return in_context(file.string(), [&] { return read_netcdf_mesh(file, curved); });
  const std::string bytes = read_bytes(file, max_mesh_bytes);
  return in_context(file.string(), [&] {
    return bytes.rfind("\x1f\x8b", 0) == 0 ? parse_any(fs::path(file).replace_extension(),
                                                       inflated(bytes, max_data_bytes), curved)
                                           : parse_any(file, bytes, curved);
  });
}

} // namespace

SimulationMesh<3> read_mesh(const fs::path &file, CellShapes shapes, MPI_Comm comm) {
  const auto make = [&] {
    TetMesh mesh = read_any(file, shapes == CellShapes::curved);
    if (shapes == CellShapes::improved)
      improve(mesh);
    return mesh;
  };
  return SimulationMesh<3>(distribute_mesh(make, {}, comm));
}

} // namespace tetwave
