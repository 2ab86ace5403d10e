#pragma once

#include <tetwave/base/exceptions.h>
#include <tetwave/physics/material.h>

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>

#include <map>

namespace tetwave {

/// Says which material is where on a triangulation, for a WaveOperator.
///
/// @code
/// const auto materials = tetwave::MaterialMap<3>::by_id({{1, soil}, {2, rock}});
/// @endcode
///
/// Your functions are called for owned and ghost cells, by one thread at a time. They are kept, so
/// what they refer to must outlive the operator and its steppers, and must not change meanwhile.
template <int dim>
class MaterialMap {
public:
  using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;
  using ByCell = std::function<Material<dim>(const Cell &)>;
  using ByPoint = std::function<Material<dim>(const Cell &, const dealii::Point<dim> &)>;

  /// One material everywhere.
  MaterialMap(const Material<dim> &material)
      : MaterialMap(by_cell([material](const Cell &) { return material; })) {}

  /// A material for each material id. A cell whose id is missing is an InputError.
  static MaterialMap by_id(const std::map<dealii::types::material_id, Material<dim>> &materials) {
    return by_cell([materials](const Cell &cell) {
      if (materials.count(cell->material_id()) == 0)
        throw InputError("there is no material for the material id " +
                         std::to_string(cell->material_id()) + " of cell " +
                         std::to_string(cell->active_cell_index()));
      return materials.at(cell->material_id());
    });
  }

  /// A material that is constant in each cell.
  static MaterialMap by_cell(const ByCell &function) {
    return {[function](const Cell &cell, const dealii::Point<dim> &) { return function(cell); },
            false};
  }

  /// A material that varies within cells. It is sampled at quadrature points, which costs memory
  /// and time.
  static MaterialMap by_point(const ByPoint &function) { return {function, true}; }

  bool varies_within_cells() const { return varies; }
  Material<dim> operator()(const Cell &cell, const dealii::Point<dim> &point) const {
    return function(cell, point);
  }

private:
  MaterialMap(ByPoint function, bool varies) : function(std::move(function)), varies(varies) {}

  ByPoint function;
  bool varies;
};

} // namespace tetwave
