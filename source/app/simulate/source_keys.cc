#include "app/input/expression.h"
#include "app/input/material_keys.h"
#include "app/input/model_keys.h"
#include "app/simulate/point_keys.h"
#include "app/simulate/wavelet_keys.h"
#include "base/text.h"
#include "simulation/sources/wavelet_data.h"

#include <numeric>

namespace tetwave::app {

using namespace internal;

namespace {

enum Type : std::size_t { automatic, pressure, force, moment_tensor, none };

/// The keys of one section.
class SourceKeys {
public:
  SourceKeys(Parameters &parameters, std::string section, const Site &site)
      : parameters(parameters), section(std::move(section)), site(site),
        is_acoustic(n_components(parameters) == 1) {}

  Value &operator[](const std::string &key) const { return parameters[section + "/" + key]; }
  bool is_changed(const char *key) const { return !parameters.is_default(section + "/" + key); }

  Type given_type() const {
    const std::size_t type = (*this)["Type"].choice(
        {"automatic", "pressure", "force", "moment tensor", "none", "traction"});
    return type > none ? force : static_cast<Type>(type);
  }

  void refuse(std::initializer_list<const char *> keys, const char *reason) const {
    for (const char *key : keys)
      if (is_changed(key))
        (*this)[key].fail("{}", reason);
  }

  Catalogue from_file(double least_origin_time, Remarks &remarks) const {
    refuse({"Position", "Surface", "Profile", "Direction", "Moment tensor", "Strike", "Dip", "Rake",
            "Moment", "Magnitude"},
           "the source's File gives its places and mechanisms; remove one of the two");
    Value &file = (*this)["File"];
    if (is_acoustic)
      file.fail("its forces or moments need Material/Model = elastic");
    WaveletChoice choice = read_wavelet_choice(parameters, section);
    choice.least_origin_time = least_origin_time;
    const SimulationMesh<3> &mesh = site.mesh();
    Catalogue catalogue = file.blame([&] {
      return tetwave::read_sources(file.resolve_path(), mesh, site.setup.materials, site.geography,
                                   choice, remarks,
                                   {read_specfem_vertical(parameters), parameters["Shots"].flag()});
    });
    const double amplitude = (*this)["Amplitude"].number();
    for (Source<3> &source : catalogue.sources)
      scale(source, amplitude);
    return catalogue;
  }

  std::vector<Source<3>> on_surface() const {
    refuse({"Position", "Moment tensor", "Strike", "Dip", "Rake", "Moment", "Magnitude"},
           "a source on a Surface is a pressure or a traction, and has no use for this");
    const Type type = given_type();
    if (type == moment_tensor)
      (*this)["Type"].fail("a source on a Surface is a pressure or a traction");
    const double amplitude = (*this)["Amplitude"].number();
    SurfaceLoad<3> load{(*this)["Surface"].names(), read_wavelet(parameters, section)};
    if (type == force || (type == automatic && is_changed("Direction"))) {
      load.traction = to_coordinates(amplitude * to_vec3((*this)["Direction"].point()));
    } else {
      load.pressure = amplitude;
      parameters.warn_if_unused(section + "/Direction", "except on a force");
    }
    if (const Value &profile = (*this)["Profile"]; !profile.empty())
      load.profile = profile.blame([&] { return Expression(profile.text); });
    const SimulationMesh<3> &mesh = site.mesh();
    return (*this)["Surface"].blame([&] { return surface_sources(mesh, site.setup, load); });
  }

  Source<3> at_point() const {
    const Type type = point_type();
    if (type != force)
      parameters.warn_if_unused(section + "/Direction", "except on a force");
    if (type != moment_tensor)
      parameters.warn_if_unused(section + "/Moment tensor", "unless Type is moment tensor");
    Source<3> source{(*this)["Position"].point(), {}, {}, read_wavelet(parameters, section)};
    const Value &shape = (*this)[type == moment_tensor ? "Moment tensor" : "Direction"];
    const std::vector<double> numbers =
        type == pressure ? std::vector<double>{1, 0, 0} : shape.tuple({type == force ? 3U : 6U});
    if (std::all_of(numbers.begin(), numbers.end(), [](double x) { return x == 0; }))
      shape.fail("all of its numbers are zero");
    if (is_fault())
      source.moment = fault_moment(source.position);
    else if (type == moment_tensor)
      source.moment = {{{numbers[0], numbers[3], numbers[4]},
                        {numbers[3], numbers[1], numbers[5]},
                        {numbers[4], numbers[5], numbers[2]}}};
    else if (type == pressure && !is_acoustic)
      source.pressure = 1;
    else
      source.force = {numbers[0], numbers[1], numbers[2]};
    scale(source, (*this)["Amplitude"].number());
    return source;
  }

private:
  static void scale(Source<3> &source, double factor) {
    source.pressure *= factor;
    source.force = to_coordinates(factor * to_vec3(source.force));
    for (Coordinates<3> &row : source.moment)
      row = to_coordinates(factor * to_vec3(row));
  }

  bool is_fault() const {
    return is_changed("Strike") || is_changed("Dip") || is_changed("Rake") ||
           is_changed("Moment") || is_changed("Magnitude");
  }

  Type point_type() const {
    Type type = given_type();
    // A full template has both keys, at their defaults.
    const bool names_moment = is_fault() || (parameters.is_set(section + "/Moment tensor") &&
                                             !parameters.is_set(section + "/Direction"));
    if (type == automatic && names_moment && !is_acoustic)
      (*this)["Type"].text = "moment tensor";
    if (type == automatic)
      type = is_changed("Moment tensor") || (names_moment && !is_acoustic)
                 ? moment_tensor
                 : (is_acoustic && !is_changed("Direction") ? pressure : force);
    const std::string &s_speed = parameters["Material/S wave speed"].text;
    const bool may_have_fluid =
        s_speed.find_first_of(":?") != std::string::npos || parse_plain_number(s_speed) == 0.0 ||
        !parameters["Material/File"].empty() || !parameters["Material/Stiffness"].empty();
    if (is_acoustic ? type != pressure : type == pressure && !may_have_fluid)
      (*this)["Type"].fail(
          "an acoustic material takes a pressure source, and an elastic one a force or a "
          "moment tensor");
    if (type != moment_tensor)
      refuse({"Strike", "Dip", "Rake", "Moment", "Magnitude"},
             "a fault needs an elastic model, and Type = moment tensor");
    return type;
  }

  std::array<Coordinates<3>, 3> fault_moment(const Coordinates<3> &position) const {
    refuse({"Moment tensor"}, "Strike, Dip and Rake take its place; remove it or them");
    const Value &magnitude = (*this)["Magnitude"];
    if (magnitude.empty() == (*this)["Moment"].empty())
      (*this)["Moment"].fail("Strike, Dip and Rake need either this or Magnitude");
    const double moment = magnitude.empty() ? (*this)["Moment"].positive()
                                            : moment_of_magnitude(magnitude.number(-20, 12));
    assume_axes(parameters, section + "/Strike");
    Source<3> source;
    source.moment = double_couple(
        (*this)["Strike"].number(-360, 360) -
            (*this)["Position"].blame([&] { return site.geography.convergence(position); }),
        (*this)["Dip"].number(0, 90), (*this)["Rake"].number(-360, 360), site.geography);
    scale(source, moment);
    const auto &m = source.moment;
    if (parameters.notes.size() < 20)
      parameters.notes.push_back(fmt::format(
          "{} has a moment of {:.6g} N m. Its tensor (xx, yy, zz, xy, xz, yz) is ({:.6g}), with x, "
          "y, z = {}.",
          section, moment,
          fmt::join(std::array{m[0][0], m[1][1], m[2][2], m[0][1], m[0][2], m[1][2]}, ", "),
          site.geography.z_is_up() ? "east, north, up" : "north, east, down"));
    return m;
  }

  Parameters &parameters;
  const std::string section;
  const Site &site;
  const bool is_acoustic;
};

/// By section. Files that fire together share one clock, unless a Delay sets a file's own.
std::map<std::string, Catalogue> read_catalogues(Parameters &parameters, const Site &site) {
  std::map<std::string, Catalogue> catalogues;
  std::vector<std::pair<std::string, Remarks>> remarks;
  const bool fire_together = !parameters["Shots"].flag();
  double origin_time = 0;
  for (const std::string &section : parameters.copies())
    if (const SourceKeys keys(parameters, section, site);
        keys.given_type() != none && !keys["File"].empty()) {
      catalogues[section] = keys.from_file(0, remarks.emplace_back(section, Remarks()).second);
      if (fire_together && keys["Delay"].empty())
        origin_time = std::max(origin_time, catalogues[section].origin_time);
    }
  for (auto &[section, own] : remarks) {
    if (const SourceKeys keys(parameters, section, site);
        keys["Delay"].empty() && catalogues[section].origin_time < origin_time) {
      const std::size_t n_notes = parameters.notes.size();
      catalogues[section] = keys.from_file(origin_time, own = {});
      parameters.notes.resize(n_notes);
    }
    add_remarks(parameters, own);
  }
  return catalogues;
}

/// The centre of a formula.
std::optional<double> centre_of(const Wavelet &wavelet) {
  const WaveletData &data = *wavelet.data();
  return data.samples ? std::nullopt : std::optional((data.first_time + data.last_time) / 2);
}

} // namespace

void declare_sources(Parameters &parameters) {
  parameters.declare("Source/Type", "automatic",
                     "pressure, force, moment tensor or none; automatic goes by the model and the "
                     "keys that are set. Further sources go in subsections such as 'Source 2'.");
  parameters.declare("Source/Position", "",
                     "x, y, z. Without it, a File or a Surface there is no source.");
  parameters.declare("Source/Vertical", "z",
                     "z, or depth if the third number of Position is the depth below the surface.");
  parameters.declare("Source/Amplitude", "1", "Multiplies the wavelet.");
  parameters.declare("Source/Direction", "0, 0, 1", "Of a force. It is not normalized.");
  parameters.declare("Source/Moment tensor", "1, 1, 1, 0, 0, 0",
                     "xx, yy, zz, xy, xz, yz. The default is an explosion.");
  parameters.declare(
      "Source/Strike", "",
      "In degrees from north. With Dip, Rake and Moment or Magnitude, in place of Moment tensor.");
  parameters.declare("Source/Dip", "", "From 0 to 90, to the right of the strike.");
  parameters.declare("Source/Rake", "",
                     "The slip of the hanging wall: 0 is left-lateral, and 90 a thrust.");
  parameters.declare("Source/Moment", "", "In N m.");
  parameters.declare("Source/Magnitude", "", "Mw, for a moment of 10^(1.5 Mw + 9.1) N m.");
  parameters.declare("Source/File", "",
                     "A CMTSOLUTION, FORCESOLUTION or SRF file. Wavelet keys that are set override "
                     "its own; Delay is then the time of its earliest point.");
  parameters.declare(
      "Source/Smoothing", "",
      "The Frequency of a Gaussian with which the slip of an SRF file is convolved.");
  parameters.declare("Source/Surface", "",
                     "The tags of free faces that Amplitude presses on; with Type = force, it "
                     "times Direction is a traction.");
  parameters.declare("Source/Profile", "",
                     "An expression of x, y and z that multiplies the load on a Surface.");
  parameters.declare(
      "Source/Wavelet", "ricker",
      "ricker, gaussian, smooth step (the Gaussian's integral, from 0 to 1) or sampled.");
  parameters.declare("Source/Frequency", "1",
                     "f in a = (pi f (t - Delay))^2. The Ricker wavelet is (1 - 2a) exp(-a), and "
                     "the Gaussian exp(-a).");
  parameters.declare("Source/Delay", "",
                     "The time of the wavelet's centre; empty means 1.2 / Frequency. It is added "
                     "to the times of a sampled wavelet.");
  parameters.declare("Source/Wavelet file", "",
                     "Columns of time and value, for a sampled wavelet.");
  parameters.allow_copies("Source");
}

bool is_by_depth(Parameters &parameters, const std::string &section) {
  const bool is_depth = parameters[section + "/Vertical"].choice({"z", "depth"}) == 1;
  if (is_depth)
    assume_axes(parameters, section + "/Vertical");
  return is_depth;
}

Sources read_sources(Parameters &parameters, const Site &site) {
  Sources sources;
  const auto add = [&](const std::string &name, const std::vector<Source<3>> &own,
                       std::optional<double> origin) {
    Shot &shot = sources.shots.emplace_back(Shot{name, name.substr(0, name.find(", point ")),
                                                 std::vector<std::size_t>(own.size()), origin});
    std::iota(shot.sources.begin(), shot.sources.end(), sources.all.size());
    sources.all.insert(sources.all.end(), own.begin(), own.end());
  };
  std::vector<std::pair<std::size_t, std::string>> buried;
  std::vector<Coordinates<3>> depths;
  constexpr std::size_t max_shots = 10'000;
  const bool has_shots = parameters["Shots"].flag();
  const std::map<std::string, Catalogue> catalogues = read_catalogues(parameters, site);
  for (const std::string &section : parameters.copies()) {
    const SourceKeys keys(parameters, section, site);
    if (keys.given_type() == none)
      continue;
    if (!keys["File"].empty()) {
      const auto &[own, origin] = catalogues.at(section);
      const bool is_one = own[0].is_part;
      if (is_one)
        add(section, own, origin);
      if (!is_one && sources.shots.size() + own.size() > max_shots && has_shots)
        keys["File"].fail("its points would make more than the limit of {} shots", max_shots);
      for (std::size_t k = 0; k < own.size() && !is_one; ++k)
        add(fmt::format("{}, point {}", section, k + 1), {own[k]}, origin);
      continue;
    }
    parameters.warn_if_unused(section + "/Smoothing", "without an SRF file");
    if (!keys["Surface"].empty()) {
      const std::vector<Source<3>> own = keys.on_surface();
      add(section, own, centre_of(own[0].wavelet));
    } else if (keys["Position"].empty()) {
      keys.refuse({"Type", "Amplitude", "Direction", "Moment tensor", "Wavelet", "Frequency",
                   "Delay", "Strike", "Dip", "Rake", "Moment", "Magnitude", "Profile"},
                  "the source needs a Position, or Type = none");
    } else {
      parameters.warn_if_unused(section + "/Profile", "without a Surface");
      const Source<3> source = keys.at_point();
      if (is_by_depth(parameters, section)) {
        buried.emplace_back(sources.all.size(), keys["Position"].place());
        depths.push_back(source.position);
      }
      add(section, {source}, centre_of(source.wavelet));
    }
  }
  if (!buried.empty())
    depths = below_surface(site.mesh(), site.geography, depths,
                           [&](std::size_t k) { return buried[k].second; });
  for (std::size_t k = 0; k < buried.size(); ++k)
    sources.all[buried[k].first].position = depths[k];
  return sources;
}

} // namespace tetwave::app
