#include "numerics/conformity.h"

#include "base/lanczos.h"
#include "dealii/faults.h"
#include "mesh/dealii_geometry.h"

#include <tetwave/fe.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/tria_description.h>

#include <numeric>
#include <random>

namespace tetwave::internal {
namespace {

using DofIndices = std::vector<dealii::types::global_dof_index>;

/// An FEValues or FEFaceValues for each element of a collection, made when a cell first needs it.
template <typename Values>
class ValuesByElement {
public:
  template <typename Mapping, typename Cell, typename Rule>
  Values &on(const Mapping &mapping, const Cell &cell, const Rule &rule,
             dealii::UpdateFlags flags) {
    return known.try_emplace(cell->active_fe_index(), mapping, cell->get_fe(), rule, flags)
        .first->second;
  }

private:
  std::map<unsigned, Values> known;
};

template <int dim>
double largest_jump(const dealii::DoFHandler<dim> &handler, const dealii::Mapping<dim> &mapping) {
  const dealii::FiniteElement<dim> &fe = handler.get_fe();
  dealii::Vector<double> function(handler.n_dofs());
  for (unsigned i = 0; i < function.size(); ++i)
    function(i) = noise(i);
  const QSymmetricFace<dim> rule(9);
  ValuesByElement<dealii::FEFaceValues<dim>> all;
  std::map<int, std::vector<std::pair<dealii::Point<dim>, dealii::Vector<double>>>> first_side;
  std::vector<dealii::Vector<double>> values(rule.size(),
                                             dealii::Vector<double>(fe.n_components()));
  double jump = 0;
  for (const auto &cell : handler.active_cell_iterators())
    for (const unsigned f : cell->face_indices()) {
      auto &face =
          all.on(mapping, cell, rule, dealii::update_values | dealii::update_quadrature_points);
      face.reinit(cell, f);
      face.get_function_values(function, values);
      auto &seen = first_side[cell->face(f)->index()];
      for (const unsigned q : face.quadrature_point_indices()) {
        const dealii::Point<dim> &x = face.quadrature_point(q);
        if (seen.size() < values.size()) {
          seen.emplace_back(x, values[q]);
          continue;
        }
        const auto nearest = std::min_element(seen.begin(), seen.end(), [&](auto &a, auto &b) {
          return x.distance(a.first) < x.distance(b.first);
        });
        values[q] -= nearest->second;
        jump = std::max(jump, values[q].linfty_norm());
      }
    }
  return jump;
}

template <int dim>
double support_point_spread(const dealii::DoFHandler<dim> &handler,
                            const dealii::Mapping<dim> &mapping) {
  const dealii::FiniteElement<dim> &fe = handler.get_fe();
  std::map<dealii::types::global_dof_index, std::pair<dealii::Point<dim>, unsigned>> first_seen;
  double spread = 0;
  const auto record = [&](dealii::types::global_dof_index dof, const dealii::Point<dim> &x,
                          unsigned component) {
    const auto &[known, known_component] = first_seen.try_emplace(dof, x, component).first->second;
    spread = std::max(spread, component == known_component ? x.distance(known) : 1.0);
  };
  ValuesByElement<dealii::FEValues<dim>> all;
  DofIndices dofs(fe.n_dofs_per_cell());
  DofIndices face_dofs(fe.n_dofs_per_face());
  for (const auto &cell : handler.active_cell_iterators()) {
    auto &values =
        all.on(mapping, cell, dealii::Quadrature<dim>(cell->get_fe().get_unit_support_points()),
               dealii::update_quadrature_points);
    values.reinit(cell);
    cell->get_dof_indices(dofs);
    for (unsigned i = 0; i < dofs.size(); ++i)
      record(dofs[i], values.quadrature_point(i), fe.system_to_component_index(i).first);
    for (const auto &face : cell->face_iterators()) {
      face->get_dof_indices(face_dofs, cell->active_fe_index());
      for (unsigned i = 0; i < face_dofs.size(); ++i) {
        dealii::Point<dim> x = face->vertex(0);
        for (unsigned d = 1; d < dim; ++d)
          x += fe.get_unit_face_support_points()[i][d - 1] * (face->vertex(d) - face->vertex(0));
        record(face_dofs[i], x, fe.face_system_to_component_index(i).first);
      }
    }
  }
  return first_seen.size() == handler.n_dofs() ? spread : 1.0;
}

template <int dim>
double off_diagonal_mass(const dealii::DoFHandler<dim> &handler,
                         const dealii::Mapping<dim> &mapping,
                         const ElementDefinition<dim> &element) {
  const dealii::FiniteElement<dim> &fe = handler.get_fe();
  const QMassLumped<dim> rule(element);
  ValuesByElement<dealii::FEValues<dim>> all;
  double worst = 0;
  for (const auto &cell : handler.active_cell_iterators()) {
    auto &values = all.on(mapping, cell, rule, dealii::update_values | dealii::update_JxW_values);
    values.reinit(cell);
    for (unsigned component = 0; component < fe.n_components(); ++component) {
      const RealMatrix shapes =
          RealMatrix::NullaryExpr(element.n_nodes(), element.n_nodes(), [&](Index q, Index node) {
            return values.shape_value_component(fe.component_to_system_index(component, node), q,
                                                component);
          });
      RealMatrix mass =
          shapes.transpose() *
          Eigen::Map<const RealVector>(values.get_JxW_values().data(), shapes.rows()).asDiagonal() *
          shapes;
      const double least = mass.diagonal().minCoeff();
      mass.diagonal().setZero();
      worst = std::max(worst, least > 0 ? mass.cwiseAbs().maxCoeff() / least
                                        : std::numeric_limits<double>::infinity());
    }
  }
  return worst;
}

} // namespace

template <int dim>
bool needs_variants(const ElementDefinition<dim> &element) {
  return TETWAVE_FAULT_EDGE_DIRECTIONS && DEAL_II_VERSION_GTE(9, 5, 0) && element.degree() > 2;
}

template <int dim>
void make_shuffled_mesh(dealii::Triangulation<dim> &triangulation, unsigned n, unsigned seed) {
  dealii::Triangulation<dim> regular;
  dealii::GridGenerator::subdivided_hyper_cube_with_simplices(regular, n);
  std::mt19937 random(seed);
  std::vector<unsigned> new_index(regular.n_vertices());
  std::iota(new_index.begin(), new_index.end(), 0);
  std::shuffle(new_index.begin(), new_index.end(), random);
  std::vector<dealii::Point<dim>> vertices(new_index.size());
  for (unsigned v = 0; v < vertices.size(); ++v) {
    dealii::Point<dim> &x = vertices[new_index[v]] = regular.get_vertices()[v];
    for (unsigned d = 0; d < dim; ++d)
      if (x[d] > 1e-9 && x[d] < 1 - 1e-9)
        x[d] += 0.17 / n * noise(random());
  }
  std::vector<dealii::CellData<dim>> cells;
  for (const auto &cell : regular.active_cell_iterators()) {
    auto &corners = cells.emplace_back(dim + 1).vertices;
    for (unsigned k = 0; k <= dim; ++k)
      corners[k] = new_index[cell->vertex_index(k)];
    std::shuffle(corners.begin(), corners.end(), random);
    const auto at = [&](unsigned k) { return to_vec3(vertices[corners[k]]); };
    if (Simplex{{at(0), at(1), at(2), at(dim)}, dim}.signed_volume() < 0)
      std::swap(corners[0], corners[1]);
  }
  std::shuffle(cells.begin(), cells.end(), random);
  triangulation.create_triangulation(vertices, cells, {});
}

template <int dim>
ConformityErrors measure_conformity(const dealii::DoFHandler<dim> &dof_handler,
                                    const ElementDefinition<dim> &element) {
  const dealii::MappingFE<dim> mapping(dealii::FE_SimplexP<dim>(1));
  return {largest_jump(dof_handler, mapping), support_point_spread(dof_handler, mapping),
          off_diagonal_mass(dof_handler, mapping, element)};
}

template <int dim>
ConformityErrors measure_conformity(const ElementDefinition<dim> &element) {
  dealii::Triangulation<dim> triangulation;
  make_shuffled_mesh(triangulation, dim == 3 ? 2 : 5, 1);
  if (needs_variants(element)) {
    dealii::DoFHandler<dim> handler(triangulation);
    distribute_dofs_by_edge_directions(handler, element, dim);
    dealii::DoFRenumbering::Cuthill_McKee(handler);
    return measure_conformity(handler, element);
  }
  const auto measure = [&](const dealii::FiniteElement<dim> &fe) {
    dealii::DoFHandler<dim> handler(triangulation);
    handler.distribute_dofs(fe);
    orient_edge_dofs(handler);
    dealii::DoFRenumbering::Cuthill_McKee(handler);
    return measure_conformity(handler, element);
  };
  const FE_SimplexMassLumped<dim> scalar(element);
  ConformityErrors worst = measure(scalar);
  std::vector others{measure(FE_SimplexMassLumpedVector<dim>(element))};
#ifdef DEBUG // whose FESystem stops at its own assertion, unless the patches reach it
  if (!TETWAVE_FAULT_FACE_TABLES)
#endif
    others.push_back(measure(dealii::FESystem<dim>(scalar, 2)));
  for (const ConformityErrors &own : others)
    worst = {std::max(worst.jump, own.jump), std::max(worst.support_points, own.support_points),
             std::max(worst.off_diagonal_mass, own.off_diagonal_mass)};
  return worst;
}

template bool needs_variants(const ElementDefinition<2> &);
template bool needs_variants(const ElementDefinition<3> &);
template void make_shuffled_mesh(dealii::Triangulation<2> &, unsigned, unsigned);
template void make_shuffled_mesh(dealii::Triangulation<3> &, unsigned, unsigned);
template ConformityErrors measure_conformity(const dealii::DoFHandler<2> &,
                                             const ElementDefinition<2> &);
template ConformityErrors measure_conformity(const dealii::DoFHandler<3> &,
                                             const ElementDefinition<3> &);
template ConformityErrors measure_conformity(const ElementDefinition<2> &);
template ConformityErrors measure_conformity(const ElementDefinition<3> &);

} // namespace tetwave::internal
