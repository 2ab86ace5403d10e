#include "simulation/checks/round_off.h"

#include "operators/step_levels.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

namespace {

constexpr double single_epsilon = std::numeric_limits<float>::epsilon();

/// The greatest ratio of a solid cell's longest edge to its least height, and that cell's number.
std::pair<double, std::uint64_t> flattest_solid_cell(const MeshPart &part, const Medium &medium) {
  std::pair<double, double> worst{1, 0};
  for (std::size_t cell = 0; cell < part.n_owned && medium.n_components() > 1; ++cell)
    for (unsigned face = first_face(part.dim); face < 4 && !medium.is_fluid(cell); ++face) {
      const Simplex shape = part.cell(cell);
      worst = std::max(worst, {shape.longest_edge() * shape.area_vector(face).norm() /
                                   (part.dim * shape.volume()),
                               static_cast<double>(part.cell_numbers[cell])});
    }
  const double ratio = max_over(part.comm, worst.first);
  return {ratio,
          static_cast<std::uint64_t>(max_over(part.comm, worst.first == ratio ? worst.second : 0))};
}

} // namespace

void RoundOff::consider(double error, const std::string &reason) {
  if (error > misfit)
    std::tie(misfit, cause) = std::tie(error, reason);
}

RoundOff::RoundOff(const MeshPart &part, const Medium &medium) {
  // The stiffness of a solid is stored in the cell's own coordinates, in which its condition is the
  // fourth power of the cell's flatness. Rounding spoils the cell's softest modes, which have a
  // share of one over that flatness in a wave.
  const auto [flatness, cell] = flattest_solid_cell(part, medium);
  consider(single_epsilon * std::pow(flatness, 3) / 4,
           fmt::format("cell {} is {:.0f} times as wide as it is thick", cell, flatness));
}

RoundOff::RoundOff(const MeshPart &part, const Medium &medium, const SimulationSetup<3> &setup)
    : RoundOff(part, medium) {
  const double omega = 2 * pi * dominant_share * highest_frequencies(setup.sources)[0];
  if (omega == 0)
    return;
  consider(single_epsilon * (100 + omega * setup.time.end_time), "the run is long");
  // Rounding feeds the mesh's highest modes, and each derivative by time weighs them more.
  const std::vector<double> stiffnesses = cell_stiffnesses(part, medium);
  const double highest =
      std::sqrt(max_over(part.comm, *std::max_element(stiffnesses.begin(), stiffnesses.end()))) *
      std::pow(setup.method.degree(), 2);
  const double noise = single_epsilon * std::sqrt(highest * setup.time.end_time);
  const auto records = [&](Quantity quantity) {
    return std::count(setup.quantities.begin(), setup.quantities.end(), quantity) > 0;
  };
  const int n_derivatives = medium.n_components() == 1        ? 0
                            : records(Quantity::acceleration) ? 2
                            : records(Quantity::velocity) || records(Quantity::normal_velocity) ||
                                    records(Quantity::strain_rate) ||
                                    records(Quantity::rotation_rate)
                                ? 1
                                : 0;
  consider(noise * std::pow(highest / omega, n_derivatives),
           fmt::format("the receivers record {}, and the step is short beside the period",
                       n_derivatives == 2 ? "acceleration" : "velocity"));
  // A fluid's unknown is the second integral of the pressure, which grows if a source leaves a net
  // volume or force.
  if (medium.has_fluid())
    consider(noise * std::pow(highest / omega, records(Quantity::pressure) ? 2 : n_derivatives) *
                 omega * setup.time.end_time,
             "the model has a fluid, whose potential can grow far beyond its waves");
}

} // namespace tetwave::internal
