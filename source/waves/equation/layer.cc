#include "waves/equation/layer.h"

#include "mesh/point_set.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

namespace {

/// The integral of a side's rates, to a depth.
double stretch_at(const Layer::Side &side, double depth) {
  double sum = 0;
  for (std::size_t sheet = 0; sheet < side.rates.size() && depth > 1e-7 * side.thickness; ++sheet) {
    const double piece = sheet + 1 < side.rates.size() ? std::min(depth, side.thickness) : depth;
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

/// Calls `visit` for each side that the centre of a cell is beyond, with the sheet there.
void for_sheets(const Layer &layer, const MeshPart &part, std::size_t cell,
                const std::function<void(unsigned side, std::size_t sheet)> &visit) {
  for (unsigned side = 0; side < 6 && part.cell_regions[cell] >= layer.first_region.value_or(0);
       ++side) {
    const Layer::Side &own = layer.sides[side];
    if (const double depth = layer.depth(side, part.cell(cell).centre());
        !own.rates.empty() && depth > 0)
      visit(side, std::min(static_cast<std::size_t>(depth / own.thickness), own.rates.size() - 1));
  }
}

} // namespace

void Layer::Side::set_profile(unsigned n_sheets, unsigned degree, double slow, double fast,
                              const PmlDamping &needs) {
  speed = fast;
  is_damped_at_once = needs.is_urgent();
  double before = 0;
  for (const double decay : pml_decays(degree, fast / slow, n_sheets)) {
    rates.push_back(decay * slow / thickness);
    damping.push_back(rates.back() * needs.share(before));
    before += decay * slow / fast;
  }
}

Stretching Layer::stretching(const MeshPart &part) const {
  if (!is_on())
    return {};
  const std::vector<Vec3> zeros(part.cells.size(), Vec3::Zero());
  Stretching result{axes, pml_shift_share * 2 * pi / period, zeros};
  for (std::size_t cell = 0; cell < zeros.size() && first_region; ++cell)
    for_sheets(*this, part, cell, [&](unsigned side, std::size_t sheet) {
      result.rates[cell][side / 2] = sides[side].rates[sheet];
    });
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

std::array<Field, 2> Layer::damping(const Model &model,
                                    const std::vector<Source<3>> &sources) const {
  const PointSet places(positions_of(sources));
  const double onset = first_onset(sources);
  std::vector<Field> means = model.nodal_means(
      2,
      [&](std::size_t cell, const Barycentric & /*point*/) {
        const double distance =
            sources.empty() ? 0 : places.distance(model.part.cell(cell).centre());
        double rate = 0;
        double start = std::numeric_limits<double>::infinity();
        for_sheets(*this, model.part, cell, [&](unsigned side, std::size_t sheet) {
          const Side &own = sides[side];
          rate += own.damping[sheet];
          start = std::min(start, own.is_damped_at_once ? -rise_time()
                                                        : onset + distance / own.speed +
                                                              PmlDamping::patience * period);
        });
        return RealVector{{rate, rate * start}};
      },
      [&](std::size_t cell) {
        return model.stretching.n_axes(cell) > 0 && !model.medium.is_fluid(cell);
      });
  for (std::size_t node = 0; node < means[0].size(); ++node)
    means[1][node] /= means[0][node] > 0 ? means[0][node] : 1;
  return {std::move(means[0]), std::move(means[1])};
}

std::vector<Field> stretched_inertia(const Model &model) {
  const Stretching &stretching = model.stretching;
  constexpr Index n_factors = 3;
  return model.nodal_means(
      n_factors,
      [&](std::size_t cell, const Barycentric & /*point*/) {
        const Vec3 &rates = stretching.rates[cell];
        RealVector product = RealVector::Unit(n_factors + 1, 0);
        for (const double rate : rates)
          product.tail(n_factors) += RealVector(rate / stretching.shift * product.head(n_factors));
        return RealVector(product.tail(n_factors));
      },
      [&](std::size_t cell) { return stretching.n_axes(cell) > 0; });
}

} // namespace tetwave::internal
