#pragma once

#include "physics/relaxation.h"
#include "space/space.h"

#include <tetwave/simulation/simulation.h>

namespace tetwave::internal {

/// The frequencies between which a set-up keeps Q constant. Settings that are wrong are an
/// InputError.
std::array<double, 2> band_of_q(const SimulationSetup<3> &setup);

/// If the reference frequency is unset, and so hangs on one of several sources or on the band.
Warnings check_reference_frequency(const SimulationSetup<3> &setup);

/// The quality factors of a mesh's materials, as a few mechanisms. Making one is collective.
///
/// A solid's stress is the sum of up to three stiffnesses, each on a filtered copy of the field.
/// A fluid or an acoustic material loses through its compressibility, which is a filter at nodes.
class Attenuation {
public:
  Attenuation(const MeshPart &part, std::vector<MaterialRegion<3>> given,
              const SimulationSetup<3> &setup);

  bool is_on() const { return of_solids || of_fluids; }

  std::size_t n_fields() const { return of_solids ? of_solids->terms.cols() : 1; }

  /// The materials of one field. The first has the materials as they are at high frequencies.
  std::vector<MaterialRegion<3>> materials_of(std::size_t field) const;

  /// For each of the fluids' mechanisms, its mass-weighted mean weight by node. Collective.
  std::vector<Field> fluid_weights(const Space &space) const;

  /// 1 / Q at points in a fluid. Collective.
  std::vector<double> fluid_losses_at(const Space &space, const std::vector<Vec3> &points) const;

  std::vector<QualityCurve> curves() const;

  /// Null if none loses anything.
  std::shared_ptr<const Relaxation> of_solids;
  std::shared_ptr<const Relaxation> of_fluids;
  std::vector<std::string> notes;
  Warnings warnings;

private:
  void describe(const SimulationSetup<3> &setup);

  std::vector<MaterialRegion<3>> materials;
};

} // namespace tetwave::internal
