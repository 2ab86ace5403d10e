#include "simulation/receivers/receivers.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "simulation/sources/source_loads.h"
#include "space/point_fits.h"

namespace tetwave::internal {

std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index) {
  return fmt::format("Receiver {}{}", index + 1,
                     receivers[index].name.empty() ? "" : " ('" + receivers[index].name + "')");
}

namespace {

/// The sum over some cells of `weights(material)`, by component, times the value (column 0) and the
/// gradient.
SparseField combine(const Space &space, const std::vector<PointFits::Term> &cells,
                    const std::vector<Location> &holders,
                    const std::function<RealMatrix(const Material<3> &)> &weights) {
  SparseField sums;
  for (const PointFits::Term &term : cells) {
    const auto holder = std::find_if(holders.begin(), holders.end(),
                                     [&](const Location &at) { return at.cell == term.cell; });
    const RealMatrix own =
        weights(holder != holders.end() ? space.medium.at(term.cell, holder->point)
                                        : space.medium.at(term.cell));
    const RealMatrix values = space.in_cell_basis(term.cell, own * term.rows.topRows(own.cols()));
    const double least = 1e-14 * values.norm();
    for (Index i = 0; i < values.cols(); ++i)
      for (Index a = 0; a < values.rows(); ++a)
        if (std::abs(values(a, i)) > least)
          sums.emplace_back(a * space.layout.stride + space.layout.node(term.cell, i),
                            values(a, i));
  }
  merge_entries(sums);
  return sums;
}

std::vector<PointFits::Term> own_terms(const Space &space, const std::vector<Location> &holders,
                                       bool with_gradient) {
  std::vector<PointFits::Term> terms;
  for (const Location &at : holders) {
    RealMatrix rows(with_gradient ? 4 : 1, space.basis.size());
    rows.row(0) = values_at(space.basis, {at.point});
    if (with_gradient) {
      const std::array<RealMatrix, 3> slopes = gradients_at(space.basis, {at.point});
      rows.bottomRows(3) << slopes[0], slopes[1], slopes[2];
      rows.bottomRows(3) =
          space.part.map(at.cell).jacobian(at.point).inverse().transpose() * rows.bottomRows(3);
    }
    terms.push_back({at.cell, at.share * rows});
  }
  return terms;
}

RealMatrix mean_pressure(const Material<3> &material) {
  return RealMatrix::NullaryExpr(3, 4, [&](Index b, Index j) {
    double sum = 0;
    for (unsigned a = 0; a < 3 && j > 0; ++a)
      sum -= material.stiffness(a, a, b, j - 1) / 3;
    return sum;
  });
}

/// Half of d u_a / d x_b, plus `sign` times half of d u_b / d x_a.
auto half_sum(Index a, Index b, double sign) {
  return [=](const Material<3> &) {
    RealMatrix weights = RealMatrix::Zero(3, 4);
    weights(a, b + 1) += 0.5;
    weights(b, a + 1) += 0.5 * sign;
    return weights;
  };
}

/// The change of length of each gauge, over that length. Collective.
std::vector<SparseField> gauge_terms(const Space &space,
                                     const std::vector<Receiver<3>> &receivers) {
  std::vector<Vec3> corners;
  std::vector<Vec3> weights;
  std::vector<std::size_t> owners;
  for (std::size_t k = 0; k < receivers.size(); ++k) {
    const std::size_t first = corners.size();
    double total = 0;
    for (const Coordinates<3> &corner : receivers[k].gauge) {
      const Vec3 piece =
          to_vec3(corner) - (corners.size() > first ? corners.back() : to_vec3(corner));
      if (corners.size() > first)
        weights.back() -= piece.normalized();
      corners.push_back(to_vec3(corner));
      weights.push_back(piece.normalized());
      owners.push_back(k);
      total += piece.norm();
    }
    if (!(total > 0))
      reject("Receivers/Quantity: {} is not on a fibre, and so has no fibre strain",
             describe_receiver(receivers, k));
    for (std::size_t i = first; i < corners.size(); ++i)
      weights[i] /= total;
  }
  const auto name = [&](std::size_t i) {
    return "The gauge of " + describe_receiver(receivers, owners[i]);
  };
  auto locations = locate(space.part, corners, name);
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(space.medium, space.part.comm, locations);
  std::vector<SparseField> terms(receivers.size());
  for (std::size_t i = 0; i < corners.size(); ++i) {
    if (in_fluid[i])
      reject("{} reaches into a fluid, which does not stretch a fibre", name(i));
    for (const auto &entry : combine(space, own_terms(space, locations[i], false), locations[i],
                                     [&](const Material<3> &) { return RealMatrix(weights[i]); }))
      terms[owners[i]].push_back(entry);
  }
  return terms;
}

} // namespace

Receivers::Receivers(const Space &space, const std::vector<Receiver<3>> &receivers, bool fitted,
                     const std::vector<Vec3> &sources, const std::vector<Quantity> &quantities)
    : stride(space.layout.stride), n_threads(space.n_threads) {
  const bool is_acoustic = space.n_components == 1;
  const auto has = [&](Quantity quantity) {
    return std::count(quantities.begin(), quantities.end(), quantity) > 0;
  };
  if (quantities.empty())
    reject("Receivers/Quantity: there must be one or more");
  const bool has_tensor = has(Quantity::strain) || has(Quantity::rotation);
  if (is_acoustic && (has_tensor || has(Quantity::fibre_strain)))
    reject("Receivers/Quantity: an acoustic model has no strain or rotation");
  const bool has_motion =
      has(Quantity::displacement) || has(Quantity::velocity) || has(Quantity::acceleration);
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  auto locations =
      locate(space.part, positions, [&](std::size_t k) { return describe_receiver(receivers, k); });
  // On an interface, the pressure is the fluid's and all else the solid's.
  const bool has_sides = has(Quantity::pressure) && space.medium.has_fluid();
  auto wet_locations = has_sides ? locations : decltype(locations)();
  const std::vector<bool> is_wet = choose_fluid_or_solid(
      space.medium, space.part.comm, wet_locations, [](std::size_t) { return true; });
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(space.medium, space.part.comm, locations);
  const PointFits fits(space, fitted ? locations : decltype(locations)(), sources);
  const PointFits wet_fits(space, fitted ? wet_locations : decltype(locations)(), sources);
  std::vector<SparseField> gauges =
      has(Quantity::fibre_strain) ? gauge_terms(space, receivers) : std::vector<SparseField>();

  for (std::size_t k = 0; k < receivers.size(); ++k) {
    if (in_fluid[k] && has_tensor)
      reject("Receivers/Quantity: {} lies in a fluid, where strain and rotation are not recorded",
             describe_receiver(receivers, k));
    const bool with_gradient =
        in_fluid[k] || (is_acoustic ? has_motion : has_tensor || has(Quantity::pressure));
    const std::vector<PointFits::Term> cells =
        fitted && fits.has_fit[k] ? fits.terms[k] : own_terms(space, locations[k], with_gradient);
    const auto take = [&](unsigned n_components, int time_order, const auto &weights) {
      add(combine(space, cells, locations[k], weights), n_components, time_order);
    };
    const auto value_times = [](double factor) {
      return [factor](const Material<3> &) { return RealMatrix::Constant(1, 1, factor); };
    };
    for (const Quantity quantity : quantities) {
      const int order = quantity == Quantity::velocity       ? 1
                        : quantity == Quantity::acceleration ? 2
                                                             : 0;
      if (quantity == Quantity::fibre_strain)
        add(gauges[k], 1, 0);
      else if (quantity == Quantity::strain)
        for (const auto &[a, b] : {std::pair{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}})
          take(1, 0, half_sum(a, b, 1));
      else if (quantity == Quantity::rotation)
        for (Index d = 0; d < 3; ++d)
          take(1, 0, half_sum((d + 2) % 3, (d + 1) % 3, -1));
      else if (is_acoustic && (quantity == Quantity::pressure || quantity == Quantity::field))
        take(1, 0, value_times(1));
      else if (quantity == Quantity::pressure && has_sides && is_wet[k])
        add(combine(space,
                    fitted && wet_fits.has_fit[k] ? wet_fits.terms[k]
                                                  : own_terms(space, wet_locations[k], false),
                    wet_locations[k], value_times(-1)),
            1, 2);
      else if (quantity == Quantity::pressure)
        take(1, 0, mean_pressure);
      else if (!in_fluid[k] && !is_acoustic)
        take(space.n_components, order, value_times(1));
      else // the gradient of the potential gives the displacement, and that of the pressure -u''
        for (Index d = 1; d <= 3; ++d)
          take(1, is_acoustic ? order - 2 : order, [&](const Material<3> &fluid) {
            return RealMatrix((is_acoustic ? -1 : 1) * fluid.stiffness(0, 0, 0, 0) *
                              Eigen::RowVector4d::Unit(d));
          });
    }
  }
}

void Receivers::add(SparseField term, unsigned n_components, int time_order) {
  for (unsigned a = 0; a < n_components; ++a) {
    if (!term.empty()) {
      own_values.push_back(time_orders.size());
      columns.push_back({terms.size(), a * stride});
    }
    time_orders.push_back(static_cast<std::int8_t>(time_order));
  }
  if (!term.empty())
    terms.push_back(std::move(term));
}

std::vector<double> Receivers::read(const Field &field) const {
  std::vector<double> own(own_values.size());
  read_own(field.data(), 1, own.data());
  std::vector<double> all(n_values());
  for (std::size_t k = 0; k < own.size(); ++k)
    all[own_values[k]] = own[k];
  return all;
}

template <typename Real>
void Receivers::read_own(const Real *field, double unit, double *values) const {
  constexpr std::size_t block = 3072;
  const auto read_block = [&](std::size_t n) {
    for (std::size_t k = n * block; k < std::min((n + 1) * block, columns.size()); ++k) {
      double sum = 0;
      for (const auto &[entry, weight] : terms[columns[k].term])
        sum += weight * field[columns[k].offset + entry];
      values[k] = unit * sum;
    }
  };
  if (columns.size() <= block)
    read_block(0);
  else
    parallel_for((columns.size() - 1) / block + 1, n_threads, read_block);
}

template void Receivers::read_own(const double *, double, double *) const;
template void Receivers::read_own(const float *, double, double *) const;

} // namespace tetwave::internal
