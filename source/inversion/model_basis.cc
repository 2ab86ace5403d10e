#include "inversion/model_basis.h"

#include "base/errors.h"

namespace tetwave {

using namespace internal;

IsotropicValues internal::isotropic_values(const Material<3> &material) {
  const double stiffness = material.stiffness(0, 0, 0, 0);
  const double speed = std::sqrt(stiffness / material.inertia());
  if (material.n_components() == 1)
    return {1 / stiffness, speed, 0};
  return {material.inertia(), speed,
          material.is_fluid() ? 0 : std::sqrt(material.stiffness(0, 1, 0, 1) / material.inertia())};
}

void internal::require_basis(const ModelBasis<3> &basis) {
  std::size_t n_points = 1;
  for (const std::vector<double> &axis : basis.axes)
    n_points *= axis.size();
  if (!basis.terms || basis.values.size() != basis.properties.size() || n_points == 0 ||
      basis.values.size() % n_points != 0)
    reject("a ModelBasis needs terms, a property for each value, and whole grids of those");
}

void internal::append_terms(const ModelBasis<3> &basis, std::size_t material,
                            const Coordinates<3> &x, std::vector<BasisTerm> &terms) {
  basis.terms(material, x, terms);
  for (const BasisTerm &term : terms)
    if (term.entry >= basis.values.size())
      reject("a term of the ModelBasis has the entry {}, but there are only {}", term.entry,
             basis.values.size());
}

namespace {

template <int dim>
Material<3> changed_material(const Material<3> &given, const IsotropicValues &change) {
  if ((change == 0).all())
    return given;
  const IsotropicValues own = isotropic_values(given) + change;
  return in_space(given.n_components() == 1 ? Material<dim>::acoustic(own[0], own[1])
                  : given.is_fluid()        ? Material<dim>::fluid(own[0], own[1])
                                            : Material<dim>::elastic(own[0], own[1], own[2]));
}

} // namespace

template <int dim>
ModelBasis<dim> basis_by_material(const SimulationSetup<dim> &setup,
                                  const std::vector<ModelProperty> &properties) {
  ModelBasis<dim> basis;
  for (const ModelProperty property : properties)
    for (const MaterialRegion<dim> &region : setup.materials) {
      basis.values.push_back(
          region.varies ? 0
                        : isotropic_values(in_space(region.at({})))[static_cast<Index>(property)]);
      basis.properties.push_back(property);
    }
  basis.terms = [n = setup.materials.size(), size = basis.values.size()](
                    std::size_t material, const Coordinates<dim> &, std::vector<BasisTerm> &terms) {
    for (std::size_t entry = material; entry < size; entry += n)
      terms.push_back({entry, 1});
  };
  return basis;
}

template <int dim>
ModelBasis<dim> basis_on_grid(const SimulationSetup<dim> &setup,
                              const std::array<std::vector<double>, dim> &axes,
                              const std::vector<ModelProperty> &properties, std::size_t material) {
  if (material >= setup.materials.size())
    reject("the set-up has no material with the index {}", material);
  std::size_t n_points = 1;
  for (const std::vector<double> &axis : axes) {
    if (axis.size() < 2 ||
        std::adjacent_find(axis.begin(), axis.end(), std::not_fn(std::less<>())) != axis.end())
      reject("each axis of a grid needs two or more values, which grow");
    n_points *= axis.size();
  }
  ModelBasis<dim> basis{{}, {}, {}, true, {axes.begin(), axes.end()}};
  for (const ModelProperty property : properties)
    for (std::size_t k = 0; k < n_points; ++k) {
      Coordinates<dim> x{};
      for (std::size_t d = dim, rest = k; d-- > 0; rest /= axes[d].size())
        x[d] = axes[d][rest % axes[d].size()];
      basis.values.push_back(isotropic_values(
          in_space(setup.materials[material].at(x)))[static_cast<Index>(property)]);
      basis.properties.push_back(property);
    }
  basis.terms = [=, size = basis.values.size()](std::size_t own, const Coordinates<dim> &x,
                                                std::vector<BasisTerm> &terms) {
    std::array<std::pair<std::size_t, double>, dim> places;
    for (std::size_t d = 0; d < dim; ++d) {
      const std::size_t k =
          std::upper_bound(axes[d].begin() + 1, axes[d].end() - 1, x[d]) - axes[d].begin() - 1;
      places[d] = {k, std::clamp((x[d] - axes[d][k]) / (axes[d][k + 1] - axes[d][k]), 0.0, 1.0)};
    }
    for (unsigned corner = 0; corner < 1U << dim && own == material; ++corner) {
      BasisTerm term{0, 1};
      for (std::size_t d = 0; d < dim; ++d) {
        const bool is_upper = (corner >> d & 1U) != 0;
        term = {term.entry * axes[d].size() + places[d].first + (is_upper ? 1 : 0),
                term.weight * (is_upper ? places[d].second : 1 - places[d].second)};
      }
      for (; term.entry < size; term.entry += n_points)
        terms.push_back(term);
    }
  };
  return basis;
}

template <int dim>
std::vector<MaterialRegion<dim>> materials_at(const SimulationSetup<dim> &setup,
                                              const ModelBasis<dim> &basis,
                                              const std::vector<double> &values) {
  struct Shared {
    ModelBasis<3> basis;
    RealVector changes;
    std::vector<BasisTerm> terms = {};
  };
  const auto shared = std::make_shared<Shared>(Shared{
      with_dimension<3>(basis), Eigen::Map<const RealVector>(values.data(), length(values))});
  require_basis(shared->basis);
  if (values.size() != basis.values.size() || !shared->changes.allFinite())
    reject("the model needs {} finite values, but has {}", basis.values.size(), values.size());
  shared->changes -= Eigen::Map<const RealVector>(basis.values.data(), length(values));
  const unsigned n_axes = dimension_of(with_dimension<3>(setup.method));
  const bool is_unchanged = shared->changes.isZero(0);
  std::vector<MaterialRegion<dim>> regions = setup.materials;
  for (std::size_t k = 0; k < regions.size(); ++k) {
    MaterialRegion<dim> &region = regions[k];
    region.at = [=, at = region.at](const Coordinates<dim> &x) {
      const Material<3> given = in_space(at(x));
      const bool can_change = is_isotropic(given, n_axes);
      shared->terms.clear();
      if (!is_unchanged || !can_change)
        append_terms(shared->basis, k, with_dimension<3>(x), shared->terms);
      if (!can_change && !shared->terms.empty())
        reject("gradients are by the density and the two wave speeds, and so need isotropic "
               "materials");
      IsotropicValues change = IsotropicValues::Zero();
      for (const auto &[entry, weight] : shared->terms)
        change[static_cast<Index>(shared->basis.properties[entry])] +=
            weight * shared->changes(static_cast<Index>(entry));
      return with_dimension<dim>(
          (n_axes == 2 ? changed_material<2> : changed_material<3>)(given, change));
    };
    region.varies = region.varies || basis.varies;
    if (!region.varies)
      region.at = [material = region.at({})](const Coordinates<dim> &) { return material; };
  }
  return regions;
}

template ModelBasis<2> basis_by_material(const SimulationSetup<2> &,
                                         const std::vector<ModelProperty> &);
template ModelBasis<3> basis_by_material(const SimulationSetup<3> &,
                                         const std::vector<ModelProperty> &);
template ModelBasis<2> basis_on_grid<2>(const SimulationSetup<2> &,
                                        const std::array<std::vector<double>, 2> &,
                                        const std::vector<ModelProperty> &, std::size_t);
template ModelBasis<3> basis_on_grid<3>(const SimulationSetup<3> &,
                                        const std::array<std::vector<double>, 3> &,
                                        const std::vector<ModelProperty> &, std::size_t);
template std::vector<MaterialRegion<2>>
materials_at(const SimulationSetup<2> &, const ModelBasis<2> &, const std::vector<double> &);
template std::vector<MaterialRegion<3>>
materials_at(const SimulationSetup<3> &, const ModelBasis<3> &, const std::vector<double> &);

} // namespace tetwave
