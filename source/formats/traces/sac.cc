// Debian has no library for SAC, whose header is three plain arrays.

#include "base/errors.h"
#include "base/simplex.h"
#include "base/text.h"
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
    constexpr double metres_in_a_degree = 111195;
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
  std::string code = column.component.empty() || recording.quantities.size() > 1
                         ? column.quantity.substr(0, 1) + column.component
                         : column.component;
  std::transform(code.begin(), code.end(), code.begin(), ::toupper);
  header.texts[Header::kcmpnm] = code;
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

std::map<std::string, std::string> sac_files(const Gather &gather) {
  std::map<std::string, std::string> files;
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
    const std::vector<float> samples = gather.rounded_samples(channel);
    files[stem + ".sac"] = header_of(gather, channel, samples).bytes(samples);
  }
  return files;
}

} // namespace tetwave::internal
