#include "fe/element_file.h"

#include "base/errors.h"
#include "base/json.h"
#include "base/text.h"
#include "fe/orbits.h"

#include <set>

namespace tetwave::internal {
namespace {

/// A JSON object whose keys are known, in any letter case. A null counts as absent.
class JsonFields {
public:
  JsonFields(const Json &object, const std::vector<std::string> &known) {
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

Barycentric as_point(const Json &value, unsigned dim) {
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
      reject("the orbit '{}' takes no '{}'", kind.name, key);
  return kind.point(parameters.data());
}

void add_orbit(const Json &object, unsigned dim, CellRule &rule) {
  const JsonFields fields(object, {"orbit", "a", "b", "c", "barycentric", "points", "weight"});
  if (fields.has("barycentric") &&
      (fields.has("orbit") || fields.has("a") || fields.has("b") || fields.has("c")))
    reject("give either 'orbit' or 'barycentric'");
  Barycentric point =
      fields.has("barycentric")
          ? fields.get("barycentric", [&](const Json &value) { return as_point(value, dim); })
          : named_orbit(fields, dim);
  constexpr double rounding = 1e-13;
  std::stable_sort(point.begin(), point.begin() + dim + 1);
  const double distance =
      std::max(-point[0], std::abs(point[0] + point[1] + point[2] + point[3] - 1));
  if (distance > rounding)
    reject("({}) is not a point of the {}{}",
           fmt::join(point.begin(), point.begin() + dim + 1, ", "), simplex_name(dim),
           advice_on_digits(distance));
  for (unsigned k = 0; k <= dim; ++k) {
    const double below = k == 0 ? 0 : point[k - 1];
    if (point[k] - below < rounding)
      point[k] = below;
  }
  const std::size_t count =
      rule.add_orbit(point, simplices_in_cube(dim) * fields.get("weight", as_number), dim + 1);
  if (fields.has("points") && fields.get("points", as_count) != count)
    reject("'points' says {}, but the orbit has {}", fields.get("points", as_count), count);
}

CellRule as_rule(const Json &value, unsigned dim) {
  CellRule rule;
  unsigned number = 0;
  for (const Json &orbit : as_list(value, 1, 100))
    in_context(fmt::format("entry {}", ++number), [&] { add_orbit(orbit, dim, rule); });
  return rule;
}

std::vector<Exponents> as_space(const Json &value, unsigned dim) {
  std::vector<Exponents> generators;
  for (const Json &entry : as_list(value, 1, 100))
    for (unsigned k = 0; k <= dim; ++k)
      (k == 0 ? generators.emplace_back() : generators.back())[k] =
          as_count(as_list(entry, dim + 1, dim + 1)[k]);
  return symmetric_closure(generators, dim);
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

std::vector<Exponents> symmetric_closure(const std::vector<Exponents> &generators, unsigned dim) {
  const std::size_t n = dim == 3 ? 4 : 3;
  std::set<Exponents> space;
  for (Exponents e : generators) {
    if (degree_of(e) > max_space_degree)
      reject("[{}] has a degree above the limit of {}", fmt::join(e.begin(), e.begin() + n, ","),
             max_space_degree);
    std::stable_sort(e.begin(), e.begin() + n);
    do
      space.insert(e);
    while (std::next_permutation(e.begin(), e.begin() + n));
  }
  if (space.size() > std::size_t{2} * max_element_nodes)
    reject("{} monomials are more than the limit of {}", space.size(), 2 * max_element_nodes);
  std::vector<Exponents> sorted(space.begin(), space.end());
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](auto &a, auto &b) { return degree_of(a) < degree_of(b); });
  return sorted;
}

ElementFile parse_element_file(const std::string &text) {
  const Json root = parse_json(text);
  const JsonFields fields(root, {"format", "name", "reference", "dimension", "degree", "nodes",
                                 "space", "exact_for", "orbits", "stiffness_rule"});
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
  file.dim = fields.has("dimension") ? fields.get("dimension", as_count)
                                     : fields.get("space", [](const Json &space) {
                                         return as_list(space, 1, 100)[0].size() == 3 ? 2U : 3U;
                                       });
  if (file.dim != 2 && file.dim != 3)
    reject("dimension: must be 2 or 3, but is {}", file.dim);
  const auto rule = [&](const Json &value) { return as_rule(value, file.dim); };
  file.space = fields.get("space", [&](const Json &value) { return as_space(value, file.dim); });
  file.nodes = fields.get("orbits", rule);
  const std::size_t n_nodes = file.nodes.points.size();
  if (n_nodes > max_element_nodes)
    reject("orbits: {} nodes are more than the limit of {}", n_nodes, max_element_nodes);
  if (fields.has("nodes") && fields.get("nodes", as_count) != n_nodes)
    reject("nodes: says {}, but the orbits have {} (unisolvence needs one node for each function)",
           fields.get("nodes", as_count), n_nodes);
  if (fields.has("exact_for"))
    file.exact_for = fields.get("exact_for", as_exactness);
  if (fields.has("stiffness_rule"))
    file.stiffness_rule = fields.get("stiffness_rule", rule);
  return file;
}

} // namespace tetwave::internal
