#include "app/input/material_keys.h"

#include "app/input/expression.h"
#include "base/text.h"
#include "physics/material_tensors.h"

#include <set>

namespace tetwave::app {
using namespace internal;
namespace {

enum class Model { acoustic, elastic, vti, anisotropic };
const std::vector<std::string> model_names{"acoustic", "elastic", "vti", "anisotropic"};

Model read_model(Parameters &parameters) {
  return static_cast<Model>(parameters["Material/Model"].choice(model_names));
}

/// Pairs of tag and text. The tag is empty for the value that serves all other cells.
std::vector<std::pair<std::string, std::string>> split_by_tag(const Value &value) {
  std::vector<std::pair<std::string, std::string>> entries;
  int depth = 0;
  bool quoted = false;
  std::size_t start = 0;
  const std::string text = value.text + ",";
  for (std::size_t i = 0; i < text.size(); ++i) {
    quoted = quoted != (text[i] == '"');
    depth += quoted ? 0 : static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if ((text[i] != ',' && text[i] != ';') || ((depth != 0 || quoted) && i + 1 < text.size()))
      continue;
    const std::string piece = text.substr(start, i - start);
    const std::size_t quote = piece.rfind('"');
    const std::size_t mark = piece.find_first_of(":?", quote == std::string::npos ? 0 : quote);
    if (mark != std::string::npos && piece[mark] == ':') {
      const std::string tag = trim(piece.substr(0, mark));
      entries.emplace_back(fold_name(tag) == "default" ? "" : unquote(tag),
                           trim(piece.substr(mark + 1)));
    } else if (entries.empty()) {
      entries.emplace_back("", trim(piece));
    } else if (!trim(piece).empty()) {
      entries.back().second += text[start - 1] + piece; // a list, or a decimal comma
    }
    start = i + 1;
  }
  return entries;
}

template <int dim>
auto read_stiffness(const Value &value) {
  typename Material<dim>::VoigtMatrix matrix{};
  const std::size_t n = matrix.size();
  const std::vector<double> numbers = value.tuple({n * (n + 1) / 2, n * n});
  auto next = numbers.begin();
  for (unsigned i = 0; i < n; ++i)
    for (unsigned j = 0; j < n; ++j)
      matrix[i][j] = numbers.size() < n * n && j < i ? matrix[j][i] : *next++;
  return matrix;
}

/// The defaults are those of a problem without units.
void warn_of_defaults(Parameters &parameters) {
  const Model model = read_model(parameters);
  const auto is_large = [&](const std::string &key) {
    const auto entries = split_by_tag(parameters[key]);
    return std::any_of(entries.begin(), entries.end(), [](const auto &entry) {
      return std::strtod(entry.second.c_str(), nullptr) >= 50;
    });
  };
  const auto warn = [&](const std::string &key, const std::string &other) {
    parameters.warn("doubtful-default", key,
                    fmt::format("is left at its default, {}, though {} is {}. Set it.",
                                parameters[key].text, other, excerpt(parameters[other].text)));
  };
  const std::string p_speed = "Material/P wave speed";
  const std::string s_speed = "Material/S wave speed";
  const std::string density = "Material/Density";
  if (model == Model::anisotropic) {
    for (const std::string &key : {p_speed, s_speed})
      parameters.warn_if_unused(key, "beside a Stiffness");
    if (!parameters.is_set(density) && is_large("Material/Stiffness"))
      warn(density, "Material/Stiffness");
    return;
  }
  if (model == Model::acoustic && !parameters.is_set("Material/Model") &&
      !parameters.is_default(s_speed))
    warn("Material/Model", s_speed);
  if (model != Model::acoustic && parameters.is_default(s_speed) &&
      (is_large(p_speed) || (!parameters.is_set(s_speed) && !parameters.is_default(p_speed))))
    warn(s_speed, p_speed);
  if (model != Model::acoustic && !parameters.is_set(density) && is_large(p_speed))
    warn(density, p_speed);
  if (!parameters.is_set(p_speed) && is_large(density))
    warn(p_speed, density);
}

/// A key's values in one region.
struct Field {
  Field(const Value &value, const MaterialFile &file, std::size_t region) {
    if (fold_name(value.text) != "file") {
      const Expression expression = value.blame([&] { return Expression(value.text); });
      std::tie(at, varies) = std::pair(expression, expression.varies());
      return;
    }
    const auto property = static_cast<Property>(
        std::find(property_keys.begin(), property_keys.end(), value.key) - property_keys.begin());
    if (!file.model.has(property))
      value.fail("no Material/File gives it");
    at = [model = file.model, property](const Coordinates<3> &x) { return model.at(property, x); };
    if (file.heights.empty())
      return;
    const auto [low, high] = file.heights[region];
    varies = !value.blame(
        [&, low = low, high = high] { return file.model.is_uniform(property, low, high); });
    if (!varies)
      at = [constant = at({0, 0, (low + high) / 2})](const Coordinates<3> &) { return constant; };
  }

  std::function<double(const Coordinates<3> &)> at;
  bool varies = true;
};

/// `select` narrows each key's value to one region.
template <int dim>
MaterialRegion<3> read_region(Parameters &parameters,
                              const std::function<Value(const Value &)> &select, bool takes_fluids,
                              const MaterialFile &file, std::size_t region) {
  const Model model = read_model(parameters);
  const std::array<std::string, 7> keys{"Density",         "P wave speed",  "S wave speed",
                                        "Thomsen epsilon", "Thomsen delta", "Thomsen gamma",
                                        "Stiffness"};
  const std::size_t n_fields = std::array{2, 3, 6, 1}[static_cast<int>(model)];
  for (std::size_t k = 3; k < keys.size(); ++k)
    if (model != (k < 6 ? Model::vti : Model::anisotropic) &&
        !parameters.is_default("Material/" + keys[k]))
      parameters["Material/" + keys[k]].fail("has no meaning for Model = {}",
                                             material_model(parameters));

  std::vector<Value> values;
  std::vector<Field> fields;
  for (std::size_t k = 0; k < n_fields; ++k) {
    const Value &value = values.emplace_back(select(parameters["Material/" + keys[k]]));
    fields.emplace_back(value, file, region);
  }
  typename Material<dim>::VoigtMatrix stiffness{};
  if (model == Model::anisotropic)
    stiffness = read_stiffness<dim>(values.emplace_back(select(parameters["Material/Stiffness"])));

  const bool varies =
      std::any_of(fields.begin(), fields.end(), [](const Field &field) { return field.varies; });
  const auto at = [=](const Coordinates<3> &x) {
    std::array<double, 6> v{};
    std::size_t k = 0;
    try {
      for (; k < fields.size(); ++k)
        v[k] = fields[k].at(x);
      if (takes_fluids && v[2] == 0 && (model == Model::elastic || model == Model::vti))
        return Material<3>::fluid(v[0], v[1]);
      switch (model) {
      case Model::acoustic:
        return in_space(Material<dim>::acoustic(v[0], v[1]));
      case Model::elastic:
        return in_space(Material<dim>::elastic(v[0], v[1], v[2]));
      case Model::vti:
        return in_space(Material<dim>::vti(v[0], v[1], v[2], v[3], v[4], v[5]));
      default:
        return in_space(Material<dim>::anisotropic(v[0], stiffness));
      }
    } catch (const InputError &error) {
      const std::string message = error.what();
      if (k < fields.size())
        values[k].fail("{}", message);
      // The message begins with the quantity that is wrong.
      const auto named = std::find_if(values.begin(), values.end(), [&](const Value &value) {
        return ("Material/" + message).rfind(value.key, 0) == 0;
      });
      const std::string &origin = (named == values.end() ? values.back() : *named).origin;
      reject("{}Material/{}{}", origin.empty() ? "" : origin + ": ", message,
             varies ? fmt::format(" at ({:g})", fmt::join(x, ", ")) : "");
    }
  };
  return varies ? MaterialRegion<3>(at) : MaterialRegion<3>(at({}));
}

/// A tag that the key does not list has no loss.
void read_quality(Parameters &parameters, const Tags &tags, std::size_t index,
                  const MaterialFile &file, MaterialRegion<3> &region) {
  std::vector<std::pair<Value, Field>> factors;
  for (const char *key : {"Material/Qp", "Material/Qs"}) {
    Value value = parameters[key];
    if (value.empty() || (n_components(parameters) == 1 && !factors.empty()))
      value.text = "0";
    value = for_region(with_default(value, "0"), tags, tags.of_region[index]);
    if (find_name(value.text, {"inf", "infinity", "none"}))
      value.text = "0";
    factors.emplace_back(value, Field(value, file, index));
  }
  const auto at = [factors](const Coordinates<3> &x) {
    const auto of = [&](const std::pair<Value, Field> &factor) {
      const double quality = factor.first.blame([&] { return factor.second.at(x); });
      if (quality != 0 && !(quality >= 3))
        factor.first.fail("must be 3 or more, or 0 for no loss, but is {:g}", quality);
      return quality;
    };
    return Quality{of(factors[0]), of(factors[1])};
  };
  if (factors[0].second.varies || factors[1].second.varies)
    region.set_quality(at);
  else if (const Quality quality = at({}); quality.p > 0 || quality.s > 0)
    region.set_quality(quality);
}

} // namespace

Value with_default(Value value, const std::string &text) {
  const auto entries = split_by_tag(value);
  if (std::none_of(entries.begin(), entries.end(),
                   [](const auto &entry) { return entry.first.empty(); }))
    value.text += ", default: " + text;
  return value;
}

Value for_region(const Value &value, const Tags &tags, const std::vector<int> &region) {
  std::set<std::string> named;
  std::set<std::string> otherwise;
  for (const auto &entry : split_by_tag(value)) {
    if (entry.first.empty()) {
      otherwise.insert(entry.second);
      continue;
    }
    const std::vector<int> meant = value.blame([&] { return tags.find(entry.first); });
    if (share_a_tag(region, meant))
      named.insert(entry.second);
  }
  const std::set<std::string> &found = named.empty() ? otherwise : named;
  if (found.size() != 1)
    value.fail("the cells with tag {} have {} {}value", tags.describe(region),
               found.empty() ? "no" : "more than one",
               value.key.rfind("Material", 0) == 0 ? "material " : "");
  return value.part(*found.begin());
}

unsigned n_components(Parameters &parameters) {
  return read_model(parameters) == Model::acoustic ? 1 : 3;
}

void declare_material(Parameters &parameters, bool by_tag) {
  parameters.declare("Material/Model", "acoustic",
                     "acoustic, elastic, vti (transversely isotropic about z) or anisotropic.");
  parameters.declare("Material/Density", "1",
                     std::string("In any consistent units.") +
                         (by_tag ? " With a mesh, each material key takes one value, or 'tag: "
                                   "value, tag: value' by number or name, with 'default' for all "
                                   "other tags. A value may be an expression of x, y and z."
                                 : ""));
  parameters.declare("Material/P wave speed", "1",
                     "The acoustic speed; for vti, the vertical one.");
  parameters.declare("Material/S wave speed", "0.5",
                     std::string("For elastic and vti; below 0.866 times the P wave speed.") +
                         (by_tag ? " In a simulation, 0 is a fluid." : ""));
  for (const char *name : {"epsilon", "delta", "gamma"})
    parameters.declare(fmt::format("Material/Thomsen {}", name), "0", "For vti.");
  parameters.declare("Material/Stiffness", "",
                     "For anisotropic: the Voigt matrix (xx, yy, zz, yz, xz, xy) by rows, as 36 "
                     "numbers or the 21 of its upper triangle." +
                         std::string(by_tag ? "" : " In 2-D: (xx, yy, xy), as 9 or 6."));
}

void declare_attenuation(Parameters &parameters) {
  parameters.declare("Material/Qp", "",
                     "The quality factor of P waves, from 3 up; by tag or expression. If it is "
                     "empty or 0, or leaves a tag out, pure compression loses nothing.");
  parameters.declare(
      "Material/Qs", "",
      "That of S waves. If it is empty or 0, or leaves a tag out, shear loses nothing.");
  parameters.declare("Material/Reference frequency", "",
                     "At which the given speeds are the phase speeds. Empty means 0.4 of the Q "
                     "band's upper end, which is the Frequency of a Ricker wavelet.");
  parameters.declare("Material/Q band", "",
                     "The two frequencies between which Q is constant. Empty means the sources' "
                     "highest frequency and a 25th of it.");
  parameters.declare("Material/Q error", "0.02",
                     "The relative error that Q may have in that band.");
}

AttenuationSettings attenuation_settings(const Parameters &parameters) {
  AttenuationSettings settings;
  if (const Value &value = parameters["Material/Reference frequency"]; !value.empty())
    settings.reference_frequency = value.positive();
  if (const Value &value = parameters["Material/Q band"]; !value.empty()) {
    const std::vector<double> ends = value.tuple({2});
    settings.band = {std::min(ends[0], ends[1]), std::max(ends[0], ends[1])};
  }
  settings.error = parameters["Material/Q error"].number(1e-4, 0.2);
  return settings;
}

AttenuationSettings read_attenuation(Parameters &parameters) {
  const AttenuationSettings settings = attenuation_settings(parameters);
  const bool has_qp = !parameters["Material/Qp"].empty();
  const bool has_qs = !parameters["Material/Qs"].empty();
  if (!has_qp && !has_qs)
    for (const char *key : {"Material/Reference frequency", "Material/Q band", "Material/Q error"})
      parameters.warn_if_unused(key, "without Qp or Qs");
  if (n_components(parameters) == 1)
    parameters.warn_if_unused("Material/Qs", "in an acoustic model");
  else if (has_qp && !has_qs)
    parameters.warn("doubtful-default", "Material/Qs",
                    "is not set, though Qp is, so S waves lose nothing. Set it, if need be to 0.");
  return settings;
}

std::string material_model(Parameters &parameters) {
  return model_names[static_cast<int>(read_model(parameters))];
}

Material<3> read_uniform_material(Parameters &parameters, unsigned dim) {
  warn_of_defaults(parameters);
  const auto whole = [](const Value &value) {
    if (!split_by_tag(value).front().first.empty() ||
        (value.key != "Material/Stiffness" &&
         value.blame([&] { return Expression(value.text).varies(); })))
      value.fail("without a mesh this must be one number, with no tag, x, y or z");
    return value;
  };
  const auto read = dim == 3 ? read_region<3> : read_region<2>;
  return read(parameters, whole, false, {}, 0).at({});
}

std::vector<MaterialRegion<3>> read_materials(Parameters &parameters, const Tags &tags,
                                              const MaterialFile &file, bool simulates) {
  warn_of_defaults(parameters);
  std::vector<MaterialRegion<3>> materials;
  for (const std::vector<int> &region : tags.of_region) {
    materials.push_back(read_region<3>(
        parameters, [&](const Value &value) { return for_region(value, tags, region); }, simulates,
        file, materials.size()));
    if (simulates)
      read_quality(parameters, tags, materials.size() - 1, file, materials.back());
    for (const int tag : region)
      materials.back().tags.push_back(fmt::format("number={}", tag));
  }
  return materials;
}

} // namespace tetwave::app
