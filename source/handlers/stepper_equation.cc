#include "handlers/stepper_equation.h"

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "simulation/checks/round_off.h"
#include "simulation/setup/dimensions.h"
#include "simulation/setup/quality.h"
#include "waves/loads/source_places.h"
#include "waves/wavelets/wavelet_data.h"

namespace tetwave::internal {

namespace {

template <int dim>
std::vector<Source<3>> sources_from(const std::vector<Source<dim>> &sources, double start_time) {
  std::vector<Wavelet> wavelets(sources.size());
  std::transform(sources.begin(), sources.end(), wavelets.begin(),
                 [](const Source<dim> &source) { return source.wavelet; });
  if (start_time != 0)
    change_each(wavelets, {}, [&](const Wavelet &own) { return seen_from(own, start_time); });
  std::vector<Source<3>> all = with_dimension<3>(sources);
  for (std::size_t k = 0; k < all.size(); ++k)
    all[k].wavelet = wavelets[k];
  return all;
}

} // namespace

template <int dim>
StepperEquation<dim>::StepperEquation(DofOperator<dim> &op, const Data &data)
    : equation(op.equation()),
      map(op.map), request{data.precision, data.order, data.local_steps, data.step} {
  const MeshPart &part = *op.part;
  if (any_of_ranks(part.comm, op.model.medium.checksum() != op.material_checksum))
    reject("the MaterialMap gives other materials than when the WaveOperator was made; make a new "
           "WaveOperator");
  if (!std::isfinite(data.start_time))
    reject("the start_time is not finite");
  if (!(data.step >= 0) || !std::isfinite(data.step))
    reject("the step must be from 0 to the stability limit, but is {}", data.step);
  sources = sources_from(data.sources, data.start_time);
  if (has_plane_wave(sources))
    reject("WaveStepper takes no plane wave among its sources; take a Simulation");
  equation.absorbing = part.sides_with({data.absorbing_ids.begin(), data.absorbing_ids.end()});
  if (any_of_ranks(part.comm, std::any_of(equation.absorbing.begin(), equation.absorbing.end(),
                                          [&](std::uint32_t side) {
                                            return op.model.is_dirichlet(side / 4, side % 4);
                                          })))
    reject("a boundary id is among both the absorbing_ids and the dirichlet_ids");

  if (data.quality)
    in_context("AdditionalData::attenuation", [&] { add_attenuation(op, data); });
  if (data.pml_outside)
    in_context("AdditionalData::pml_outside", [&] { add_layer(op, data); });
  choose_precision(op, data);
  if (!equation.attenuation.is_on() && !data.local_steps)
    request.largest_eigenvalue = op.largest_eigenvalue(); // a layer does not raise it
  if (equation.has_memory() || request.precision == Precision::single_precision)
    make_own_model(op);
  if (data.damping)
    add_damping(op, data);
  if (data.local_steps && map->binds())
    mark_bound_cells(*op.part);
}

template <int dim>
void StepperEquation<dim>::add_attenuation(const DofOperator<dim> &op, const Data &data) {
  Materials materials = op.materials;
  materials.quality = [&part = *op.part, quality = data.quality](
                          const MeshPart &piece, std::size_t cell, const Coordinates<3> &) {
    const Quality own = quality(part.iterator_in(piece, cell));
    if (!is_quality(own.p) || !is_quality(own.s))
      reject("the quality factors of cell {} must be 0, or {} or more, but are {} and {}",
             piece.cell_numbers[cell], least_quality, own.p, own.s);
    return own;
  };
  equation.attenuation = Attenuation(*op.part, materials, op.model.method,
                                     [&] { return completed(data.attenuation, sources); });
  if (equation.attenuation.is_on() && equation.attenuation.error() > data.attenuation.error)
    warnings.push_back(
        {"inexact-q", fmt::format("Q is off by up to {:.2g}%, which is more than was asked. Narrow "
                                  "the band, or the range of the quality factors.",
                                  100 * equation.attenuation.error())});
  if (equation.attenuation.gaining_region)
    warnings.push_back(
        {"negative-bulk-loss",
         "In some cells Qp is more than 0.75 (P speed / S speed)^2 times Qs, so that pure "
         "compression gains energy, which no material does. Lower Qp, or leave it 0."});
}

template <int dim>
void StepperEquation<dim>::add_layer(const DofOperator<dim> &op, const Data &data) {
  if (data.pml_frequency != 0)
    require_positive("pml_frequency", data.pml_frequency);
  const auto &[lower, upper] = data.pml_outside->get_boundary_points();
  pml.emplace(*op.part, op.model.medium, op.model.method.degree(),
              Eigen::AlignedBox3d(to_vec3(lower), to_vec3(upper)),
              data.pml_frequency > 0 ? data.pml_frequency
                                     : dominant_share * highest_frequencies(sources)[0]);
  equation.layer = pml->layer;
  warnings.insert(warnings.end(), pml->warnings.begin(), pml->warnings.end());
  const auto check = [&](const std::string &kind, const std::string &noun, const auto &points) {
    for (std::size_t k = 0; k < points.size(); ++k)
      if (pml->holds(to_vec3(points[k].position)))
        warnings.push_back(
            {kind, fmt::format("{} {} lies in the perfectly matched layer, where the field is not "
                               "the true one. Move it, or enlarge the box.",
                               noun, k + 1)});
  };
  check("source-in-pml", "Source", data.sources);
  check("receiver-in-pml", "Receiver", data.receivers);
}

template <int dim>
void StepperEquation<dim>::choose_precision(const DofOperator<dim> &op, const Data &data) {
  if (data.precision == Precision::double_precision)
    return;
  if (const RoundOff round_off(*op.part, op.model.medium); round_off.shows()) {
    request.precision = Precision::double_precision;
    warnings.push_back(
        {"single-precision", fmt::format("The steps are in double precision. In single, round-off "
                                         "could show in the field, because {}.",
                                         round_off.cause)});
  }
}

template <int dim>
void StepperEquation<dim>::make_own_model(const DofOperator<dim> &op) {
  Sides held = op.model.dirichlet_sides;
  if (pml) {
    std::set_difference(pml->far_faces.begin(), pml->far_faces.end(), equation.absorbing.begin(),
                        equation.absorbing.end(), std::back_inserter(held));
    std::sort(held.begin(), held.end());
    held.erase(std::unique(held.begin(), held.end()), held.end());
  }
  equation.model = std::make_shared<const Model>(
      op.part, op.model.method, equation.attenuation.medium(*op.part), held,
      lanes_for(request.precision), op.model.n_threads, equation.layer.stretching(*op.part));
  equation.stiffness = nullptr;
  map = op.map->for_model(equation.model);
  equation.constraints = constraints_of(map);
}

template <int dim>
void StepperEquation<dim>::add_damping(const DofOperator<dim> &op, const Data &data) {
  const Model &model = *equation.model;
  std::vector<RealVector> weights(model.part.n_owned);
  collectively(model.part.comm, [&] {
    for (std::size_t cell = 0; cell < weights.size(); ++cell) {
      const CellMap shape = model.part.map(cell);
      RealVector rates(length(model.mass_points.points));
      for (Index q = 0; q < rates.size(); ++q) {
        rates(q) = data.damping(op.part->iterator(cell),
                                to_point<dim>(shape.point(model.mass_points.points[q])));
        if (!(rates(q) >= 0) || !std::isfinite(rates(q)))
          reject("the damping must be 0 or more, but is {} in cell {}", rates(q),
                 model.part.cell_numbers[cell]);
      }
      if (!rates.isZero(0))
        weights[cell] = rates.cwiseProduct(model.medium.mass_weights(cell, model.mass_points));
    }
  });
  equation.damping.weights = [weights = std::move(weights)](std::size_t cell) {
    return weights[cell];
  };
}

template <int dim>
void StepperEquation<dim>::mark_bound_cells(const HandlerPart<dim> &part) {
  std::vector<std::uint64_t> dofs;
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell)
    for (const auto dof : part.dofs_of(cell))
      dofs.push_back(dof);
  const DofAccess access(map->owned, std::move(dofs));
  const std::vector<double> bound = access.read(map->bound_rows().data());
  for (std::size_t cell = 0; cell < part.cells.size(); ++cell) {
    const auto own = part.dofs_of(cell);
    equation.constraints.cells.push_back(std::any_of(
        own.begin(), own.end(), [&](auto dof) { return bound[access.index(dof)] > 0; }));
  }
}

template struct StepperEquation<2>;
template struct StepperEquation<3>;

} // namespace tetwave::internal
