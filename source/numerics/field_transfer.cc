#include <tetwave/numerics/field_transfer.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "numerics/shapes_at_points.h"
#include "space/point_routes.h"

#include <tetwave/fe.h>

#include <list>

namespace tetwave {

using namespace internal;

namespace {

/// The points whose values give this rank's unknowns of a DoFHandler.
class TargetPoints {
public:
  /// For the components that are `wanted`; empty means all.
  template <int dim>
  explicit TargetPoints(const HandlerPart<dim> &part, const std::vector<bool> &wanted = {})
      : owned(part.owned_dofs()), n_components(part.handler.get_fe_collection().n_components()) {
    const dealii::hp::FECollection<dim> &elements = part.handler.get_fe_collection();
    for (unsigned index = 0; index < elements.size(); ++index)
      rules.push_back(rule_of(elements[index]));
    std::vector<bool> is_done(owned.count);
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      const unsigned index = part.iterator(cell)->active_fe_index();
      const Rule &rule = rules[index];
      const CellMap shape = part.map(cell);
      const auto dofs = part.dofs_of(cell);
      std::vector<std::optional<std::size_t>> firsts(rule.groups.size());
      for (unsigned i = 0; i < dofs.size(); ++i) {
        if (!owned.has(dofs[i]) || is_done[dofs[i] - owned.first] ||
            (!wanted.empty() && !wanted[rule.functionals[i].component]))
          continue;
        is_done[dofs[i] - owned.first] = true;
        std::optional<std::size_t> &first = firsts[rule.functionals[i].group];
        if (!first) {
          first = points.size();
          for (const Barycentric &point : rule.groups[rule.functionals[i].group])
            points.push_back(shape.point(point));
        }
        unknowns.push_back({dofs[i] - owned.first, *first, index, i});
      }
    }
  }

  /// From a column of values for each point.
  void fill(const Eigen::Ref<const RealMatrix> &values, const Entries &target) const {
    for (const Unknown &unknown : unknowns) {
      const Functional &own = rules[unknown.fe_index].functionals[unknown.function];
      target[unknown.row] =
          values.row(own.component)
              .segment(static_cast<Index>(unknown.first_point), own.weights.size())
              .dot(own.weights);
    }
  }

  const OwnedDofs owned;
  const unsigned n_components;
  std::vector<Vec3> points;

private:
  /// An unknown as a weighted sum of one component over a group of points.
  struct Functional {
    unsigned component;
    std::size_t group;
    RealVector weights;
  };

  /// Those of an element. Its components share their points.
  struct Rule {
    std::vector<std::vector<Barycentric>> groups;
    std::vector<Functional> functionals;
  };

  struct Unknown {
    std::size_t row;
    std::size_t first_point;
    unsigned fe_index;
    unsigned function;
  };

  template <int dim>
  static Rule rule_of(const dealii::FiniteElement<dim> &fe) {
    Rule rule;
    for (unsigned i = 0; i < fe.n_dofs_per_cell(); ++i) {
      const auto [component, function] =
          fe.is_primitive() ? fe.system_to_component_index(i) : std::pair(0U, 0U);
      const dealii::FiniteElement<dim> &scalar = element_of_component(fe, component);
      std::vector<Barycentric> group;
      RealVector weights = RealVector::Ones(1);
      if (dynamic_cast<const FE_SimplexOrthogonalDG<dim> *>(&scalar) != nullptr) {
        const CellRule gauss = gauss_cell_rule(2 * scalar.degree + 1, dim);
        group = gauss.points;
        weights = weights_of(gauss).cwiseProduct(
                      values_at(orthonormal_basis(scalar.degree, dim), group).col(function)) /
                  weights_of(gauss).sum();
      } else if (fe.is_primitive() && scalar.has_support_points()) {
        const Vec3 x = to_vec3(scalar.get_unit_support_points()[function]);
        group = {{1 - x.sum(), x[0], x[1], x[2]}};
      } else {
        reject("a field can be given only to FE_SimplexOrthogonalDG and to primitive elements with "
               "support points, not to {}",
               fe.get_name());
      }
      const std::size_t place =
          std::find(rule.groups.begin(), rule.groups.end(), group) - rule.groups.begin();
      if (place == rule.groups.size())
        rule.groups.push_back(group);
      rule.functionals.push_back({component, place, weights});
    }
    return rule;
  }

  std::vector<Rule> rules;
  std::vector<Unknown> unknowns;
};

void require_same_components(std::size_t of_field, unsigned of_target) {
  if (of_field != of_target)
    reject("the field has {} components, but the element that is to take it has {}", of_field,
           of_target);
}

} // namespace

template <int dim>
struct FieldTransfer<dim>::Implementation {
  /// Components that the source has on the same cells.
  struct Group {
    Group(const HandlerPart<dim> &source, const HandlerPart<dim> &target_part,
          const std::vector<bool> &components)
        : target(target_part, components), routes(source, target.points),
          shapes(source, routes.asked) {}

    const TargetPoints target;
    const PointRoutes routes;
    const ShapesAtPoints<dim> shapes;
  };

  Implementation(const dealii::DoFHandler<dim> &source, const dealii::Mapping<dim> *mapping,
                 const HandlerPart<dim> &target) {
    if (!source.has_active_dofs())
      reject("the source of a FieldTransfer has no unknowns; call distribute_dofs() first");
    if (n_ranks(communicator_of(source)) != n_ranks(target.comm))
      reject("the two triangulations of a FieldTransfer must be on the same ranks");
    const unsigned n_components = source.get_fe_collection().n_components();
    require_same_components(n_components, target.handler.get_fe_collection().n_components());
    std::map<std::vector<bool>, std::vector<bool>> by_elements;
    for (unsigned a = 0; a < n_components; ++a)
      by_elements.try_emplace(elements_with(source, a), n_components).first->second[a] = true;
    for (const auto &[elements, components] : by_elements)
      groups.emplace_back(HandlerPart<dim>(source, mapping, elements), target, components);
  }

  std::list<Group> groups;
};

template <int dim>
FieldTransfer<dim>::FieldTransfer(const dealii::DoFHandler<dim> &source,
                                  const dealii::DoFHandler<dim> &target)
    : self(std::make_shared<Implementation>(source, nullptr, HandlerPart<dim>(target))) {}

template <int dim>
FieldTransfer<dim>::FieldTransfer(const dealii::Mapping<dim> &source_mapping,
                                  const dealii::DoFHandler<dim> &source,
                                  const dealii::Mapping<dim> &target_mapping,
                                  const dealii::DoFHandler<dim> &target)
    : self(std::make_shared<Implementation>(source, &source_mapping,
                                            HandlerPart<dim>(target, &target_mapping))) {}

template <int dim>
void FieldTransfer<dim>::apply(const ConstEntries &source, const Entries &target) const {
  for (const auto &group : self->groups) {
    collectively(group.shapes.owned.comm, [&] {
      group.shapes.owned.require_size(source.size());
      group.target.owned.require_size(target.size());
    });
    group.target.fill(group.routes.deliver(group.shapes.values(source.data())), target);
  }
}

template <int dim>
void internal::represent(const dealii::Mapping<dim> *mapping,
                         const dealii::DoFHandler<dim> &handler, const FieldAtPoints<dim> &field,
                         const Entries &target) {
  const TargetPoints wanted{HandlerPart<dim>(handler, mapping)};
  std::vector<Coordinates<dim>> points(wanted.points.size());
  std::transform(wanted.points.begin(), wanted.points.end(), points.begin(), to_coordinates<dim>);
  const std::vector<double> values = field(points);
  collectively(wanted.owned.comm, [&] {
    wanted.owned.require_size(target.size());
    if (!points.empty())
      require_same_components(values.size() / points.size(), wanted.n_components);
  });
  wanted.fill(Eigen::Map<const RealMatrix>(values.data(), wanted.n_components, length(points)),
              target);
}

template class FieldTransfer<2>;
template class FieldTransfer<3>;
template void internal::represent(const dealii::Mapping<3> *, const dealii::DoFHandler<3> &,
                                  const FieldAtPoints<3> &, const Entries &);

} // namespace tetwave
