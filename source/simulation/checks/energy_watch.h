#pragma once

#include "base/json.h"
#include "waves/propagator.h"

#include <tetwave/base/warning.h>
#include <tetwave/simulation/setup.h>

namespace tetwave::internal {

/// Ends a run whose field has grown beyond all that its sources explain.
class GrowingField : public SharedFailure {
public:
  using SharedFailure::SharedFailure;
};

/// Tells an unstable field by its energy.
///
/// Once the wavelets have settled, a sound field's energy falls, or under a steady load grows with
/// a low power of the time. Over the last half of any span, such a power gains little, and an
/// unstable mode any amount.
class EnergyWatch {
public:
  /// For the sources that act.
  explicit EnergyWatch(const std::vector<Source<3>> &sources);

  /// Adds an entry to the history and returns true, unless the field has blown up.
  bool add(double time, const Energy &energy);

  /// When the energy was least after the wavelets had settled; nothing if they have not.
  std::optional<double> start_of_growth() const;

  /// Warns of growth that has not ended the run.
  Warnings warnings() const;

  /// Pairs of time and energy.
  std::vector<std::array<double, 2>> history;

  /// An earlier sign of growth, which a static field does not hide. The kinetic energy swings with
  /// standing waves, so its level is the greatest of several entries.
  struct Motion {
    /// The last few entries, since the wavelets have settled.
    std::vector<double> recent;
    std::optional<double> least_level;
    /// When the kinetic energy first was four times that.
    std::optional<double> alarm;
    /// The greatest kinetic energy since then.
    double peak = 0;
  };
  Motion motion;

  /// When the wavelets have settled.
  double settled = 0;

private:
  /// The first entry after the wavelets have settled.
  std::size_t first_settled() const;
  void watch_motion(double time, double kinetic);
};

/// For checkpoints.
void to_json(Json &json, const EnergyWatch::Motion &motion);
void from_json(const Json &json, EnergyWatch::Motion &motion);

} // namespace tetwave::internal
