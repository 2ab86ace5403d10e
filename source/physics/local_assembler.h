#pragma once

#include "physics/face_traces.h"
#include "physics/penalty.h"

#include <deal.II/fe/mapping_fe.h>

namespace tetwave::internal {

/// The element of a method, with one component or `dim`.
template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> make_element(const Method<dim> &method,
                                                         unsigned n_components);

/// The cell and face matrices of a method, from the public elements and forms. The analysis and the
/// solver's reference operator both assemble with it. Unknowns are ordered by component.
template <int dim>
class LocalAssembler {
public:
  using Cell = typename dealii::Triangulation<dim>::cell_iterator;

  /// One cell's side of a face.
  struct Side {
    Cell cell;
    unsigned face;
    const CellMaterial &material;
    double penalty; ///< from PenaltyRule::on_cell()
  };

  /// If `sampled`, materials come at the points of sampled_stiffness_rule().
  LocalAssembler(const Method<dim> &method, unsigned n_components, bool sampled);

  RealVector mass_diagonal(const Cell &cell, const Material<3> &material);
  RealMatrix stiffness(const Cell &cell, const CellMaterial &material);
  RealMatrix interior_face(const Side &first, const Side &second);
  RealMatrix dirichlet_face(const Side &side);

  /// Only for SIPDG.
  const PenaltyRule &penalty_rule() const { return penalties.value(); }

private:
  FaceTraces traces(const Side &side, double alpha);

  const unsigned degree;
  const std::unique_ptr<dealii::FiniteElement<dim>> fe;
  const dealii::MappingFE<dim> mapping;
  std::vector<unsigned> by_component;
  dealii::FEValues<dim> mass_values;
  dealii::FEValues<dim> stiffness_values;
  std::optional<dealii::FEFaceValues<dim>> face_values;
  std::optional<PenaltyRule> penalties;
};

} // namespace tetwave::internal
