#include <tetwave/formats/mesh_files.h>

#include "base/files.h"
#include "formats/binary.h"
#include "formats/meshes/mesh_builder.h"
#include "formats/words.h"
#include "mesh/gmsh_reader.h"
#include "mesh/improve.h"
#include "simulation/setup/mesh_file.h"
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

/// A file as its format sees it.
struct MeshFile {
  bool begins(const char *start) const { return opening.rfind(start, 0) == 0; }
  bool has(const char *part) const { return opening.find(part) != std::string::npos; }
  bool is(const char *ending) const { return extension_of(path) == ending; }
  std::string text() const { return decode_text(bytes); }
  std::string included(std::string name) const {
    std::replace(name.begin(), name.end(), '\\', '/');
    return read_long_text(path.parent_path() / name);
  }

  /// Without the extension of gzip, whose bytes have been inflated.
  fs::path path;
  std::string bytes;
  bool curved;
  std::string opening = opening_of(bytes);
};

struct MeshFormat {
  bool (*recognises)(const MeshFile &);
  TetMesh (*parse)(const MeshFile &);
};

using File = const MeshFile &;

// The first that recognises a file reads it.
// clang-format off
const std::vector<MeshFormat> mesh_formats{
    {[](File f) { return f.begins("$"); }, [](File f) { return parse_gmsh(f.bytes, f.curved); }},
    {[](File f) { return f.begins("#vtk"); }, [](File f) { return parse_vtk(f.bytes, f.curved); }},
    {[](File f) { return f.begins("<") && f.has("<xdmf"); }, [](File) -> TetMesh { reject("an XDMF file only points to its data; for PUML, give the .h5 file beside it"); }},
    {[](File f) { return f.begins("<"); }, [](File f) { return parse_vtu(f.bytes, f.curved); }},
    {[](File f) { return f.is(".meshb"); }, [](File) -> TetMesh { reject("Medit's binary format is not read; save the mesh as .mesh"); }},
    {[](File f) { return f.has("meshversionformatted"); }, [](File f) { return parse_medit(f.text(), f.curved); }},
    {[](File f) { return f.is(".vol") || f.begins("mesh3d") || (f.begins("#") && f.has("mesh3d")); }, [](File f) { return parse_netgen(f.text(), f.curved); }},
    {[](File f) { return f.is(".inp") || f.begins("*"); }, [](File f) { return parse_abaqus(f.text(), f.curved, [&](const std::string &name) { return f.included(name); }); }},
    {[](File f) { return f.is(".msh") || f.is(".geo") || f.opening.empty(); }, [](File f) { return parse_gmsh(f.bytes, f.curved); }}};
// clang-format on

TetMesh read_any(const fs::path &path, bool curved) {
  const std::string extension = extension_of(path);
  if (extension == ".node" || extension == ".ele" || extension == ".face")
    return in_context(path.string(), [&] { return read_tetgen(path, curved); });
  if (is_netcdf(path))
    return in_context(path.string(), [&] { return read_netcdf_mesh(path, curved); });
  std::string bytes = read_bytes(path, max_mesh_bytes);
  return in_context(path.string(), [&] {
    const MeshFile file =
        bytes.rfind("\x1f\x8b", 0) == 0
            ? MeshFile{fs::path(path).replace_extension(), inflated(bytes, max_data_bytes), curved}
            : MeshFile{path, std::move(bytes), curved};
    for (const MeshFormat &format : mesh_formats)
      if (format.recognises(file))
        return format.parse(file);
    reject("this is not a Gmsh mesh, nor one of Abaqus, Medit, VTK, VTU, Exodus, TetGen, Netgen or "
           "PUML");
  });
}

} // namespace

SimulationMesh<3> read_mesh(const fs::path &file, CellShapes shapes, MPI_Comm comm) {
  return read_mesh(file, MeshFileOptions{shapes}, comm);
}

SimulationMesh<3> read_mesh(const fs::path &file, const MeshFileOptions &options, MPI_Comm comm) {
  return SimulationMesh<3>(distribute_file(
      [&] { return read_any(file, options.shapes == CellShapes::curved); }, options, comm));
}

} // namespace tetwave
