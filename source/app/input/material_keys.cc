#include "app/input/material_keys.h"

#include "app/input/expression.h"
#include "app/input/value_by_tag.h"
#include "base/text.h"
#include "physics/material_tensors.h"

namespace tetwave::app {
using namespace internal;
namespace {

enum class MaterialLaw { acoustic, elastic, vti, anisotropic };
const std::vector<std::pair<std::string, MaterialLaw>> material_laws{
    {"acoustic", MaterialLaw::acoustic},
    {"elastic", MaterialLaw::elastic},
    {"vti", MaterialLaw::vti},
    {"anisotropic", MaterialLaw::anisotropic}};

MaterialLaw read_model(Parameters &parameters) {
  return parameters["Material/Model"].named(material_laws);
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
  const MaterialLaw model = read_model(parameters);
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
  if (model == MaterialLaw::anisotropic) {
    for (const std::string &key : {p_speed, s_speed})
      parameters.warn_if_unused(key, "beside a Stiffness");
    if (!parameters.is_set(density) && is_large("Material/Stiffness"))
      warn(density, "Material/Stiffness");
    return;
  }
  if (model == MaterialLaw::acoustic && !parameters.is_set("Material/Model") &&
      !parameters.is_default(s_speed))
    warn("Material/Model", s_speed);
  if (model != MaterialLaw::acoustic && parameters.is_default(s_speed) &&
      (is_large(p_speed) || (!parameters.is_set(s_speed) && !parameters.is_default(p_speed))))
    warn(s_speed, p_speed);
  if (model != MaterialLaw::acoustic && !parameters.is_set(density) && is_large(p_speed))
    warn(density, p_speed);
  if (!parameters.is_set(p_speed) && is_large(density))
    warn(p_speed, density);
}

/// A key's values in one region.
struct Field {
  Field(const Value &value, const MaterialFile &file, std::size_t region) {
    if (fold_name(value.text) != "file") {
      const Expression expression = value.expression();
      std::tie(at, varies) = std::pair(expression, expression.varies());
      return;
    }
    const auto property = static_cast<Property>(
        std::find(property_keys.begin(), property_keys.end(), value.key) - property_keys.begin());
    if (!file.model.has(property))
      value.fail("no Material/File gives it");
    const EarthModel &model = file.by_region.empty() ? file.model : file.by_region[region];
    at = [model, property](const Coordinates<3> &x) { return model.at(property, x); };
    if (file.heights.empty())
      return;
    const auto [low, high] = file.heights[region];
    varies = !value.blame(
        [&, low = low, high = high] { return file.model.is_uniform(property, low, high); });
    if (!varies)
      at = [constant = at(to_coordinates(Vec3::Constant((low + high) / 2)))](
               const Coordinates<3> &) { return constant; };
  }

  std::function<double(const Coordinates<3> &)> at;
  bool varies = true;
};

/// The bulk modulus, if the stiffness is that of a fluid.
template <typename Matrix>
std::optional<double> modulus_of_fluid(const Matrix &stiffness) {
  const double modulus = stiffness[0][0];
  const std::size_t dim = stiffness.size() == 6 ? 3 : 2;
  for (std::size_t i = 0; i < stiffness.size(); ++i)
    for (std::size_t j = 0; j < stiffness.size(); ++j)
      if (!(std::abs(stiffness[i][j] - (i < dim && j < dim ? modulus : 0)) < 1e-12 * modulus))
        return std::nullopt;
  return modulus;
}

/// `select` narrows each key's value to one region. Errors end with `where`.
template <int dim>
MaterialRegion<3> read_region(Parameters &parameters,
                              const std::function<Value(const Value &)> &select, bool takes_fluids,
                              const MaterialFile &file, std::size_t region,
                              const std::string &where) {
  const MaterialLaw model = read_model(parameters);
  const std::array<std::string, 7> keys{"Density",         "P wave speed",  "S wave speed",
                                        "Thomsen epsilon", "Thomsen delta", "Thomsen gamma",
                                        "Stiffness"};
  const std::size_t n_fields = std::array{2, 3, 6, 1}[static_cast<int>(model)];
  for (std::size_t k = 3; k < keys.size(); ++k)
    if (model != (k < 6 ? MaterialLaw::vti : MaterialLaw::anisotropic) &&
        !parameters.is_default("Material/" + keys[k]))
      parameters["Material/" + keys[k]].fail("has no meaning for Model = {}",
                                             material_model(parameters));

  std::vector<Value> values;
  std::vector<Field> fields;
  for (std::size_t k = 0; k < n_fields; ++k) {
    const Value &value = values.emplace_back(select(parameters["Material/" + keys[k]]));
    fields.emplace_back(value, file, region);
  }
  for (const char *key : {"Material/Tilt", "Material/Azimuth", "Material/Twist"})
    if (model == MaterialLaw::vti || model == MaterialLaw::anisotropic)
      fields.emplace_back(values.emplace_back(select(with_default(parameters[key], "0"))), file,
                          region);
    else
      parameters.warn_if_unused(key, "in an isotropic model");
  typename Material<dim>::VoigtMatrix stiffness{};
  if (model == MaterialLaw::anisotropic)
    stiffness = read_stiffness<dim>(values.emplace_back(select(parameters["Material/Stiffness"])));

  const std::optional<double> modulus = takes_fluids ? modulus_of_fluid(stiffness) : std::nullopt;
  const bool varies =
      std::any_of(fields.begin(), fields.end(), [](const Field &field) { return field.varies; });
  const auto at = [=](const Coordinates<3> &x) {
    std::array<double, 9> v{};
    std::size_t k = 0;
    try {
      for (; k < fields.size(); ++k)
        v[k] = fields[k].at(x);
      const auto turned = [&](const Material<dim> &material) {
        return in_space(material.turned(v[n_fields], v[n_fields + 1], v[n_fields + 2]));
      };
      if (takes_fluids && v[2] == 0 && (model == MaterialLaw::elastic || model == MaterialLaw::vti))
        return in_space(Material<dim>::fluid(v[0], v[1]));
      if (modulus && v[0] > 0)
        return in_space(Material<dim>::fluid(v[0], std::sqrt(*modulus / v[0])));
      switch (model) {
      case MaterialLaw::acoustic:
        return in_space(Material<dim>::acoustic(v[0], v[1]));
      case MaterialLaw::elastic:
        return in_space(Material<dim>::elastic(v[0], v[1], v[2]));
      case MaterialLaw::vti:
        return turned(Material<dim>::vti(v[0], v[1], v[2], v[3], v[4], v[5]));
      default:
        return turned(Material<dim>::anisotropic(v[0], stiffness));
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
      reject("{}Material/{}{}{}", origin.empty() ? "" : origin + ": ", message,
             varies ? fmt::format(" at ({:g})", fmt::join(x.begin(), x.begin() + dim, ", ")) : "",
             where);
    }
  };
  return varies ? MaterialRegion<3>(at) : MaterialRegion<3>(at({}));
}

/// Qp, Qs and Qkappa. A tag that a key does not list has no loss.
std::vector<ValueByTag> quality_by_tag(Parameters &parameters, const TagIndex &index) {
  std::vector<ValueByTag> all;
  if (!parameters["Material/Qp"].empty() && !parameters["Material/Qkappa"].empty())
    parameters["Material/Qkappa"].fail(
        "Material/Qp is set too, and each follows from the other; remove one");
  for (const char *key : {"Material/Qp", "Material/Qs", "Material/Qkappa"}) {
    Value value = parameters[key];
    if (value.empty() || (n_components(parameters) == 1 && all.size() == 1))
      value.text = "0";
    all.emplace_back(with_default(value, "0"), index);
  }
  return all;
}

void read_quality(const std::vector<ValueByTag> &all, const Tags &tags, std::size_t index,
                  const MaterialFile &file, MaterialRegion<3> &region) {
  std::vector<std::pair<Value, Field>> factors;
  for (const ValueByTag &by_tag : all) {
    Value value = by_tag.of(tags, tags.of_region[index]);
    if (find_name(value.text, {"inf", "infinity", "none"}))
      value.text = "0";
    factors.emplace_back(value, Field(value, file, index));
  }
  const auto at = [factors, material = region.at](const Coordinates<3> &x) {
    const auto of = [&](const std::pair<Value, Field> &factor) {
      const double quality = factor.first.blame([&] { return factor.second.at(x); });
      if (quality != 0 && !(quality >= 3))
        factor.first.fail("must be 3 or more, or 0 for no loss, but is {:g}", quality);
      return quality;
    };
    const double of_bulk = of(factors[2]);
    if (of_bulk == 0)
      return Quality{of(factors[0]), of(factors[1])};
    const Material<3> own = unturned(material(x));
    const unsigned up = own.n_components() - 1;
    const bool has_shear = up > 0 && !own.is_fluid();
    return Quality::of_moduli(of_bulk, of(factors[1]),
                              has_shear ? std::sqrt(own.stiffness(up, up, up, up)) : 1,
                              has_shear ? std::sqrt(own.stiffness(0, up, 0, up)) : 0);
  };
  if (factors[0].second.varies || factors[1].second.varies || factors[2].second.varies ||
      (region.varies && factors[2].first.text != "0"))
    region.set_quality(at);
  else if (const Quality quality = at({}); quality.p > 0 || quality.s > 0)
    region.set_quality(quality);
}

} // namespace

unsigned n_components(Parameters &parameters) {
  return read_model(parameters) == MaterialLaw::acoustic ? 1 : parameters["Material/Model"].dim;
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
                         (by_tag ? " With a mesh, 0 is a fluid." : ""));
  for (const char *name : {"epsilon", "delta", "gamma"})
    parameters.declare(fmt::format("Material/Thomsen {}", name), "0", "For vti.");
  parameters.declare("Material/Tilt", "0",
                     "For vti and anisotropic: the degrees by which the material's own z axis "
                     "leans towards x. In 2-D, that is its y axis.");
  parameters.declare("Material/Azimuth", "0",
                     "The degrees by which it is then turned about z, from x towards y.");
  parameters.declare("Material/Twist", "0",
                     "The degrees by which it is turned about its own z axis, before all that.");
  parameters.declare(
      "Material/Stiffness", "",
      "For anisotropic: the Voigt matrix (xx, yy, zz, yz, xz, xy) by rows, as 36 "
      "numbers or the 21 of its upper triangle." +
          std::string(" In 2-D: (xx, yy, xy), as 9 or 6.") +
          (by_tag ? " A fluid has its bulk modulus in the upper left nine, or four, and else 0."
                  : ""));
}

void declare_attenuation(Parameters &parameters) {
  parameters.declare("Material/Qp", "",
                     "The quality factor of P waves, from 3 up; by tag or expression. If it is "
                     "empty or 0, or leaves a tag out, pure compression loses nothing.");
  parameters.declare(
      "Material/Qs", "",
      "That of S waves. If it is empty or 0, or leaves a tag out, shear loses nothing.");
  parameters.declare("Material/Qkappa", "", "That of pure compression, in place of Qp.");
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
  const bool has_qp = !parameters["Material/Qp"].empty() || !parameters["Material/Qkappa"].empty();
  const bool has_qs = !parameters["Material/Qs"].empty();
  if (!has_qp && !has_qs)
    for (const char *key : {"Material/Reference frequency", "Material/Q band", "Material/Q error"})
      parameters.warn_if_unused(key, "without Qp or Qs");
  if (n_components(parameters) == 1)
    parameters.warn_if_unused("Material/Qs", "in an acoustic model");
  else if (!parameters["Material/Qp"].empty() && !has_qs)
    parameters.warn("doubtful-default", "Material/Qs",
                    "is not set, though Qp is, so S waves lose nothing. Set it, if need be to 0.");
  return settings;
}

std::string material_model(Parameters &parameters) {
  const MaterialLaw law = read_model(parameters);
  return std::find_if(material_laws.begin(), material_laws.end(),
                      [&](const auto &entry) { return entry.second == law; })
      ->first;
}

Material<3> read_uniform_material(Parameters &parameters, unsigned dim) {
  warn_of_defaults(parameters);
  const auto whole = [](const Value &value) {
    if (!split_by_tag(value).front().first.empty() ||
        (value.key != "Material/Stiffness" && value.expression().varies()))
      value.fail("without a mesh this must be one number, with no tag, x, y or z");
    return value;
  };
  const auto read = dim == 3 ? read_region<3> : read_region<2>;
  return read(parameters, whole, false, {}, 0, "").at({});
}

std::vector<MaterialRegion<3>> read_materials(Parameters &parameters, const Tags &tags,
                                              const MaterialFile &file) {
  warn_of_defaults(parameters);
  const TagIndex index(tags);
  std::map<std::string, ValueByTag> by_key;
  const std::vector<ValueByTag> qualities =
      parameters.has("Material/Qp") ? quality_by_tag(parameters, index) : std::vector<ValueByTag>();
  std::vector<MaterialRegion<3>> materials;
  for (const std::vector<int> &region : tags.of_region) {
    const auto select = [&](const Value &value) {
      return by_key.try_emplace(value.key, value, index).first->second.of(tags, region);
    };
    materials.push_back(
        (parameters["Material/Model"].dim == 3
             ? read_region<3>
             : read_region<2>)(parameters, select, true, file, materials.size(),
                               tags.of_region.size() > 1
                                   ? ", in the cells with tag " + tags.describe(region)
                                   : ""));
    if (!qualities.empty())
      read_quality(qualities, tags, materials.size() - 1, file, materials.back());
    for (const int tag : region)
      materials.back().tags.push_back(fmt::format("number={}", tag));
  }
  return materials;
}

} // namespace tetwave::app
