// Debian has no library for SAC, whose header is three plain arrays.

#include "base/errors.h"
#include "base/files.h"
#include "base/simplex.h"
#include "base/text.h"
#include "formats/binary.h"
#include "formats/earth.h"
#include "formats/traces/writers.h"

#include <boost/endian/conversion.hpp>

#include <set>

namespace tetwave::internal {

namespace {

class Header {
public:
  /// Places among the reals, the integers and the texts.
  enum Real {
    delta = 0,
    depmin,
    depmax,
    b = 5,
    e,
    o,
    stla = 31,
    stlo,
    stel,
    stdp,
    evla,
    evlo,
    evel,
    evdp,
    user0 = 40,
    dist = 50,
    az,
    baz,
    gcarc,
    depmen = 56,
    cmpaz,
    cmpinc
  };
  enum Integer {
    nzyear = 0,
    nzjday,
    nzhour,
    nzmin,
    nzsec,
    nzmsec,
    nvhdr,
    nevid = 8,
    npts,
    iftype = 15,
    idep,
    iztype,
    leven = 35,
    lpspol,
    lovrok,
    lcalda
  };
  enum Text { kstnm = 0, kuser0 = 17, kuser1, kcmpnm = 20, knetwk };

  Header() {
    reals.fill(-12345);
    integers.fill(-12345);
    texts.fill("-12345");
    texts[2] = ""; // the second half of the event's name
  }

  /// In either byte order. It leaves the samples in `bytes`.
  explicit Header(std::string_view &bytes) {
    constexpr std::size_t size = 632;
    const auto integer_at = [&](std::size_t place) {
      return NumberType{NumberType::whole, 4, is_big_endian}.at(&bytes[4 * (70 + place)]);
    };
    is_big_endian = bytes.size() >= size && bytes[std::size_t{4} * (70 + nvhdr)] == 0;
    if (bytes.size() < size || (integer_at(nvhdr) != 6 && integer_at(nvhdr) != 7) ||
        integer_at(leven) != 1 || integer_at(npts) < 0 ||
        size + 4 * integer_at(npts) > static_cast<double>(bytes.size()))
      reject("it is no whole SAC file of even samples");
    for (std::size_t k = 0; k < reals.size(); ++k)
      reals[k] =
          static_cast<float>(NumberType{NumberType::real, 4, is_big_endian}.at(&bytes[4 * k]));
    for (std::size_t k = 0; k < texts.size(); ++k)
      texts[k] = trim(std::string(bytes.substr(
          440 + 8 * k, std::min<std::size_t>(bytes.find('\0', 440 + 8 * k) - 440 - 8 * k, 8))));
    bytes = bytes.substr(size, static_cast<std::size_t>(4 * integer_at(npts)));
  }

  /// As the shortest decimal number that rounds to it.
  double get(int place) const { return std::stod(fmt::format("{}", reals[place])); }
  void set(int place, double value) { reals[place] = static_cast<float>(value); }

  std::string bytes(const std::vector<float> &samples) const {
    std::string all;
    const auto append = [&](const auto &numbers) {
      for (auto number : numbers) {
        all.resize(all.size() + 4);
        boost::endian::endian_store<decltype(number), 4, boost::endian::order::little>(
            reinterpret_cast<unsigned char *>(&all[all.size() - 4]), number);
      }
    };
    append(reals);
    append(integers);
    for (std::string text : texts) {
      text.resize(8, ' ');
      std::replace_if(
          text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '_');
      all += text;
    }
    append(samples);
    return all;
  }

  bool is_big_endian = false;
  std::array<float, 70> reals{};
  std::array<std::int32_t, 40> integers{};
  std::array<std::string, 24> texts;
};

/// Network and station, from a name such as CI.LAX.
std::pair<std::string, std::string> codes_of(const std::string &name) {
  const std::size_t dot = name.find('.');
  return dot == std::string::npos ? std::pair(std::string(), name)
                                  : std::pair(name.substr(0, dot), name.substr(dot + 1));
}

void set_place(Header &header, const Geography &geography, const Coordinates<3> &x, int user,
               int latitude) {
  for (int d = 0; d < 3; ++d)
    header.set(user + d, x[d]);
  if (geography.has_axes())
    header.set(latitude + 2, geography.turn(x)[2]);
  for (int k = 0; k < 2 && geography.has_crs(); ++k)
    header.set(latitude + k, geography.degrees(x)[k]);
}

std::string component_code(const Gather &gather, std::size_t channel) {
  const TraceColumn &column = gather.column(channel);
  std::string code = column.component.empty() || gather.recording.quantities.size() > 1
                         ? column.quantity.substr(0, 1) + column.component
                         : column.component;
  std::transform(code.begin(), code.end(), code.begin(), ::toupper);
  return code;
}

Header header_of(const Gather &gather, std::size_t channel, const std::vector<float> &samples) {
  const Recording &recording = gather.recording;
  const Receiver<3> &receiver = gather.receiver(channel);
  const TraceColumn &column = gather.column(channel);
  const Eigen::Map<const Eigen::ArrayXf> values(samples.data(), length(samples));
  Header header;
  header.set(Header::delta, gather.interval > 0 ? gather.interval : 1);
  header.set(Header::b, gather.traces.times.front());
  header.set(Header::e, gather.traces.times.back());
  header.set(Header::depmin, values.minCoeff());
  header.set(Header::depmax, values.maxCoeff());
  header.set(Header::depmen, values.cast<double>().mean());
  if (recording.origin_time)
    header.set(Header::o, *recording.origin_time);
  const Geography &geography = recording.geography;
  set_place(header, geography, receiver.position, Header::user0, Header::stla);
  if (const std::optional<double> surface = gather.surface_elevation(channel))
    header.set(Header::stdp, *surface - geography.turn(receiver.position)[2]);
  if (recording.source) {
    set_place(header, geography, *recording.source, Header::user0 + 3, Header::evla);
    if (const std::optional<double> surface = gather.surface_elevation({}))
      header.set(Header::evdp, (*surface - geography.turn(*recording.source)[2]) / 1000);
    const Geography::Course course = geography.course(*recording.source, receiver.position);

    header.set(Header::dist, course.metres / 1000);
    header.set(Header::gcarc, course.metres / metres_in_a_degree);
    if (geography.has_axes() || geography.has_crs()) {
      header.set(Header::az, course.azimuth);
      header.set(Header::baz, course.back_azimuth);
    }
  }
  if (const std::optional<unsigned> axis = gather.axis_of(column); axis && geography.has_axes()) {
    const Coordinates<3> way = geography.turn(to_coordinates(Vec3::Unit(*axis)));
    const double azimuth = way[2] != 0 ? 0 : 90 * way[0] + geography.convergence(receiver.position);
    header.set(Header::cmpaz, std::fmod(std::round(1e3 * azimuth) / 1e3 + 360, 360));
    header.set(Header::cmpinc, 90 - 90 * way[2]);
  }
  // SAC's own kinds of motion are in nanometres, so ours are of the unknown kind, 5. The time of
  // reference is the run's start, 9.
  for (const auto &[place, value] : {std::pair{Header::nzyear, 1970},
                                     {Header::nzjday, 1},
                                     {Header::nzhour, 0},
                                     {Header::nzmin, 0},
                                     {Header::nzsec, 0},
                                     {Header::nzmsec, 0},
                                     {Header::nvhdr, 6},
                                     {Header::nevid, static_cast<int>(recording.shot)},
                                     {Header::npts, static_cast<int>(samples.size())},
                                     {Header::iftype, 1},
                                     {Header::idep, 5},
                                     {Header::iztype, 9},
                                     {Header::leven, 1},
                                     {Header::lpspol, 0},
                                     {Header::lovrok, 1},
                                     {Header::lcalda, 0}})
    header.integers[place] = value;
  const auto [network, station] = codes_of(receiver.name);
  header.texts[Header::kstnm] = station;
  if (!network.empty())
    header.texts[Header::knetwk] = network;
  header.texts[Header::kcmpnm] = component_code(gather, channel);
  header.texts[Header::kuser0] = column.quantity;
  header.texts[Header::kuser1] = column.unit;
  return header;
}

} // namespace

Warnings check_sac(const Recording &recording) {
  constexpr std::size_t max_files = 100'000;
  if (const std::size_t n =
          recording.receivers.size() *
          trace_columns(recording.quantities, recording.n_components, recording.dimension).size();
      n > max_files)
    reject("SAC would take {} files, more than the limit of {}; take hdf5", n, max_files);
  for (const Receiver<3> &receiver : recording.receivers)
    if (const auto [network, station] = codes_of(receiver.name);
        std::max(network.size(), station.size()) > 8)
      return {{"cut-name",
               fmt::format("SAC's header keeps only eight letters of a name such as '{}'. The "
                           "file's own name has more.",
                           excerpt(receiver.name))}};
  return {};
}

std::vector<std::string> sac_names(const Gather &gather) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (std::size_t channel = 0; channel < gather.n_channels(); ++channel) {
    std::string stem =
        whole_letters(gather.receiver(channel).name, 100) + gather.column(channel).suffix;
    for (char &c : stem)
      c = std::isalnum(static_cast<unsigned char>(c)) != 0 || (c & 0x80) != 0 ||
                  ((c == '.' || c == '-') && &c != stem.data())
              ? c
              : '_';
    while (stem.empty() || !taken.insert(stem).second)
      stem += fmt::format("-{}", channel + 1);
    names.push_back(stem);
  }
  return names;
}

RecordedTraces read_sac(const std::filesystem::path &folder, const Gather &gather) {
  const auto codes = [](const Header &header) {
    return fold_name(header.texts[Header::kstnm]) + "/" + fold_name(header.texts[Header::kcmpnm]);
  };

  std::map<std::string, std::size_t> by_name;
  std::multimap<std::string, std::size_t> by_codes;
  for (const std::string &name : sac_names(gather)) {
    by_codes.emplace(fold_name(codes_of(gather.receiver(by_name.size()).name).second.substr(0, 8)) +
                         "/" + fold_name(component_code(gather, by_name.size())),
                     by_name.size());
    by_name.emplace(name, by_name.size());
  }
  RecordedTraces found{{},
                       std::vector<std::vector<double>>(gather.n_channels()),
                       std::vector<RecordedPlaces>(gather.n_channels())};
  for (const std::filesystem::path &file :
       std::set<std::filesystem::path>(std::filesystem::directory_iterator(folder), {})) {
    if (extension_of(file) != ".sac")
      continue;
    const std::string contents = read_bytes(file, std::size_t{1} << 30U);
    std::string_view bytes = contents;
    in_context(file.filename().string(), [&] {
      const Header header(bytes);
      const auto named = by_name.find(file.stem().string());
      if (named == by_name.end() && by_codes.count(codes(header)) != 1)
        reject("neither its name nor its station and component are those of one trace of the run, "
               "such as '{}.sac'",
               by_name.begin()->first);
      const std::size_t channel =
          named != by_name.end() ? named->second : by_codes.find(codes(header))->second;
      if (!found.samples[channel].empty())
        reject("another file has the same station and component");
      found.samples[channel] = NumberType{NumberType::real, 4, header.is_big_endian}.all_of(bytes);
      std::vector<double> times(bytes.size() / 4);
      for (std::size_t k = 0; k < times.size(); ++k)
        times[k] = header.get(Header::b) + static_cast<double>(k) * header.get(Header::delta);
      if (!found.times.empty() && times != found.times)
        reject("it has {} samples, {:g} apart from {:g} on, unlike the files before it",
               times.size(), header.get(Header::delta), header.get(Header::b));
      found.times = times;
      // Only our own files have places in the fields for users.
      const auto place = [&](int first) {
        return header.texts[Header::kuser0] != gather.column(channel).quantity.substr(0, 8) ||
                       header.get(first) == -12345
                   ? std::nullopt
                   : std::optional(to_vec3(gather.recording.geography.turn(Coordinates<3>{
                         header.get(first), header.get(first + 1), header.get(first + 2)})));
      };
      found.places[channel] = {place(Header::user0), place(Header::user0 + 3)};
    });
  }
  return found;
}

std::map<std::string, std::string> sac_files(const Gather &gather) {
  std::map<std::string, std::string> files;
  const std::vector<std::string> names = sac_names(gather);
  for (std::size_t channel = 0; channel < names.size(); ++channel) {
    const std::vector<float> samples = gather.rounded_samples(channel);
    files[names[channel] + ".sac"] = header_of(gather, channel, samples).bytes(samples);
  }
  return files;
}

} // namespace tetwave::internal
