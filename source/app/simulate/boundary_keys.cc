#include "app/simulate/boundary_keys.h"

#include "base/text.h"
#include "mesh/tag_index.h"
#include "simulation/boundaries/boundary_map.h"

#include "app/input/value_by_tag.h"
#include <boost/algorithm/string/case_conv.hpp>

namespace tetwave::app {

using namespace internal;

void declare_boundaries(Parameters &parameters) {
  std::string names;
  for (const BoundaryKind &kind : boundary_kinds())
    names += (names.empty()                       ? ""
              : &kind == &boundary_kinds().back() ? " or "
                                                  : ", ") +
             boost::to_lower_copy(kind.name);
  parameters.declare("Boundary/Default", "neumann",
                     "For the faces that no other key lists: " + names + ".");
  for (const BoundaryKind &kind : boundary_kinds())
    parameters.declare("Boundary/" + kind.name, "",
                       fmt::format("The tags, by number or name, of faces {}.", kind.meaning));
  parameters.declare("Boundary/Wall impedance", "",
                     "The pressure on a wall over the velocity with which it gives way; by tag "
                     "like a material. For a solid, a second number is that for sliding along it.");
  parameters.declare("Boundary/Sponge width", "0",
                     "Of the layer, which lies inside the mesh. Take two wavelengths or more.");
  parameters.declare("Boundary/Sponge attenuation", "0.01",
                     "What is left of a short P wave that crosses the layer twice.");
}

Boundaries read_boundaries(Parameters &parameters, const Tags &face_tags) {
  std::vector<std::pair<std::string, Boundary>> known;
  for (const BoundaryKind &kind : boundary_kinds())
    known.emplace_back(kind.name, kind.boundary);
  Boundaries boundaries;
  boundaries.others = find_name(parameters["Boundary/Default"].text, {"roller"})
                          ? Boundary::symmetry
                          : parameters["Boundary/Default"].named(known);
  boundaries.sponge_width = parameters["Boundary/Sponge width"].number(0);
  boundaries.sponge_attenuation = parameters["Boundary/Sponge attenuation"].number(1e-12, 0.99);
  const TagIndex index(face_tags);
  for (const auto &[name, boundary] : known) {
    const Value &list = parameters["Boundary/" + name];
    for (const std::string &tag : list.names()) {
      list.blame([&] { return index.find(tag); });
      boundaries.by_tag.emplace_back(tag, boundary);
    }
  }
  const Value &walls = parameters["Boundary/Wall impedance"];
  if (boundaries.others != Boundary::impedance && parameters["Boundary/Impedance"].empty()) {
    parameters.warn_if_unused(walls.key, "without Boundary/Impedance");
    return boundaries;
  }
  if (walls.empty())
    walls.fail("the walls need one");
  for (const auto &[tag, text] : split_by_tag(walls)) {
    const std::vector<double> numbers = walls.part(text).tuple({1, 2});
    boundaries.impedances.emplace_back(
        tag, WallImpedance{numbers[0], numbers.size() > 1 ? numbers[1] : 0});
  }
  return boundaries;
}

} // namespace tetwave::app
