#pragma once

#include "waves/incident/column.h"
#include "waves/wavelets/low_pass.h"

#include <map>

namespace tetwave::internal {

/// A plane wave with all that FlatLayers make of it, in time.
///
/// It is the same along a layer but for a delay, so one Column serves all points. If the incident
/// wave decays, it also changes slowly along the layers, and is interpolated between a few places.
class FreeField {
public:
  /// It will be asked for inside the box of these `corners`.
  FreeField(const FlatLayers &layers, const IncidentWave &wave, const std::vector<Vec3> &corners,
            double step);

  /// It is zero before this time, and rises smoothly from there.
  double start_time() const { return start; }
  /// When the wavelet's last change has crossed the layers.
  double settling_time() const { return settled; }

  /// A signal is the number of one of the RelaxedFields, or one of the next two. This is what a sea
  /// floor
  /// passes on: a solid's displacement, or the second derivative of a fluid's potential.
  static constexpr unsigned coupled = 3;
  /// What multiplies the inertia: the second derivative in time, with the memory of a lossy fluid.
  static constexpr unsigned inertial = 4;

  /// The gradient is the sum of two derivatives, each times its direction().
  enum Derivative { value, along_axis, across_axis };
  const Vec3 &direction(Derivative derivative) const {
    return derivative == along_axis ? axis : column.across;
  }

  /// Asks for the components of a signal at x, and returns their first index in at(). They are
  /// those of the layer that has the point `inside`.
  std::size_t ask(const Vec3 &x, const Vec3 &inside, unsigned signal,
                  Derivative derivative = value);

  /// Computes all that was asked for, up to a time.
  void tabulate(double end_time);
  void at(double time, unsigned n_threads, std::vector<double> &values) const;

private:
  struct Point {
    const Column::Element *element;
    unsigned signal;
    Derivative derivative;
    Column::NodeValues shapes;
    /// Its product with Column::across, from the wave's position.
    double offset;
    std::size_t first_value;
    /// The weights of the `offsets`, and their derivatives.
    RealVector shares = {};
    RealVector share_slopes = {};
  };

  void choose_offsets();
  /// How much of the slowness at s is not in the delays.
  Complex excess(Complex s) const { return column.slowness(s) - slowness; }

  const IncidentWave wave;
  const Vec3 axis;
  const double highest;
  /// No higher frequency is left out.
  const double passed;
  const Column column;
  const LowPass filtered;
  /// At the dominant frequency.
  const double slowness;
  /// How far the wave goes from its position to the first break, along the axis.
  const double way_in;
  std::array<double, 2> offset_range{};

  /// By how long a loss may make it early.
  double margin = 0;
  double start = 0;
  double settled = 0;

  std::vector<Point> points;
  std::map<std::tuple<const Column::Element *, unsigned, Derivative, double, double>, std::size_t>
      known;
  std::size_t n_values = 0;

  RealVector offsets;
  double first_time = 0;
  double interval = 0;
  /// By element and signal, and then by node and component: a row for each time, and a column for
  /// each of
  /// the `offsets`.
  std::vector<std::array<std::vector<RealMatrix>, inertial + 1>> tables;
};

} // namespace tetwave::internal
