#include "design/rating.h"

#include "base/errors.h"
#include "base/parallel.h"
#include "dispersion/bloch_operator.h"
#include "dispersion/error_law.h"
#include "dispersion/resolution.h"
#include "dispersion/symmetry.h"
#include "mesh/cell_order.h"
#include "operators/kernels/tables.h"
#include "operators/operator.h"

#include <tetwave/time/lax_wendroff.h>

#include <numeric>

namespace tetwave::internal {
namespace {

constexpr double above_mixing = 1.1;

template <int dim>
Material<dim> material_of(const DesignOptions &options) {
  return options.speed_ratio == 1 ? Material<dim>::acoustic(1, 1)
                                  : Material<dim>::elastic(1, options.speed_ratio, 1);
}

template <int dim>
void rate(const Method<dim> &method, const DesignOptions &options, QuickRating &rating) {
  const PeriodicCell<dim> cell;
  const PeriodicMesh &mesh = cell.data();
  const Material<3> material = in_space(material_of<dim>(options));
  const BlochOperator op = assemble_bloch_operator(method, material, cell, Projection::exact);
  const Mat3 reciprocal = 2 * pi * mesh.lattice.inverse().transpose();
  for (const Vec3 &fractions : {Vec3(0, 0, 0), Vec3(0.5, 0, 0), Vec3(0.5, 0.5, 0.5),
                                dim == 3 ? Vec3(0.25, 0.25, 0.25) : Vec3(1.0 / 3, 2.0 / 3, 0)})
    rating.s_max = std::max(rating.s_max, op.largest_eigenvalue(reciprocal * fractions));

  const unsigned order = 2 * method.degree();
  const double coarsest =
      above_mixing * 4 * pi / (shortest_reciprocal_vector(mesh) * mesh.element_size());
  const double sampled = coarsest * (order <= 4 ? 3 : 1.3);
  rating.error_constant =
      sampled_errors(op, mesh, material, sampled).e_disp * std::pow(sampled, order);
  rating.elements_per_wavelength =
      std::max(coarsest, std::pow(rating.error_constant / options.target_error, 1.0 / order));

  // Moving a node's value costs about as much as this many multiplications.
  constexpr double for_a_node = 25;
  const LumpedKernel kernel = make_lumped_kernel(method, {material.n_components()});
  const double per_cell = material.n_components() *
                          (2.0 * static_cast<double>(std::get<0>(kernel.gradient.values).size()) +
                           for_a_node * method.n_dofs_per_cell());
  const LaxWendroff scheme(order);
  rating.cost = std::pow(rating.elements_per_wavelength, dim + 1) * mesh.element_size() /
                scheme.max_step(rating.s_max) * scheme.n_stages() * per_cell;
}

/// On a mesh that is larger than the caches near the core; the quickest of some products.
double seconds_per_cell(const AnyMethod &method, const Material<3> &material) {
  const double n_cells = 1.5e6 / (method.n_dofs_per_cell() * material.n_components());
  const auto n =
      static_cast<unsigned>(side_of(n_cells / simplices_in_cube(method.dim), method.dim));
  const auto part = std::make_shared<MeshPart>();
  static_cast<TetMesh &>(*part) =
      method.dim == 3 ? make_box(Vec3::Zero(), Vec3::Ones(), {n, n, n}) : make_square(n);
  part->cell_regions.resize(part->cells.size());
  order_along_curve(*part);
  part->n_owned = part->n_global = part->cells.size();
  part->global_cells.resize(part->n_owned);
  std::iota(part->global_cells.begin(), part->global_cells.end(), 0);
  part->first_cells = {0};
  const Model model(part, method,
                    Medium(
                        *part, [&](std::size_t, const Coordinates<3> &) { return material; },
                        std::vector<bool>(part->n_owned)),
                    {}, kernels<double>().lanes, 1);
  const std::unique_ptr<Operator<double>> op = make_matrix_free_operator<double>(model);
  const Field x = model.noise_field<double>();
  Field y(x.size());
  double least = std::numeric_limits<double>::infinity();
  for (unsigned trial = 0; trial < 25; ++trial) {
    const double start = wall_seconds();
    op->apply(x.data(), {y.data(), x.data(), 1, 1});
    least = std::min(least, wall_seconds() - start);
  }
  return least / part->n_owned;
}

} // namespace

QuickRating::QuickRating(const AnyMethod &method, const DesignOptions &options) {
  method.dim == 3 ? rate(method.as<3>(), options, *this) : rate(method.as<2>(), options, *this);
}

void require_valid(const DesignOptions &options) {
  if (!(options.target_error >= 1e-8 && options.target_error <= 0.1))
    reject("the target error must be from 1e-08 to 0.1, but is {}", options.target_error);
  material_of<3>(options);
}

} // namespace tetwave::internal

namespace tetwave {

template <int dim>
ElementCost measure_cost(const ElementDefinition<dim> &element, const DesignOptions &options) {
  using namespace internal;
  require_valid(options);
  const SerialBlas serial;
  const Method<dim> method(element);
  AnalysisOptions settings;
  settings.matching = ModeMatching::overlap;
  settings.n_threads = options.n_threads;
  settings.progress = options.progress;
  const DispersionAnalysis<dim> analysis(method, material_of<dim>(options), PeriodicCell<dim>(),
                                         settings);
  std::map<double, WaveErrors> known;
  const auto errors_at = [&](double resolution) {
    return known.count(resolution) > 0 ? known[resolution]
                                       : known[resolution] = analysis.worst_errors(resolution);
  };
  const double resolution = solve_for_resolution(
      [&](double n) { return errors_at(n).e_disp; }, options.target_error, 2 * method.degree(),
      QuickRating(method, options).elements_per_wavelength,
      above_mixing * analysis.mixing_resolution(), DispersionAnalysis<dim>::max_resolution);
  if (!std::isfinite(resolution))
    reject("{} does not reach an error of {}", method.name(), options.target_error);
  const WaveErrors errors = errors_at(resolution);
  const double steps = analysis.cost(resolution).n_dt;
  const double per_cell = seconds_per_cell(method, in_space(material_of<dim>(options)));
  return {resolution,   errors.e_disp,
          errors.e_vec, steps,
          per_cell,     std::pow(resolution, dim) * steps * method.degree() * per_cell};
}

template ElementCost measure_cost(const ElementDefinition<2> &, const DesignOptions &);
template ElementCost measure_cost(const ElementDefinition<3> &, const DesignOptions &);

} // namespace tetwave
