#include "waves/equation/layer.h"

#include "base/text.h"

#include <fmt/format.h>

namespace tetwave::internal {

namespace {

/// The integral of a side's rates, to a depth.
double stretch_at(const Layer::Side &side, double depth) {
  double sum = 0;
  for (std::size_t sheet = 0; sheet < side.rates.size() && depth > 1e-7 * side.thickness; ++sheet) {
    const double piece =
        sheet + 1 < side.rates.size() ? std::min(depth, side.thickness_of(sheet)) : depth;
    sum += piece * side.rates[sheet];
    depth -= piece;
  }
  return sum;
}

/// The gradient of that integral's linear interpolant in a cell.
Vec3 slope_in(const Layer &layer, unsigned side, const Simplex &cell) {
  const auto at_vertex = [&](Index k) {
    return stretch_at(layer.sides[side], layer.depth(side, cell.vertices[k]));
  };
  Vec3 rises = Vec3::Zero();
  for (Index k = 0; k < cell.dim; ++k)
    rises[k] = at_vertex(k + 1) - at_vertex(0);
  return cell.jacobian().inverse().transpose() * rises;
}

} // namespace

void Layer::Side::set_profile(const PmlTask &task, unsigned count, double slow) {
  for (const PmlSheet &sheet : task.sheets(count)) {
    rates.push_back(sheet.decay * slow / thickness_of(rates.size()));
    damping.push_back(sheet.damping * rates.back());
  }
  shift_per_rate = task.shift_per_rate();
  fast = task.speed_ratio * slow;
}

void Layer::Side::add_shell() {
  rates.insert(rates.begin(), 0);
  damping.insert(damping.begin(), 0);
}

double Layer::Side::depth_of(std::size_t sheet) const {
  const std::size_t plain = growth == 1 ? sheet : std::min(sheet, n_shells());
  return thickness * (static_cast<double>(plain) +
                      (growth == 1 ? 0 : (std::pow(growth, sheet - plain) - 1) / (growth - 1)));
}

Warnings Layer::restrain() {
  const double frequency = 2 * pi / period;
  double worst_echo = 0;
  for (Side &side : sides) {
    if (side.shift_per_rate == 0)
      continue;
    const double before = stretch_at(side, side.width());
    for (std::size_t sheet = 0; sheet < side.rates.size(); ++sheet) {
      const double needed = side.shift_per_rate * side.rates[sheet] / frequency;
      shift_share = std::clamp(needed, shift_share, greatest_pml_shift);
      if (needed > greatest_pml_shift)
        for (double *rate : {&side.rates[sheet], &side.damping[sheet]})
          *rate *= greatest_pml_shift / needed;
    }
    // At 60 degrees, the way there and back weakens a wave as one straight way does.
    if (const double after = stretch_at(side, side.width()); after < 0.7 * before)
      worst_echo = std::max(worst_echo, std::exp(-after / side.fast));
  }
  if (worst_echo < 0.03)
    return {};
  return {{"weakened-pml",
           fmt::format("The perfectly matched layer is weakened to keep it stable, and may send "
                       "back {} of a P wave at 60 degrees. Make it thicker, or if the sources' "
                       "frequencies differ widely, give each its own run.",
                       describe_share(worst_echo))}};
}

bool Layer::is_beyond(const Vec3 &x) const {
  for (unsigned side = 0; side < 6; ++side)
    if (!sides[side].rates.empty() && depth(side, x) > 1e-3 * sides[side].thickness)
      return true;
  return false;
}

void Layer::for_sheets(const MeshPart &part, std::size_t cell,
                       const std::function<void(unsigned side, std::size_t sheet)> &visit) const {
  for (unsigned side = 0; side < 6 && part.cell_regions[cell] >= first_region.value_or(0); ++side) {
    const Side &own = sides[side];
    const double own_depth = depth(side, part.cell(cell).centre());
    if (own.rates.empty() || own_depth <= 0)
      continue;
    std::size_t sheet = 0;
    while (sheet + 1 < own.rates.size() && own_depth >= own.depth_of(sheet + 1))
      ++sheet;
    visit(side, sheet);
  }
}

Stretching Layer::stretching(const MeshPart &part) const {
  if (!is_on())
    return {};
  const std::vector<Vec3> zeros(part.cells.size(), Vec3::Zero());
  Stretching result{axes, shift_share * 2 * pi / period, zeros};
  for (std::size_t cell = 0; cell < zeros.size() && first_region; ++cell)
    for_sheets(part, cell, [&](unsigned side, std::size_t sheet) {
      result.rates[cell][side / 2] = sides[side].rates[sheet];
    });
  for (std::size_t cell = 0; cell < zeros.size() && first_region; ++cell)
    result.is_added.push_back(part.cell_regions[cell] >= *first_region);
  if (first_region)
    return result;

  result.slants = zeros;
  for (std::size_t cell = 0; cell < zeros.size(); ++cell) {
    for (unsigned side = 0; side < 6; ++side) {
      const Vec3 slope =
          sides[side].rates.empty() ? Vec3::Zero() : slope_in(*this, side, part.cell(cell));
      const double rate = slope.dot(normal(side));
      // In an obtuse cell the interpolant may hardly rise along the normal, or even fall.
      const bool is_steep = rate > 0.3 * slope.norm();
      result.rates[cell][side / 2] += is_steep ? rate : slope.norm();
      if (is_steep)
        result.slants[cell] = (side % 2 == 0 ? -1 : 1) * (slope / rate - normal(side));
    }
    if (result.n_axes(cell) > 1) // the filters of two slants would not commute
      result.slants[cell].setZero();
  }
  return result;
}

RealVector Layer::inertia_in(const Model &model, std::size_t cell) const {
  const Stretching &stretching = model.stretching;
  Eigen::Vector4d rates;
  rates << stretching.rates[cell], 0;
  if (model.n_components > 1 && !model.medium.is_fluid(cell) && !has_rising_damping())
    for_sheets(model.part, cell,
               [&](unsigned side, std::size_t sheet) { rates[3] += sides[side].damping[sheet]; });
  RealVector product = RealVector::Unit(rates.size() + 1, 0);
  for (const double rate : rates)
    product.tail(rates.size()) += RealVector(rate / stretching.shift * product.head(rates.size()));
  return product.tail(rates.size());
}

std::vector<Field> Layer::inertia(const Model &model) const {
  return model.nodal_means(
      4, [&](std::size_t cell, const Barycentric & /*point*/) { return inertia_in(model, cell); },
      [&](std::size_t cell) { return model.stretching.n_axes(cell) > 0; });
}

Vec3 Layer::nearest_inside(Vec3 x) const {
  for (unsigned side = 0; side < 6; ++side)
    if (const double beyond = depth(side, x); !sides[side].rates.empty() && beyond > 0)
      x -= (beyond + 1e-9 * sides[side].thickness) * normal(side);
  return x;
}

} // namespace tetwave::internal
