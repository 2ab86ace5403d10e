#pragma once

#include "waves/probes/probe.h"

namespace tetwave::internal {

/// Collective. One outside the mesh is an InputError.
std::vector<std::vector<Location>> locate_receivers(const MeshPart &part,
                                                    const std::vector<Receiver<3>> &receivers);

/// Gives the entries of the RelaxedFields, in the unit of the field.
using RelaxedEntry = std::function<double(std::size_t entry)>;

/// Values at points, from which their traces follow.
class Receivers {
public:
  /// Collective. A quantity that cannot be recorded is an InputError. Receivers take PointFits if
  /// the sources are given, but not near those. With `uses`, as in Probe, only functional() serves.
  Receivers(const Model &model, const std::vector<Receiver<3>> &receivers,
            const std::vector<std::vector<Location>> &locations,
            const std::vector<Quantity> &quantities = {Quantity::field},
            const std::optional<std::vector<Vec3>> &sources_if_fitted = {},
            const Attenuation *attenuation = nullptr, std::vector<StiffnessUse> *uses = nullptr);

  std::size_t n_values() const { return time_orders.size(); }
  /// This rank's part of the values, by receiver, quantity and component, for a field in this unit.
  std::vector<double> read(AnyConstField field, double unit) const;
  /// Writes only the `own_values`. Stresses in an attenuating solid need the `relaxed` entries.
  void read_own(AnyConstField field, double unit, double *values,
                const RelaxedEntry &relaxed = {}) const;

  /// That of own value k. The entries of the RelaxedFields follow those of the field.
  Functional functional(std::size_t k) const;

  /// The places among all values of those that this rank has a part of.
  std::vector<std::size_t> own_values;

  /// For each of all values, how often it is to be differentiated in time; from -2 to 2.
  std::vector<std::int8_t> time_orders;

private:
  /// An own value is one of the `functionals`, with an offset to its entries.
  struct Column {
    std::size_t functional;
    std::size_t offset;
  };

  void add(Channel channel);

  std::size_t stride;
  std::size_t field_size;
  unsigned n_threads;
  std::vector<Functional> functionals;
  std::vector<Column> columns;
};

} // namespace tetwave::internal
