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

Barycentric Probe::point_in(std::size_t cell) const {
  const auto holder = std::find_if(holders.begin(), holders.end(),
                                   [&](const Location &at) { return at.cell == cell; });
  return holder != holders.end() ? holder->point : cell_middle(model.part.dim);
}

Functional Probe::combine(const Weights &weights) const {
  Functional sum;
  const auto in_cell = [&](std::size_t cell) {
    return weights(model.medium.at(cell, point_in(cell)));
  };
  add_terms(model, terms, in_cell, sum);
  note_uses(weights, std::nullopt, sum);
  return sum;
}

// Weights are a constant, or else linear in the stiffness.
void Probe::note_uses(const Weights &weights, std::optional<std::size_t> field,
                      Functional &sum) const {
  if (uses == nullptr)
    return;
  const unsigned m = is_in_fluid ? 1 : model.n_components;
  const auto with_moduli = [&](double lambda, double mu) {
    return weights(
        MaterialAccess::make<3>(m, 1, [&](unsigned a, unsigned i, unsigned b, unsigned j) {
          return m == 1 ? (i == j ? lambda : 0)
                        : (a == i && b == j ? lambda : 0) + (a == b && i == j ? mu : 0) +
                              (a == j && b == i ? mu : 0);
        }));
  };
  const std::array<RealMatrix, 2> slopes{with_moduli(1, 0) - with_moduli(0, 0),
                                         with_moduli(0, 1) - with_moduli(0, 0)};
  for (std::size_t k = 0; k < terms.size() && !(slopes[0].isZero(0) && slopes[1].isZero(0)); ++k) {
    sum.emplace_back(StiffnessUse::first_entry + uses->size(), 1);
    StiffnessUse &use =
        uses->emplace_back(StiffnessUse{terms[k].cell, point_in(terms[k].cell), field, {}});
    for (std::size_t modulus = 0; modulus < 2; ++modulus)
      add_terms(
          model, {terms[k]}, [&](std::size_t) { return slopes[modulus]; }, use.slopes[modulus]);
  }
}

Functional Probe::combine_stresses(const Weights &weights) const {
  if (attenuation == nullptr || !attenuation->mechanisms.of_solids)
    return combine(weights);
  Functional all;
  for (std::size_t field = 0; field < attenuation->n_fields(); ++field) {
    Functional own;
    const auto in_cell = [&](std::size_t cell) {
      return weights(attenuation->fields_at(model, cell, point_in(cell))[field]);
    };
    add_terms(model, terms, in_cell, own);
    for (const auto &[entry, weight] : own)
      all.emplace_back((field + 1) * model.size() + entry, weight);
    note_uses(weights, field, all);
  }
  return all;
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

  Probe probe(const Model &model, std::size_t k, const QuantityKind &kind,
              const Attenuation *attenuation, std::vector<StiffnessUse> *uses) const {
    const bool with_gradient = kind.takes_gradient[in_fluid[k] || model.n_components == 1 ? 1 : 0];
    return {model,
            locations[k],
            fits && fits->has_fit[k] ? fits->terms[k]
                                     : terms_at(model, locations[k], with_gradient),
            in_fluid[k],
            attenuation,
            Vec3::Zero(),
            uses};
  }

  std::vector<std::vector<Location>> locations;
  std::vector<bool> in_fluid;
  std::optional<PointFits> fits;
};

/// The points of all receivers' apertures. Making them is collective.
class Apertures {
public:
  Apertures(const Model &model, const std::vector<Receiver<3>> &receivers)
      : model(model), receivers(receivers), firsts{0} {
    std::vector<Vec3> points;
    for (const Receiver<3> &receiver : receivers) {
      for (const AperturePoint<3> &point : receiver.aperture)
        points.push_back(to_vec3(point.position));
      firsts.push_back(points.size());
    }
    const auto name = [&](std::size_t i) {
      const auto next = std::upper_bound(firsts.begin(), firsts.end(), i);
      return "The aperture of " + describe_receiver(receivers, next - firsts.begin() - 1);
    };
    placing.emplace(model, locate(model.part, points, name), false, std::nullopt);
  }

  /// The means of a quantity over the aperture of receiver k.
  std::vector<Channel> means(std::size_t k, const QuantityKind &kind,
                             const Attenuation *attenuation,
                             std::vector<StiffnessUse> *uses) const {
    const std::vector<AperturePoint<3>> &aperture = receivers[k].aperture;
    double total = 0;
    for (const AperturePoint<3> &point : aperture)
      total += to_vec3(point.area).norm();
    if (!(total > 0) || !std::isfinite(total))
      reject("the aperture of {} has no area", describe_receiver(receivers, k));
    std::vector<Channel> sums;
    for (std::size_t i = 0; i < aperture.size(); ++i) {
      if (placing->in_fluid[firsts[k] + i] != placing->in_fluid[firsts[k]])
        reject("{} lies partly on a fluid and partly on a solid", describe_receiver(receivers, k));
      Probe probe = placing->probe(model, firsts[k] + i, kind, attenuation, uses);
      probe.normal = to_vec3(aperture[i].area).normalized();
      const std::vector<Channel> own = kind.at_point(probe);
      for (std::size_t c = 0; c < own.size(); ++c) {
        if (i == 0)
          sums.push_back({{}, own[c].time_order, own[c].n_copies});
        for (const auto &[entry, weight] : own[c].functional)
          sums[c].functional.emplace_back(entry, weight * to_vec3(aperture[i].area).norm() / total);
      }
    }
    for (Channel &sum : sums)
      merge_entries(sum.functional);
    return sums;
  }

private:
  const Model &model;
  const std::vector<Receiver<3>> &receivers;
  /// Where the points of each receiver begin.
  std::vector<std::size_t> firsts;
  std::optional<Placing> placing;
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
                     const std::optional<std::vector<Vec3>> &sources_if_fitted,
                     const Attenuation *attenuation, std::vector<StiffnessUse> *uses)
    : stride(model.layout.stride), field_size(model.size()), n_threads(model.n_threads) {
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
      reject("an acoustic model has no strain, stress or rotation");
    const bool is_wet = kind.prefers_fluid && model.has_fluid;
    std::optional<Placing> &side = sides[is_wet ? 1 : 0];
    all.push_back(
        {kind, side ? *side : side.emplace(model, locations, is_wet, sources_if_fitted), {}});
    if (kind.spread != nullptr)
      all.back().spread = kind.spread(model, receivers);
  }
  const Apertures apertures(model, receivers);
  for (std::size_t k = 0; k < receivers.size(); ++k)
    for (auto &[kind, side, spread] : all) {
      const bool has_aperture = !receivers[k].aperture.empty();
      if (kind.domain == QuantityKind::on_apertures && !has_aperture)
        reject("{} is no element of an array, and so has no normal",
               describe_receiver(receivers, k));
      if (side.in_fluid[k] && kind.domain == QuantityKind::in_solids)
        reject("{} lies in a fluid, where strain, stress and rotation are not recorded",
               describe_receiver(receivers, k));
      for (Channel &channel : kind.spread != nullptr ? std::move(spread[k])
                              : has_aperture
                                  ? apertures.means(k, kind, attenuation, uses)
                                  : kind.at_point(side.probe(model, k, kind, attenuation, uses)))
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

Functional Receivers::functional(std::size_t k) const {
  Functional own = functionals[columns[k].functional];
  for (auto &term : own)
    term.first += columns[k].offset;
  return own;
}

std::vector<double> Receivers::read(AnyConstField field, double unit) const {
  std::vector<double> own(own_values.size());
  read_own(field, unit, own.data());
  std::vector<double> all(n_values());
  for (std::size_t k = 0; k < own.size(); ++k)
    all[own_values[k]] = own[k];
  return all;
}

void Receivers::read_own(AnyConstField field, double unit, double *values,
                         const RelaxedEntry &relaxed) const {
  constexpr std::size_t block = 3072;
  const auto read_block = [&](std::size_t n) {
    const auto read_from = [&](const auto *entries) {
      for (std::size_t k = n * block; k < std::min((n + 1) * block, columns.size()); ++k) {
        double sum = 0;
        for (const auto &[entry, weight] : functionals[columns[k].functional])
          sum += weight * (entry < field_size ? entries[columns[k].offset + entry]
                                              : relaxed(entry - field_size));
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
