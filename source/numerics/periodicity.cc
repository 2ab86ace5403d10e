#include <tetwave/numerics/periodicity.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "space/handler_part.h"

#include <deal.II/fe/fe.h>

namespace tetwave {

using namespace internal;

namespace {

using Dof = dealii::types::global_dof_index;

/// The first in this order leads a set of unknowns that are tied together.
struct Unknown {
  bool is_free;
  Dof dof;

  bool operator<(const Unknown &other) const {
    return std::tie(is_free, dof) < std::tie(other.is_free, other.dof);
  }
};

struct Side {
  struct Node {
    Vec3 position;
    unsigned component;
    bool is_free;
  };
  std::map<Dof, Node> nodes;
  Eigen::AlignedBox3d box;
};

bool can_hold(const dealii::AffineConstraints<double> &constraints, Dof dof) {
  return constraints.get_local_lines().size() == 0 || constraints.get_local_lines().is_element(dof);
}

/// From all ranks.
template <int dim>
Side gather_side(const HandlerPart<dim> &part, dealii::types::boundary_id id,
                 const dealii::AffineConstraints<double> &constraints,
                 const dealii::ComponentMask &components) {
  std::vector<double> all;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    for (unsigned face = 0; face <= dim; ++face) {
      if (part.iterator(cell)->face(face)->boundary_id() != id)
        continue;
      const dealii::FiniteElement<dim> &fe = part.iterator(cell)->get_fe();
      const Simplex shape = part.cell(cell);
      const std::vector<Dof> dofs = part.dofs_of(cell);
      for (unsigned k = 0; k < fe.n_dofs_per_face(); ++k) {
        const unsigned i = fe.face_to_cell_index(k, face);
        const unsigned component = fe.system_to_component_index(i).first;
        const Vec3 x = shape.vertices[0] + shape.jacobian() * to_vec3(fe.unit_support_point(i));
        const bool is_taken = can_hold(constraints, dofs[i]) && constraints.is_constrained(dofs[i]);
        if (components[component])
          all.insert(all.end(), {x[0], x[1], x[2], 1.0 * component, 1.0 * dofs[i], 1.0 * is_taken});
      }
    }
  all = gather_all(part.comm, all);
  if (all.empty())
    reject("no unknown lies on a face with the boundary id {}", id);
  Side side;
  for (std::size_t k = 0; k < all.size(); k += 6) {
    const Side::Node node{Vec3(&all[k]), static_cast<unsigned>(all[k + 3]), true};
    side.nodes.try_emplace(static_cast<Dof>(all[k + 4]), node).first->second.is_free &=
        all[k + 5] == 0;
    side.box.extend(node.position);
  }
  return side;
}

class Ties {
public:
  Unknown leader(Unknown unknown) const {
    for (auto next = follows.find(unknown); next != follows.end(); next = follows.find(unknown))
      unknown = next->second;
    return unknown;
  }

  void join(const Unknown &a, const Unknown &b) {
    const std::pair<Unknown, Unknown> leaders = std::minmax({leader(a), leader(b)});
    if (leaders.first < leaders.second)
      follows[leaders.second] = leaders.first;
  }

  std::map<Unknown, Unknown> follows;
};

} // namespace

template <int dim>
void make_periodicity_constraints(
    const dealii::DoFHandler<dim> &dof_handler,
    const std::vector<std::pair<dealii::types::boundary_id, dealii::types::boundary_id>> &sides,
    dealii::AffineConstraints<double> &constraints, const dealii::ComponentMask &components) {
  const HandlerPart<dim> part(dof_handler);
  Ties ties;
  for (const auto &[first_id, second_id] : sides) {
    const Side first = gather_side(part, first_id, constraints, components);
    const Side second = gather_side(part, second_id, constraints, components);
    if (first_id == second_id || first.nodes.size() != second.nodes.size())
      reject("the boundary ids {} and {} are not two matching sides: they have {} and {} unknowns",
             first_id, second_id, first.nodes.size(), second.nodes.size());
    LatticePoints places(first.box.diagonal().norm() * Mat3::Identity(), {false, false, false});
    std::map<std::pair<unsigned, unsigned>, Unknown> by_place;
    for (const auto &[dof, node] : first.nodes)
      by_place[{places.insert(node.position - first.box.min()).index, node.component}] = {
          node.is_free, dof};
    for (const auto &[dof, node] : second.nodes) {
      const auto image =
          by_place.find({places.insert(node.position - second.box.min()).index, node.component});
      if (image == by_place.end())
        reject("the node at ({:g}) on boundary id {} has no image on boundary id {}; the meshes of "
               "the two sides must match",
               fmt::join(first_coordinates(node.position, dim), ", "), second_id, first_id);
      ties.join(image->second, {node.is_free, dof});
    }
  }
  for (const auto &tie : ties.follows)
    if (const auto [is_free, dof] = tie.first; is_free && can_hold(constraints, dof)) {
      constraints.add_line(dof);
      constraints.add_entries(dof, {{ties.leader(tie.first).dof, 1.0}});
    }
}

template void make_periodicity_constraints(
    const dealii::DoFHandler<2> &,
    const std::vector<std::pair<dealii::types::boundary_id, dealii::types::boundary_id>> &,
    dealii::AffineConstraints<double> &, const dealii::ComponentMask &);
template void make_periodicity_constraints(
    const dealii::DoFHandler<3> &,
    const std::vector<std::pair<dealii::types::boundary_id, dealii::types::boundary_id>> &,
    dealii::AffineConstraints<double> &, const dealii::ComponentMask &);

} // namespace tetwave
