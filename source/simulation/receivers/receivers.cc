#include "simulation/receivers/receivers.h"

#include "base/errors.h"
#include "space/point_fits.h"

namespace tetwave::internal {

std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index) {
  return fmt::format("Receiver {}{}", index + 1,
                     receivers[index].name.empty() ? "" : " ('" + receivers[index].name + "')");
}

Receivers::Receivers(const Space &space, const std::vector<Receiver<3>> &receivers, bool fitted,
                     const std::vector<Vec3> &sources)
    : space(space), n_receivers(receivers.size()) {
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  const auto locations =
      locate(space.part, positions, [&](std::size_t k) { return describe_receiver(receivers, k); });
  const PointFits fits(space, fitted ? locations : decltype(locations)(), sources);
  for (std::size_t k = 0; k < n_receivers; ++k) {
    std::map<std::size_t, double> weights;
    const auto add = [&](std::size_t cell, const RealMatrix &reference) {
      const RealMatrix values = space.in_cell_basis(cell, reference);
      for (Index i = 0; i < values.size(); ++i)
        if (std::abs(values(i)) > 1e-14)
          weights[space.layout.node(cell, i)] += values(i);
    };
    if (fitted && fits.has_fit[k])
      for (const auto &[cell, rows] : fits.terms[k])
        add(cell, rows.row(0));
    else
      for (const Location &at : locations[k])
        add(at.cell, at.share * space.basis.values({at.point}));
    if (weights.empty())
      continue;
    for (std::size_t a = 0; a < space.n_components; ++a)
      own_values.push_back(k * space.n_components + a);
    terms.emplace_back(weights.begin(), weights.end());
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
  for (const SparseField &receiver : terms)
    for (std::size_t a = 0; a < space.n_components; ++a, ++values) {
      *values = 0;
      for (const auto &[node, weight] : receiver)
        *values += unit * weight * field[a * space.layout.stride + node];
    }
}

template void Receivers::read_own(const double *, double, double *) const;
template void Receivers::read_own(const float *, double, double *) const;

} // namespace tetwave::internal
