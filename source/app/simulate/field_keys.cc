#include "app/simulate/field_keys.h"

#include "app/input/expression.h"
#include "app/input/material_keys.h"
#include "base/text.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// Components are separated by semicolons.
FieldInTime<3> read_field(const Value &value, std::size_t n_components, bool with_time) {
  if (value.empty() || value.text == "0")
    return {};
  std::vector<Expression> components;
  for (const std::string &text : split(value.text, ";"))
    components.push_back(value.part(text).expression(with_time));
  if (components.size() != n_components)
    value.fail("this model needs {} components, separated by semicolons, not {}", n_components,
               components.size());
  return [components](const Coordinates<3> &x, double time) {
    Coordinates<3> field{};
    for (std::size_t a = 0; a < components.size(); ++a)
      field[a] = components[a](x, time);
    return field;
  };
}

FieldFunction<3> read_initial_field(const Value &value, std::size_t n_components) {
  const auto field = read_field(value, n_components, false);
  return field ? [field](const Coordinates<3> &x) { return field(x, 0); } : FieldFunction<3>();
}

} // namespace

void declare_given_fields(Parameters &parameters) {
  parameters.declare(
      "Initial conditions/Value", "0",
      "An expression of x, y and z; for displacement one for each axis, separated by semicolons.");
  parameters.declare("Initial conditions/Velocity", "0", "The time derivative, likewise.");
  parameters.declare(
      "Boundary/Values", "",
      "Of the field on the Dirichlet faces: expressions of x, y, z and t. Empty means 0.");
}

void read_given_fields(Parameters &parameters, SimulationSetup<3> &setup) {
  setup.initial_value =
      read_initial_field(parameters["Initial conditions/Value"], n_components(parameters));
  setup.initial_velocity =
      read_initial_field(parameters["Initial conditions/Velocity"], n_components(parameters));
  setup.boundary_values = read_field(parameters["Boundary/Values"], n_components(parameters), true);
  std::vector<FieldInTime<3>> fields;
  for (const std::string &section : parameters.copies())
    if (fold_name(parameters[section + "/Type"].text) != "none")
      if (FieldInTime<3> field =
              read_field(parameters[section + "/Field"], n_components(parameters), true))
        fields.push_back(std::move(field));
  if (!fields.empty())
    setup.source_field = [fields](const Coordinates<3> &x, double time) {
      Vec3 sum = Vec3::Zero();
      for (const FieldInTime<3> &field : fields)
        sum += to_vec3(field(x, time));
      return to_coordinates(sum);
    };
}

void declare_exact_solution(Parameters &parameters) {
  parameters.declare(
      "Output/Exact solution", "",
      "Expressions of x, y, z and t, against which the L2 error at the end is reported.");
}

FieldInTime<3> read_exact_solution(Parameters &parameters) {
  return read_field(parameters["Output/Exact solution"], n_components(parameters), true);
}

} // namespace tetwave::app
