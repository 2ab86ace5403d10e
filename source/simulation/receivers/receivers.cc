#include "simulation/receivers/receivers.h"

#include "base/errors.h"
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
  std::map<std::size_t, double> sums;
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
          sums[a * space.layout.stride + space.layout.node(term.cell, i)] += values(a, i);
  }
  return {sums.begin(), sums.end()};
}

std::vector<PointFits::Term> own_terms(const Space &space, const std::vector<Location> &holders,
                                       bool with_gradient) {
  std::vector<PointFits::Term> terms;
  for (const Location &at : holders) {
    RealMatrix rows(with_gradient ? 4 : 1, space.basis.size());
    rows.row(0) = space.basis.values({at.point});
    if (with_gradient) {
      const std::array<RealMatrix, 3> slopes = space.basis.gradients({at.point});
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

} // namespace

Receivers::Receivers(const Space &space, const std::vector<Receiver<3>> &receivers, bool fitted,
                     const std::vector<Vec3> &sources, const std::vector<Quantity> &quantities) {
  const bool is_acoustic = space.n_components == 1;
  const auto has = [&](Quantity quantity) {
    return std::count(quantities.begin(), quantities.end(), quantity) > 0;
  };
  if (quantities.empty())
    reject("Receivers/Quantity: there must be one or more");
  if (is_acoustic &&
      (has(Quantity::displacement) || has(Quantity::velocity) || has(Quantity::acceleration)))
    reject("Receivers/Quantity: an acoustic model has only the pressure; for the motion of a fluid "
           "take Model = elastic with S wave speed = 0");
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  auto locations =
      locate(space.part, positions, [&](std::size_t k) { return describe_receiver(receivers, k); });
  const std::vector<bool> in_fluid =
      choose_fluid_or_solid(space.medium, space.part.comm, locations);
  const PointFits fits(space, fitted ? locations : decltype(locations)(), sources);

  for (std::size_t k = 0; k < receivers.size(); ++k) {
    const std::vector<PointFits::Term> cells =
        fitted && fits.has_fit[k]
            ? fits.terms[k]
            : own_terms(space, locations[k],
                        in_fluid[k] || (has(Quantity::pressure) && !is_acoustic));
    const auto add = [&](unsigned n_components, unsigned time_order, const auto &weights) {
      if (!cells.empty())
        terms.push_back(combine(space, cells, locations[k], weights));
      for (unsigned a = 0; a < n_components; ++a) {
        if (!cells.empty()) {
          own_values.push_back(time_orders.size());
          columns.push_back({terms.size() - 1, a * space.layout.stride});
        }
        time_orders.push_back(time_order);
      }
    };
    const auto value_times = [](double factor) {
      return [factor](const Material<3> &) { return RealMatrix::Constant(1, 1, factor); };
    };
    for (const Quantity quantity : quantities) {
      const unsigned order = quantity == Quantity::velocity       ? 1
                             : quantity == Quantity::acceleration ? 2
                                                                  : 0;
      if (quantity == Quantity::pressure && in_fluid[k])
        add(1, 2, value_times(-1));
      else if (quantity == Quantity::pressure && !is_acoustic)
        add(1, 0, mean_pressure);
      else if (!in_fluid[k])
        add(space.n_components, order, value_times(1));
      else
        for (Index d = 1; d <= 3; ++d)
          add(1, order, [d](const Material<3> &fluid) {
            return RealMatrix(fluid.stiffness(0, 0, 0, 0) * Eigen::RowVector4d::Unit(d));
          });
    }
  }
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
  for (const Column &column : columns) {
    *values = 0;
    for (const auto &[entry, weight] : terms[column.term])
      *values += unit * weight * field[column.offset + entry];
    ++values;
  }
}

template void Receivers::read_own(const double *, double, double *) const;
template void Receivers::read_own(const float *, double, double *) const;

} // namespace tetwave::internal
