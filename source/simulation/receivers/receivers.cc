#include "simulation/receivers/receivers.h"

#include "base/errors.h"
#include "space/locate.h"

namespace tetwave::internal {

Receivers::Receivers(const Space &space, const std::vector<Receiver<3>> &receivers) : space(space) {
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  for (const std::vector<Location> &locations : locate(space.part, positions, [&](std::size_t k) {
         return fmt::format("Receiver {}{}", k + 1,
                            receivers[k].name.empty() ? "" : " ('" + receivers[k].name + "')");
       })) {
    std::map<std::size_t, double> weights;
    for (const Location &at : locations) {
      const RealMatrix values = space.in_cell_basis(at.cell, space.basis.values({at.point}));
      for (Index i = 0; i < values.size(); ++i)
        if (std::abs(values(i)) > 1e-14)
          weights[space.layout.node(at.cell, i)] += at.share * values(i);
    }
    terms.emplace_back(weights.begin(), weights.end());
  }
}

void Receivers::read(const Field &field, double *values) const {
  for (const SparseField &receiver : terms)
    for (std::size_t a = 0; a < space.n_components; ++a, ++values) {
      *values = 0;
      for (const auto &[node, weight] : receiver)
        *values += weight * field[a * space.layout.stride + node];
    }
}

} // namespace tetwave::internal
