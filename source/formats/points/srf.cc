#include "base/simplex.h"
#include "formats/points/subevents.h"
#include "formats/words.h"

namespace tetwave::internal {

namespace {

struct Totals {
  /// The sum of area times slip: as stated, and from the rates.
  double stated = 0;
  double integrated = 0;
};

/// A point gives a subevent for each of its three directions that slips.
void read_point(Words &in, bool has_rigidity, Subevents &events, Totals &totals) {
  const std::vector<double> row = in.line_of_numbers();
  if (row.size() != (has_rigidity ? 10 : 8))
    in.fail("a point's first line has {} numbers, but this version has {}", row.size(),
            has_rigidity ? 10 : 8);
  Subevent event{row[1], row[0], 1000 * row[2], row[6]};
  const double area = 1e-4 * row[5];
  event.interval = row[7];
  if (has_rigidity && row[8] > 0 && row[9] > 0)
    event.rigidity = 1000 * row[9] * std::pow(0.01 * row[8], 2);
  const double rake = in.number();
  std::array<std::pair<double, std::size_t>, 3> slips;
  for (auto &[slip, n_samples] : slips) {
    slip = 0.01 * in.number();
    n_samples = in.count();
  }
  for (unsigned k = 0; k < 3; ++k) {
    event.rates.resize(slips[k].second);
    double sum = 0;
    double size = 0;
    for (double &rate : event.rates) {
      rate = 0.01 * in.number();
      sum += rate * event.interval;
      size += std::abs(rate) * event.interval;
    }
    totals.stated += area * std::abs(slips[k].first);
    totals.integrated += area * std::abs(sum);
    if (!event.rates.empty() && !(area > 0 && event.interval > 0 && area * size < 1e60))
      in.fail("the point needs a positive area and time step, and a finite slip");
    if (size == 0)
      continue;
    const double slip = std::abs(sum) > 1e-3 * size ? sum : size;
    for (double &rate : event.rates)
      rate /= slip;
    const auto [normal, direction] = fault_vectors(row[3], row[4], rake + 90 * k);
    event.moment = symmetric_product(normal, k < 2 ? direction : normal, area * slip);
    event.opening = k < 2 ? 0 : area * slip;
    events.all.push_back(event);
  }
}

} // namespace

std::array<Coordinates<3>, 2> fault_vectors(double strike, double dip, double rake) {
  constexpr double degree = pi / 180;
  const Vec3 along(std::sin(degree * strike), std::cos(degree * strike), 0);
  const Vec3 right(along[1], -along[0], 0);
  const Vec3 up_dip = std::sin(degree * dip) * Vec3::UnitZ() - std::cos(degree * dip) * right;
  return {to_coordinates(along.cross(up_dip)),
          to_coordinates(std::cos(degree * rake) * along + std::sin(degree * rake) * up_dip)};
}

std::array<Coordinates<3>, 3> symmetric_product(const Coordinates<3> &a, const Coordinates<3> &b,
                                                double factor) {
  std::array<Coordinates<3>, 3> product{};
  for (unsigned k = 0; k < 9; ++k)
    product[k / 3][k % 3] = factor * (a[k / 3] * b[k % 3] + b[k / 3] * a[k % 3]);
  return product;
}

Subevents parse_srf(const std::string &text) {
  Words in(text);
  const double version = parse_plain_number(in.peek()) ? in.number() : 1;
  if (version != 1 && version != 2)
    in.fail("of SRF, versions 1.0 and 2.0 are read, but not {}", version);
  Subevents events{Subevents::srf};
  double n_planned = 0;
  double n_points = 0;
  Totals totals;
  for (std::string keyword; (keyword = fold_name(in.peek())) == "plane" || keyword == "points";) {
    in.word();
    const std::size_t count = in.count();
    if (keyword == "points" && (n_points += static_cast<double>(count)) > max_subevents)
      in.fail("there are more points than the limit of {}", max_subevents);
    for (std::size_t k = 0; k < count; ++k)
      if (keyword == "points") {
        read_point(in, version == 2, events, totals);
      } else {
        std::array<double, 11> plane{};
        for (double &number : plane)
          number = in.number();
        n_planned += plane[2] * plane[3];
      }
  }
  if (n_points == 0 && !in.at_end())
    in.fail("expected the version, PLANE or POINTS, but found '{}'", excerpt(in.word()));
  if (events.all.empty())
    reject("no point of the fault slips");
  if (!in.at_end() || (n_planned > 0 && n_planned != n_points))
    events.warnings.push_back(
        {"partial-fault",
         fmt::format("POINTS counts {} points, and only those are read, but {}.", n_points,
                     in.at_end() ? fmt::format("PLANE counts {}", n_planned)
                                 : "more text follows them")});
  if (std::abs(totals.integrated - totals.stated) > 0.02 * totals.stated)
    events.warnings.push_back(
        {"slip-mismatch",
         fmt::format(
             "its slips give a potency of {:.4g} m3, but its slip rates integrate to {:.4g}. The "
             "rates are used; Source/Amplitude scales them.",
             totals.stated, totals.integrated)});
  return events;
}

} // namespace tetwave::internal
