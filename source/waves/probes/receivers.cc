#include "waves/probes/receivers.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "space/point_fits.h"
#include "waves/probes/quantities.h"

namespace tetwave::internal {

std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index) {
  return fmt::format("Receiver {}{}", index + 1,
                     receivers[index].name.empty() ? "" : " ('" + receivers[index].name + "')");
}

Functional Probe::combine(const Weights &weights) const {
  Functional sum;
  const auto in_cell = [&](std::size_t cell) {
    const auto holder = std::find_if(holders.begin(), holders.end(),
                                     [&](const Location &at) { return at.cell == cell; });
    return weights(holder != holders.end() ? model.medium.at(cell, holder->point)
                                           : model.medium.at(cell));
  };
  add_terms(model, terms, in_cell, sum);
  return sum;
}

namespace {

/// The receivers on one side of any sea floor that they lie on. Making one is collective.
struct Placing {
  Placing(const Model &model, std::vector<std::vector<Location>> given, bool prefers_fluid,
          const std::optional<std::vector<Vec3>> &sources)
      : locations(std::move(given)),
        in_fluid(choose_fluid_or_solid(model.medium, model.part.comm, locations,
                                       [&](std::size_t) { return prefers_fluid; })) {
    if (sources)
      fits.emplace(model, locations, *sources);
  }

  Probe probe(const Model &model, std::size_t k, const QuantityKind &kind) const {
    const bool with_gradient = kind.takes_gradient[in_fluid[k] || model.n_components == 1 ? 1 : 0];
    return {model, locations[k],
            fits && fits->has_fit[k] ? fits->terms[k]
                                     : terms_at(model, locations[k], with_gradient),
            in_fluid[k]};
  }

  std::vector<std::vector<Location>> locations;
  std::vector<bool> in_fluid;
  std::optional<PointFits> fits;
};

} // namespace

std::vector<std::vector<Location>> locate_receivers(const MeshPart &part,
                                                    const std::vector<Receiver<3>> &receivers) {
  std::vector<Vec3> positions(receivers.size());
  std::transform(receivers.begin(), receivers.end(), positions.begin(),
                 [](const Receiver<3> &receiver) { return to_vec3(receiver.position); });
  return locate(part, positions, [&](std::size_t k) { return describe_receiver(receivers, k); });
}

Receivers::Receivers(const Model &model, const std::vector<Receiver<3>> &receivers,
                     const std::vector<std::vector<Location>> &locations,
                     const std::vector<Quantity> &quantities,
                     const std::optional<std::vector<Vec3>> &sources_if_fitted)
    : stride(model.layout.stride), n_threads(model.n_threads) {
  if (quantities.empty())
    reject("there must be one or more");
  std::array<std::optional<Placing>, 2> sides;
  struct Wanted {
    const QuantityKind &kind;
    const Placing &side;
    std::vector<std::vector<Channel>> spread;
  };
  std::vector<Wanted> all;
  for (const Quantity quantity : quantities) {
    const QuantityKind &kind = kind_in_model(quantity, model.n_components);
    if (model.n_components == 1 && kind.domain == QuantityKind::in_solids)
      reject("an acoustic model has no strain or rotation");
    const bool is_wet = kind.prefers_fluid && model.has_fluid;
    std::optional<Placing> &side = sides[is_wet ? 1 : 0];
    all.push_back(
        {kind, side ? *side : side.emplace(model, locations, is_wet, sources_if_fitted), {}});
    if (kind.spread != nullptr)
      all.back().spread = kind.spread(model, receivers);
  }
  for (std::size_t k = 0; k < receivers.size(); ++k)
    for (auto &[kind, side, spread] : all) {
      if (side.in_fluid[k] && kind.domain == QuantityKind::in_solids)
        reject("{} lies in a fluid, where strain and rotation are not recorded",
               describe_receiver(receivers, k));
      for (Channel &channel : kind.spread != nullptr ? std::move(spread[k])
                                                     : kind.at_point(side.probe(model, k, kind)))
        add(std::move(channel));
    }
}

void Receivers::add(Channel channel) {
  for (unsigned a = 0; a < channel.n_copies; ++a) {
    if (!channel.functional.empty()) {
      own_values.push_back(time_orders.size());
      columns.push_back({functionals.size(), a * stride});
    }
    time_orders.push_back(static_cast<std::int8_t>(channel.time_order));
  }
  if (!channel.functional.empty())
    functionals.push_back(std::move(channel.functional));
}

std::vector<double> Receivers::read(AnyConstField field, double unit) const {
  std::vector<double> own(own_values.size());
  read_own(field, unit, own.data());
  std::vector<double> all(n_values());
  for (std::size_t k = 0; k < own.size(); ++k)
    all[own_values[k]] = own[k];
  return all;
}

void Receivers::read_own(AnyConstField field, double unit, double *values) const {
  constexpr std::size_t block = 3072;
  const auto read_block = [&](std::size_t n) {
    const auto read_from = [&](const auto *entries) {
      for (std::size_t k = n * block; k < std::min((n + 1) * block, columns.size()); ++k) {
        double sum = 0;
        for (const auto &[entry, weight] : functionals[columns[k].functional])
          sum += weight * entries[columns[k].offset + entry];
        values[k] = unit * sum;
      }
    };
    std::visit(read_from, field);
  };
  if (columns.size() <= block)
    read_block(0);
  else
    parallel_for((columns.size() - 1) / block + 1, n_threads, read_block);
}

} // namespace tetwave::internal
