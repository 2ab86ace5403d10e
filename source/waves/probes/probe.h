#pragma once

#include "space/functionals.h"
#include "waves/equation/attenuation.h"

#include <tetwave/simulation/points.h>

namespace tetwave::internal {

/// How a cell's part of a Functional changes with the stiffness at a point. A Functional that has
/// the entry `first_entry` + k holds that multiple of part k.
struct StiffnessUse {
  static constexpr std::size_t first_entry = std::size_t{1} << 60U;

  std::size_t cell;
  Barycentric point;
  /// The one of the RelaxedFields whose stiffness it is, and on which it acts; or else the first
  /// stiffness, on the field itself.
  std::optional<std::size_t> field;
  /// By lambda and mu, or by the stiffness of a scalar law.
  std::array<Functional, 2> slopes;
};

/// What a quantity is made from at one receiver: the field's value and gradient there.
struct Probe {
  /// A row for each component of the field, and columns for its value and the three derivatives.
  using Weights = std::function<RealMatrix(const Material<3> &)>;

  /// A weighted sum of those.
  Functional combine(const Weights &weights) const;
  /// The same for weights that are linear in a solid's stiffness. With attenuation it is a sum over
  /// the RelaxedFields, whose entries follow those of the field.
  Functional combine_stresses(const Weights &weights) const;

  void note_uses(const Weights &weights, std::optional<std::size_t> field, Functional &sum) const;

  /// Where in a cell its material is taken.
  Barycentric point_in(std::size_t cell) const;

  const Model &model;
  const std::vector<Location> &holders;
  std::vector<CellTerm> terms;
  bool is_in_fluid;
  /// May be null.
  const Attenuation *attenuation;
  /// Into the mesh, at a point of an aperture; else zero.
  Vec3 normal = Vec3::Zero();
  /// If it is not null, it gets the parts that depend on the material.
  std::vector<StiffnessUse> *uses = nullptr;
};

/// One of the values that a receiver records.
struct Channel {
  Functional functional;
  /// How often it is to be differentiated in time; from -2 to 2.
  int time_order = 0;
  /// If this is over 1, it stands for so many channels: the functional on each component in turn.
  unsigned n_copies = 1;
};

/// Such as `Receiver 3 ('top')`.
std::string describe_receiver(const std::vector<Receiver<3>> &receivers, std::size_t index);

} // namespace tetwave::internal
