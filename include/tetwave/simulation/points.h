#pragma once

/// \file
/// Sources and receivers, and what receivers record.

#include <string>
#include <tetwave/base/types.h>
#include <tetwave/simulation/wavelet.h>

namespace tetwave {

/// The right-hand side wavelet(t) (force_a delta - moment_ai d_i delta) for component a. The
/// strength of a pressure source is force[0].
template <int dim>
struct Source {
  Coordinates<dim> position{};
  Coordinates<dim> force{};
  std::array<Coordinates<dim>, dim> moment{};
  Wavelet wavelet;
  /// In a Material::fluid(), the strength of a pressure source as it is in an acoustic material.
  double pressure = 0;
  /// Whether it is one of many points that stand for a fault or a surface. Receivers may then be
  /// near it, and only a sample of such points is checked.
  bool is_part = false;
  /// If it is not zero, the source is a plane wave that travels this way, and comes in through a
  /// perfectly matched layer. Unreflected, it would be the wavelet times a strength at `position`.
  /// In a solid that strength is the displacement `force`, along the direction or across it. In a
  /// fluid or an acoustic material it is the `pressure`.
  Coordinates<dim> direction{};
  /// For a plane wave in a solid: 1 if the wavelet is its velocity, and 2 if its acceleration.
  unsigned time_derivative = 0;
  /// What messages call it; empty means "Source" and its number.
  std::string name = {};

  bool is_plane_wave() const { return direction != Coordinates<dim>{}; }
};

/// A point of a rule for integrals over a part of the boundary.
template <int dim>
struct AperturePoint {
  Coordinates<dim> position{};
  /// The inward normal, times the area that the point stands for.
  Coordinates<dim> area{};
};

constexpr std::size_t max_receivers = 1'000'000;

/// A point at which a trace is recorded.
template <int dim>
struct Receiver {
  std::string name;
  Coordinates<dim> position{};
  /// For Quantity::fibre_strain: the two or more corners of the piece of fibre that it measures.
  std::vector<Coordinates<dim>> gauge = std::vector<Coordinates<dim>>(0); // {} can crash GCC 12
  /// If it is not empty, the receiver records means over this area, as array_elements() do.
  std::vector<AperturePoint<dim>> aperture = std::vector<AperturePoint<dim>>(0);
};

/// What receivers record. Strains, rotations and the stress are only for solids.
enum class Quantity {
  /// The pressure in acoustic materials, and the displacement in all others.
  field,
  displacement,
  velocity,
  acceleration,
  /// In a solid, minus the mean normal stress; in 2-D, of the two in the plane.
  pressure,
  /// xx, yy, zz, xy, xz and yz of the tensor, whose shear is half the engineer's; in 2-D xx, yy
  /// and xy.
  strain,
  /// Half the curl of the displacement, which in 2-D has one component.
  rotation,
  /// The mean strain along the receiver's gauge.
  fibre_strain,
  /// With the components of the strain. Tension is positive.
  stress,
  strain_rate,
  rotation_rate,
  /// The mean velocity of the receiver's aperture along its inward normal.
  normal_velocity
};

/// What the receivers have recorded.
struct Traces {
  std::vector<double> times;
  /// By time, then receiver, then quantity, then component.
  std::vector<double> values;
};

} // namespace tetwave
