#include "fe/element_file.h"

#include "base/errors.h"
#include "base/json.h"
#include "base/text.h"

#include <set>

namespace tetwave::internal {
namespace {

/// A JSON object whose keys are known, in any letter case. A null counts as absent.
class Fields {
public:
  Fields(const Json &object, const std::vector<std::string> &known) {
    if (!object.is_object())
      reject("expected an object in braces, but found {}", excerpt(object.dump()));
    for (const auto &item : object.items()) {
      const std::optional<std::size_t> index = find_name(item.key(), known);
      if (!index)
        reject("unknown key '{}'; {}", excerpt(item.key()), suggest(item.key(), known));
      if (!item.value().is_null())
        values[known[*index]] = &item.value();
    }
  }

  bool has(const std::string &key) const { return values.count(key) > 0; }

  template <typename Convert>
  auto get(const std::string &key, const Convert &convert) const {
    if (!has(key))
      reject("the key '{}' is missing", key);
    return in_context(key, [&] { return convert(*values.at(key)); });
  }

private:
  std::map<std::string, const Json *> values;
};

std::string as_text(const Json &value) {
  return value.is_string() ? trim(value.get<std::string>()) : value.dump();
}

/// Papers give many weights as fractions, such as "17/5040".
double as_number(const Json &value) {
  const std::string text = as_text(value);
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos)
    return parse_number(text);
  const double quotient =
      parse_number(trim(text.substr(0, slash))) / parse_number(trim(text.substr(slash + 1)));
  if (!std::isfinite(quotient))
    reject("the fraction '{}' is not a finite number", excerpt(text));
  return quotient;
}

unsigned as_count(const Json &value) {
  const double number = as_number(value);
  if (number < 0 || number > 1e6 || number != std::floor(number))
    reject("{} is not a small whole number", number);
  return static_cast<unsigned>(number);
}

const Json &as_list(const Json &value, std::size_t min_size, std::size_t max_size) {
  if (!value.is_array() || value.size() < min_size || value.size() > max_size)
    reject("expected a list of {} entries, but found {}",
           min_size == max_size ? std::to_string(min_size)
                                : fmt::format("{} to {}", min_size, max_size),
           excerpt(value.dump()));
  return value;
}

Barycentric as_point(const Json &value) {
  Barycentric point{};
  for (unsigned k = 0; k < 4; ++k)
    point[k] = as_number(as_list(value, 4, 4)[k]);
  return point;
}

Barycentric named_orbit(const Fields &fields) {
  static const std::vector<std::string> names{"vertex", "edge_mid", "face_mid", "centre", "center",
                                              "edge",   "face",     "cell4",    "cell6"};
  constexpr std::size_t first_with_parameter = 5;
  const std::string name = fields.get("orbit", as_text);
  const std::optional<std::size_t> kind = find_name(name, names);
  if (!kind)
    reject("unknown orbit '{}'; {}", excerpt(name), suggest(name, names));
  if (*kind < first_with_parameter && fields.has("a"))
    reject("the orbit '{}' takes no 'a'", name);
  const double a = *kind < first_with_parameter ? 0 : fields.get("a", as_number);
  const double third = 1.0 / 3;
  const std::array<Barycentric, 9> points{{{1, 0, 0, 0},
                                           {0.5, 0.5, 0, 0},
                                           {third, third, third, 0},
                                           {0.25, 0.25, 0.25, 0.25},
                                           {0.25, 0.25, 0.25, 0.25},
                                           {a, 1 - a, 0, 0},
                                           {a, a, 1 - 2 * a, 0},
                                           {a, a, a, 1 - 3 * a},
                                           {a, a, 0.5 - a, 0.5 - a}}};
  return points[*kind];
}

void add_orbit(const Json &object, CellRule &rule) {
  const Fields fields(object, {"orbit", "a", "barycentric", "points", "weight"});
  if (fields.has("barycentric") && (fields.has("orbit") || fields.has("a")))
    reject("give either 'orbit' or 'barycentric'");
  Barycentric point =
      fields.has("barycentric") ? fields.get("barycentric", as_point) : named_orbit(fields);
  constexpr double rounding = 1e-13;
  std::sort(point.begin(), point.end());
  const double distance =
      std::max(-point[0], std::abs(point[0] + point[1] + point[2] + point[3] - 1));
  if (distance > rounding)
    reject("({}) is not a point of the tetrahedron{}", fmt::join(point, ", "),
           advice_on_digits(distance));
  for (unsigned k = 0; k < 4; ++k) {
    const double below = k == 0 ? 0 : point[k - 1];
    if (point[k] - below < rounding)
      point[k] = below;
  }
  const std::size_t count = rule.add_orbit(point, 6 * fields.get("weight", as_number));
  if (fields.has("points") && fields.get("points", as_count) != count)
    reject("'points' says {}, but the orbit has {}", fields.get("points", as_count), count);
}

CellRule as_rule(const Json &value) {
  CellRule rule;
  unsigned number = 0;
  for (const Json &orbit : as_list(value, 1, 100))
    in_context(fmt::format("entry {}", ++number), [&] { add_orbit(orbit, rule); });
  return rule;
}

std::vector<Exponents> as_space(const Json &value) {
  std::set<Exponents> space;
  for (const Json &entry : as_list(value, 1, 100)) {
    Exponents e{};
    for (unsigned k = 0; k < 4; ++k)
      e[k] = as_count(as_list(entry, 4, 4)[k]);
    if (degree_of(e) > max_space_degree)
      reject("{} has a degree above the limit of {}", entry.dump(), max_space_degree);
    std::sort(e.begin(), e.end());
    do
      space.insert(e);
    while (std::next_permutation(e.begin(), e.end()));
  }
  if (space.size() > std::size_t{2} * max_element_nodes)
    reject("{} monomials are more than the limit of {}", space.size(), 2 * max_element_nodes);
  std::vector<Exponents> sorted(space.begin(), space.end());
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](auto &a, auto &b) { return degree_of(a) < degree_of(b); });
  return sorted;
}

Exactness as_exactness(const Json &value) {
  const std::string text = fold_name(as_text(value));
  for (const bool times_space : {false, true})
    for (unsigned degree = 0; degree <= (times_space ? max_element_degree : 2 * max_space_degree);
         ++degree)
      if (text == fmt::format("{}p{}", times_space ? "space*" : "", degree))
        return {times_space, degree};
  reject("'{}' is not of the form 'P4' or 'space * P1'", excerpt(as_text(value)));
}

} // namespace

std::string advice_on_digits(double error) {
  return error < 1e-4 ? "; if the figures are rounded, give 14 digits, or fractions such as "
                        "\"17/5040\""
                      : "";
}

ElementFile parse_element_file(const std::string &text) {
  const Json root = parse_json(text);
  const Fields fields(root, {"format", "name", "reference", "degree", "nodes", "space", "exact_for",
                             "orbits", "stiffness_rule"});
  if (fields.has("format") && fields.get("format", as_count) != 1)
    reject("format {} is not known to this version, which reads format 1",
           fields.get("format", as_count));

  ElementFile file;
  if (fields.has("name"))
    file.name = excerpt(fields.get("name", as_text));
  if (fields.has("reference"))
    file.reference = fields.get("reference", as_text);
  file.degree = fields.get("degree", as_count);
  if (file.degree < 1 || file.degree > max_element_degree)
    reject("degree: must be from 1 to {}, but is {}", max_element_degree, file.degree);
  file.space = fields.get("space", as_space);
  file.nodes = fields.get("orbits", as_rule);
  const std::size_t n_nodes = file.nodes.points.size();
  if (n_nodes > max_element_nodes)
    reject("orbits: {} nodes are more than the limit of {}", n_nodes, max_element_nodes);
  if (fields.has("nodes") && fields.get("nodes", as_count) != n_nodes)
    reject("nodes: says {}, but the orbits have {} (unisolvence needs one node for each function)",
           fields.get("nodes", as_count), n_nodes);
  if (fields.has("exact_for"))
    file.exact_for = fields.get("exact_for", as_exactness);
  if (fields.has("stiffness_rule"))
    file.stiffness_rule = fields.get("stiffness_rule", as_rule);
  return file;
}

} // namespace tetwave::internal
