#include <app/input/columns.h>
#include <app/input/parameters.h>
#include <base/text.h>
#include <fe/element_file.h>
#include <fe/tabulation.h>
#include <formats/meshes/mesh_builder.h>
#include <formats/models/interpolant.h>
#include <formats/points/time_functions.h>
#include <mesh/gmsh_reader.h>

// The first byte chooses the parser. Anything but a result or an InputError is a finding.
namespace {

using namespace tetwave;

template <typename Work>
void attempt(const Work &work) {
  try {
    work();
  } catch (const InputError &) {
    return;
  }
}

void parse_parameters(const std::string &text) {
  app::Parameters parameters;
  for (const char *key : {"Method", "Source/Position", "Source/Type", "Time/End time"})
    parameters.declare(key, "", "");
  parameters.allow_copies("Source");
  parameters.parse(text, "fuzz.prm");
  const app::Value &value = parameters["Source/Position"];
  attempt([&] { value.number(); });
  attempt([&] { value.integer(0, 100); });
  attempt([&] { value.numbers(); });
  attempt([&] { value.points(); });
  attempt([&] { value.names(); });
  attempt([&] { value.flag(); });
  parameters.print(false);
}

void parse_segy(const std::string &bytes) {
  ModelOptions options;
  options.order = "x y z";
  options.origin = {0, 0, 0};
  options.spacing = {1, 1, 1};
  const auto read = [&](std::uint64_t start, std::size_t n) { return bytes.substr(start, n); };
  std::string note;
  Warnings warnings;
  internal::read_segy_grid(read, bytes.size(), options, note, warnings).grid.sample();
}

/// Capital letters are for other programs' files.
void parse_format(char kind, std::string_view bytes) {
  using namespace internal;
  std::string text = kind == 'K' || kind == 'U' || kind == 'Y' ? "" : decode_text(bytes);
  const bool curved = bytes.size() % 2 == 0;
  const std::vector<std::string> parts = split(text + "@@", "@");
  if (kind == 'A')
    parse_abaqus(text, curved, [&](const std::string &) { return text; });
  else if (kind == 'M')
    parse_medit(text, curved);
  else if (kind == 'N')
    parse_netgen(text, curved);
  else if (kind == 'T')
    parse_tetgen(parts[0], parts[1], parts[2], curved);
  else if (kind == 'K' || (kind == 'U' && !bytes.empty()))
    (kind == 'K' ? parse_vtk : parse_vtu)(bytes, curved);
  else if (kind == 'C')
    TimeFunctions(parse_subevents(text), {});
  else if (kind == 'S')
    parse_stations(text);
  else if (kind == 'D')
    parse_profile(text, curved);
  else if (kind == 'X')
    Interpolant(parse_tomography(text, {}).begin()->second.grid, {}, "", 1, {0, 1e9}).at({});
  else if (kind == 'Y')
    parse_segy(std::string(bytes));
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  Warnings warnings;
  if (size == 0)
    return 0;
  const std::string_view bytes(data + 1, size - 1);
  attempt([&] {
    if (data[0] >= 'A' && data[0] <= 'Z')
      parse_format(data[0], bytes);
    else if (data[0] == 'g')
      internal::parse_gmsh(bytes).pair_faces();
    else if (data[0] == 'e')
      internal::parse_element_file(internal::decode_text(bytes));
    else if (data[0] == 'r')
      app::parse_columns(internal::decode_text(bytes), {{{"x"}, {"y"}, {"z"}}, true}, warnings);
    else if (data[0] == 'w')
      app::parse_columns(internal::decode_text(bytes), {{{"time"}, {"value"}}, false}, warnings);
    else
      parse_parameters(internal::decode_text(bytes));
  });
  return 0;
}
