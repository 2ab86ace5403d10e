#include "fe/element_file.h"

#include "base/messages.h"
#include "base/text.h"
#include "fe/json_tree.h"
#include "fe/orbits.h"

#include <cmath>
#include <map>
#include <set>

namespace tetwave::internal {
namespace {

/// A JSON object whose keys are known, in any letter case. A null counts as absent.
class JsonFields {
public:
  JsonFields(const JsonTree &object, const std::vector<std::string> &known) {
    if (!object.is_object())
      refuse_input("expected an object in braces, but found ", excerpt(object.as_written()));
    std::set<std::size_t> seen;
    for (const JsonTree &item : object.entries) {
      const std::optional<std::size_t> index = find_name(item.key, known);
      if (!index)
        refuse_input("unknown key '", excerpt(item.key), "'; ", suggest(item.key, known));
      if (!seen.insert(*index).second)
        refuse_input("the key '", excerpt(item.key), "' is given twice");
      if (item.text != "null")
        values[known[*index]] = &item;
    }
  }

  bool has(const std::string &key) const { return values.count(key) > 0; }

  template <typename Convert>
  auto get(const std::string &key, const Convert &convert) const {
    if (!has(key))
      refuse_input("the key '", key, "' is missing");
    return in_context(key, [&] { return convert(*values.at(key)); });
  }

private:
  std::map<std::string, const JsonTree *> values;
};

std::string as_text(const JsonTree &value) {
  return value.entries.empty() ? trim(value.text) : value.as_written();
}

/// Papers give many weights as fractions, such as "17/5040".
double as_number(const JsonTree &value) {
  const std::string text = as_text(value);
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos)
    return parse_number(text);
  const double quotient =
      parse_number(trim(text.substr(0, slash))) / parse_number(trim(text.substr(slash + 1)));
  if (!std::isfinite(quotient))
    refuse_input("the fraction '", excerpt(text), "' is not a finite number");
  return quotient;
}

unsigned as_count(const JsonTree &value) {
  const double number = as_number(value);
  if (number < 0 || number > 1e6 || number != std::floor(number))
    refuse_input(number, " is not a small whole number");
  return static_cast<unsigned>(number);
}

const std::vector<JsonTree> &as_list(const JsonTree &value, std::size_t min_size,
                                     std::size_t max_size) {
  if (!value.is_list() || value.entries.size() < min_size || value.entries.size() > max_size)
    refuse_input("expected a list of ",
                 min_size == max_size ? std::to_string(min_size)
                                      : concatenate(min_size, " to ", max_size),
                 " entries, but found ", excerpt(value.as_written()));
  return value.entries;
}

Barycentric as_point(const JsonTree &value, unsigned dim) {
  Barycentric point{};
  for (unsigned k = 0; k <= dim; ++k)
    point[k] = as_number(as_list(value, dim + 1, dim + 1)[k]);
  return point;
}

Barycentric named_orbit(const JsonFields &fields, unsigned dim) {
  const OrbitKind &kind = find_orbit_kind(fields.get("orbit", as_text), dim);
  std::array<double, 3> parameters{};
  for (unsigned p = 0; p < 3; ++p)
    if (const std::string key(1, "abc"[p]); p < kind.n_parameters)
      parameters[p] = fields.get(key, as_number);
    else if (fields.has(key))
      refuse_input("the orbit '", kind.name, "' takes no '", key, "'");
  return kind.point(parameters.data());
}

void add_orbit(const JsonTree &object, unsigned dim, CellRule &rule) {
  const JsonFields fields(object, {"orbit", "a", "b", "c", "barycentric", "points", "weight"});
  if (fields.has("barycentric") &&
      (fields.has("orbit") || fields.has("a") || fields.has("b") || fields.has("c")))
    refuse_input("give either 'orbit' or 'barycentric'");
  Barycentric point =
      fields.has("barycentric")
          ? fields.get("barycentric", [&](const JsonTree &value) { return as_point(value, dim); })
          : named_orbit(fields, dim);
  constexpr double rounding = 1e-13;
  std::stable_sort(point.begin(), point.begin() + dim + 1);
  const double distance =
      std::max(-point[0], std::abs(point[0] + point[1] + point[2] + point[3] - 1));
  if (distance > rounding)
    refuse_input("(", with_separators(point.begin(), point.begin() + dim + 1, ", "),
                 ") is not a point of the ", simplex_name(dim), advice_on_digits(distance));
  for (unsigned k = 0; k <= dim; ++k) {
    const double below = k == 0 ? 0 : point[k - 1];
    if (point[k] - below < rounding)
      point[k] = below;
  }
  const std::size_t count =
      rule.add_orbit(point, simplices_in_cube(dim) * fields.get("weight", as_number), dim + 1);
  if (fields.has("points") && fields.get("points", as_count) != count)
    refuse_input("'points' says ", fields.get("points", as_count), ", but the orbit has ", count);
}

CellRule as_rule(const JsonTree &value, unsigned dim) {
  CellRule rule;
  unsigned number = 0;
  for (const JsonTree &orbit : as_list(value, 1, 100))
    in_context(concatenate("entry ", ++number), [&] { add_orbit(orbit, dim, rule); });
  return rule;
}

std::vector<Exponents> as_space(const JsonTree &value, unsigned dim) {
  std::vector<Exponents> generators;
  for (const JsonTree &entry : as_list(value, 1, 100))
    for (unsigned k = 0; k <= dim; ++k)
      (k == 0 ? generators.emplace_back() : generators.back())[k] =
          as_count(as_list(entry, dim + 1, dim + 1)[k]);
  return symmetric_closure(generators, dim);
}

Exactness as_exactness(const JsonTree &value) {
  const std::string text = fold_name(as_text(value));
  for (const bool times_space : {false, true})
    for (unsigned degree = 0; degree <= (times_space ? max_element_degree : 2 * max_space_degree);
         ++degree)
      if (text == concatenate(times_space ? "space*" : "", "p", degree))
        return {times_space, degree};
  refuse_input("'", excerpt(as_text(value)), "' is not of the form 'P4' or 'space * P1'");
}

} // namespace

std::string advice_on_digits(double error) {
  return error < 1e-4 ? "; if the figures are rounded, give 14 digits, or fractions such as "
                        "\"17/5040\""
                      : "";
}

std::vector<Exponents> symmetric_closure(const std::vector<Exponents> &generators, unsigned dim) {
  const std::size_t n = dim == 3 ? 4 : 3;
  std::set<Exponents> space;
  for (Exponents e : generators) {
    if (degree_of(e) > max_space_degree)
      refuse_input("[", with_separators(e.begin(), e.begin() + n, ","),
                   "] has a degree above the limit of ", max_space_degree);
    std::stable_sort(e.begin(), e.begin() + n);
    do
      space.insert(e);
    while (std::next_permutation(e.begin(), e.begin() + n));
  }
  if (space.size() > std::size_t{2} * max_element_nodes)
    refuse_input(space.size(), " monomials are more than the limit of ", 2 * max_element_nodes);
  std::vector<Exponents> sorted(space.begin(), space.end());
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](auto &a, auto &b) { return degree_of(a) < degree_of(b); });
  return sorted;
}

ElementFile parse_element_file(const std::string &text) {
  const JsonTree root = parse_json_tree(text);
  const JsonFields fields(root, {"format", "name", "reference", "dimension", "degree", "nodes",
                                 "space", "exact_for", "orbits", "stiffness_rule"});
  if (fields.has("format") && fields.get("format", as_count) != 1)
    refuse_input("format ", fields.get("format", as_count),
                 " is not known to this version, which reads format 1");

  ElementFile file;
  if (fields.has("name"))
    file.name = excerpt(fields.get("name", as_text));
  if (fields.has("reference"))
    file.reference = fields.get("reference", as_text);
  file.degree = fields.get("degree", as_count);
  if (file.degree < 1 || file.degree > max_element_degree)
    refuse_input("degree: must be from 1 to ", max_element_degree, ", but is ", file.degree);
  file.dim = fields.has("dimension")
                 ? fields.get("dimension", as_count)
                 : fields.get("space", [](const JsonTree &space) {
                     return as_list(space, 1, 100)[0].entries.size() == 3 ? 2U : 3U;
                   });
  if (file.dim != 2 && file.dim != 3)
    refuse_input("dimension: must be 2 or 3, but is ", file.dim);
  const auto rule = [&](const JsonTree &value) { return as_rule(value, file.dim); };
  file.space =
      fields.get("space", [&](const JsonTree &value) { return as_space(value, file.dim); });
  file.nodes = fields.get("orbits", rule);
  const std::size_t n_nodes = file.nodes.points.size();
  if (n_nodes > max_element_nodes)
    refuse_input("orbits: ", n_nodes, " nodes are more than the limit of ", max_element_nodes);
  if (fields.has("nodes") && fields.get("nodes", as_count) != n_nodes)
    refuse_input("nodes: says ", fields.get("nodes", as_count), ", but the orbits have ", n_nodes,
                 " (unisolvence needs one node for each function)");
  if (fields.has("exact_for"))
    file.exact_for = fields.get("exact_for", as_exactness);
  if (fields.has("stiffness_rule"))
    file.stiffness_rule = fields.get("stiffness_rule", rule);
  return file;
}

} // namespace tetwave::internal
