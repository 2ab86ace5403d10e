#include "app/simulate/field_keys.h"

#include "app/input/expression.h"
#include "app/input/material_keys.h"
#include "base/text.h"

namespace tetwave::app {

using namespace internal;

namespace {

/// Components are separated by semicolons.
FieldInTime read_field(const Value &value, std::size_t n_components, bool with_time) {
  if (value.empty() || value.text == "0")
    return {};
  std::vector<Expression> components;
  for (const std::string &text : split(value.text, ";"))
    components.push_back(value.blame([&] { return Expression(text, with_time); }));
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

void declare_initial_conditions(Parameters &parameters) {
  parameters.declare(
      "Initial conditions/Value", "0",
      "An expression of x, y and z; for displacement three, separated by semicolons.");
  parameters.declare("Initial conditions/Velocity", "0", "The time derivative, likewise.");
}

void read_initial_conditions(Parameters &parameters, SimulationSetup<3> &setup) {
  setup.initial_value =
      read_initial_field(parameters["Initial conditions/Value"], n_components(parameters));
  setup.initial_velocity =
      read_initial_field(parameters["Initial conditions/Velocity"], n_components(parameters));
}

void declare_exact_solution(Parameters &parameters) {
  parameters.declare(
      "Output/Exact solution", "",
      "Expressions of x, y, z and t, against which the L2 error at the end is reported.");
}

FieldInTime read_exact_solution(Parameters &parameters) {
  return read_field(parameters["Output/Exact solution"], n_components(parameters), true);
}

} // namespace tetwave::app
