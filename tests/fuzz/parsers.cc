#include <app/input/columns.h>
#include <app/input/parameters.h>
#include <base/text.h>
#include <fe/element_file.h>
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

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char *data, std::size_t size) {
  Warnings warnings;
  if (size == 0)
    return 0;
  const std::string_view bytes(data + 1, size - 1);
  attempt([&] {
    if (data[0] == 'g')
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
