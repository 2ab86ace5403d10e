#include "simulation/checkpoints/fingerprint.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {
constexpr const char *of_operator = "material or boundary condition";

/// A sum over some cells' middles and some times until `end`, which any likely change moves.
double checksum_of(const FieldInTime<3> &field, const MeshPart &part, double end) {
  double sum = 0;
  collectively(part.comm, [&] {
    for (std::size_t cell = 0; cell < part.n_owned; ++cell)
      for (unsigned k = 0; k < 5 && part.global_cells[cell] % (part.n_global / 200 + 1) == 0; ++k) {
        const Vec3 value = to_vec3(field(to_coordinates(part.cell(cell).centre()), end * k / 4));
        sum += (k + 1) * Vec3(1, 2, 3).dot(value.cwiseAbs() + value / 2);
      }
  });
  return sum_over(part.comm, sum);
}

/// The count of the numbers, and a sum that any change moves.
std::vector<double> condensed(const std::vector<double> &numbers) {
  double sum = 0;
  for (std::size_t k = 0; k < numbers.size(); ++k)
    sum += (2 + std::sin(static_cast<double>(k))) * (std::abs(numbers[k]) + numbers[k] / 2);
  return {static_cast<double>(numbers.size()), sum};
}
} // namespace

Fingerprint fingerprint(Propagator &propagator, const SimulationSetup<3> &setup,
                        const std::vector<Source<3>> &sources,
                        const std::vector<SparseField> &shapes,
                        const std::vector<Wavelet> &wavelets, std::uint64_t n_done) {
  const Model &model = propagator.model;
  const NodeLayout &layout = model.layout;
  const auto probe = [&](std::size_t entry) {
    return model.noise_at(entry % layout.stride, entry / layout.stride);
  };
  std::vector<double> sums{0, propagator.damping.matrix.trace};
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    sums[0] += layout.owns(node)
                   ? model.inverse_mass[node] * (1 + probe(node) * probe(node) /
                                                         std::max(model.inverse_mass[node], 1e-300))
                   : 0;
  for (const SparseField &source : shapes) {
    sums.push_back(0);
    for (const auto &[entry, weight] : source)
      sums.back() += layout.owns(entry % layout.stride) ? weight * probe(entry) : 0;
  }
  sum_over(model.part.comm, sums);

  std::vector<double> moments;
  for (const Wavelet &wavelet : wavelets) {
    const std::uint64_t most = wavelets.size() > 10'000 && setup.sources.back().is_part ? 10 : 1000;
    double moment = 0;
    for (std::uint64_t n = 0; n < n_done; n += n_done / most + 1)
      moment += wavelet(static_cast<double>(n) * propagator.step()) *
                (2 + std::sin(static_cast<double>(n)));
    moments.push_back(moment);
  }
  std::vector<double> positions;
  for (const Receiver<3> &receiver : setup.receivers) {
    positions.insert(positions.end(), receiver.position.begin(), receiver.position.end());
    for (const Coordinates<3> &corner : receiver.gauge)
      positions.insert(positions.end(), corner.begin(), corner.end());
    Vec3 areas = Vec3::Zero();
    for (const AperturePoint<3> &point : receiver.aperture)
      areas += to_vec3(point.area).cwiseAbs();
    if (!receiver.aperture.empty())
      positions.push_back(areas.sum());
  }
  const Field noise = model.noise_field<double>();
  Fingerprint all{
      {of_operator,
       {sums[0], sums[1], model.dot(noise.data(), propagator.stiffness_times(noise).data())}},
      {"source", {sums.begin() + 2, sums.end()}},
      {"wavelet", moments},
      {"time order", {static_cast<double>(propagator.series.order())}},
      {"set of receivers", positions},
      {"sampling interval", {setup.sampling_interval}}};
  if (const auto &project = propagator.equation.constraints.project) {
    Field free = noise;
    project(free.data());
    all[of_operator].push_back(model.dot(noise.data(), free.data()));
  }
  for (const Source<3> &wave : sources)
    if (wave.is_plane_wave()) {
      std::vector<double> &numbers = all["source"];
      for (const Coordinates<3> &three : {wave.position, wave.direction, wave.force})
        numbers.insert(numbers.end(), three.begin(), three.end());
      numbers.insert(numbers.end(), {wave.pressure, 1.0 * wave.time_derivative});
    }
  for (const FieldInTime<3> &field : {setup.source_field, setup.boundary_values})
    if (field)
      all["source"].push_back(
          checksum_of(field, model.part, static_cast<double>(n_done) * propagator.step()));
  // So that the header stays short.
  if (std::any_of(setup.sources.begin(), setup.sources.end(),
                  [](const Source<3> &source) { return source.is_part; }))
    for (const char *name : {"source", "wavelet"})
      all[name] = condensed(all[name]);
  if (const Mechanisms &mechanisms = propagator.equation.attenuation.mechanisms;
      propagator.equation.has_memory()) {
    std::vector<double> &numbers = all["attenuation or perfectly matched layer"];
    numbers.push_back(model.stretching.shift);
    for (const auto &relaxation : {mechanisms.of_solids, mechanisms.of_fluids})
      if (relaxation)
        numbers.insert(numbers.end(), {relaxation->band[0], relaxation->band[1],
                                       relaxation->losses.front(), relaxation->losses.back()});
  }
  return all;
}

void require_fingerprint(const Json &stored, const Fingerprint &own, bool is_rounded,
                         bool is_fitted) {
  for (const auto &[name, numbers] : own) {
    const Json &theirs = stored.at(name);
    bool is_same = theirs.size() == numbers.size();
    for (std::size_t k = 0; k < numbers.size() && is_same; ++k) {
      // A fit is ill-conditioned, and so its weights differ a little between machines.
      const double tolerance = is_fitted && name == "source"                 ? 1e-4
                               : is_rounded && name == of_operator && k == 2 ? 1e-6
                                                                             : 1e-9;
      is_same = theirs[k].is_number() &&
                std::abs(theirs[k].get<double>() - numbers[k]) <= tolerance * std::abs(numbers[k]);
    }
    if (!is_same)
      reject("the checkpoint is of a run with another {}", name);
  }
}

} // namespace tetwave::internal
