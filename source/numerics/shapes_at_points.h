#pragma once

#include "space/handler_part.h"
#include "space/locate.h"

namespace tetwave::internal {

/// The shape functions of a user's DoFHandler at places in this rank's cells. It keeps all that it
/// needs, so the mesh may change afterwards. Every function is collective.
template <int dim>
class ShapesAtPoints {
public:
  ShapesAtPoints(const HandlerPart<dim> &part, std::vector<Location> given_places);

  /// For the owned entries of a vector, a column for each place and a row for each component.
  RealMatrix values(const double *vector) const { return combine(vector, shape_values, 1); }
  /// The same with three rows for each component.
  RealMatrix gradients(const double *vector) const { return combine(vector, shape_gradients(), 3); }

  /// Adds the transposes of both for some places, each times its share. Either list of weights may
  /// be empty.
  void add(std::size_t first_place, std::size_t last_place, const std::vector<double> &of_values,
           const std::vector<double> &of_gradients, double *vector) const;

  const OwnedDofs owned;
  const unsigned n_components;
  const std::vector<Location> places;

private:
  /// A cell that holds a place.
  struct Holder {
    unsigned fe_index;
    /// Where its unknowns begin in `indices`.
    std::size_t first_dof;
    Simplex straight;
    /// Empty unless it is curved.
    Bend bend;
  };

  const Holder &holder_of(std::size_t place) const { return holders[holder_indices[place]]; }
  /// Their values, or their derivatives by a reference coordinate, in the order of `starts`.
  std::vector<double> tabulate(std::optional<unsigned> axis) const;
  /// Three numbers for each of those, made when they are first needed.
  const std::vector<double> &shape_gradients() const;
  RealMatrix combine(const double *vector, const std::vector<double> &shapes,
                     std::size_t width) const;

  const dealii::hp::FECollection<dim> elements;
  std::vector<Holder> holders;
  std::vector<std::size_t> holder_indices;
  /// By place, where its shape functions begin.
  std::vector<std::size_t> starts = {0};
  std::optional<DofAccess> access;
  /// The holders' unknowns, as `access` lists them.
  std::vector<std::size_t> indices;
  std::vector<double> shape_values;
  mutable std::vector<double> known_gradients;
};

} // namespace tetwave::internal
