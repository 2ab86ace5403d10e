#pragma once

namespace tetwave {

/// The Lax-Wendroff scheme of order 2K for u'' + L u = f, seen from one eigenvalue s of L:
/// u(t + dt) + u(t - dt) = 2 beta(s dt^2) u(t), with beta(x) the Taylor polynomial of cos(sqrt(x))
/// of degree K. A step takes K applications of L.
///
/// @code
/// const double step = tetwave::LaxWendroff(4).max_step(op.largest_eigenvalue());
/// @endcode
class LaxWendroff {
public:
  static constexpr unsigned max_order = 40;

  /// `order` is even; 2 is the leap-frog scheme.
  explicit LaxWendroff(unsigned order);

  unsigned order() const { return 2 * stages; }
  unsigned n_stages() const { return stages; }

  /// c_K: the scheme is stable while s dt^2 does not exceed it.
  double stability_constant() const { return limit; }

  /// The largest stable step for an operator with this largest eigenvalue.
  double max_step(double largest_eigenvalue) const;

  /// The value of s dt^2 up to which frequency grows with s. For even K it is below c_K, and the
  /// modes beyond it alias to lower frequencies.
  double aliasing_threshold() const { return turning_point; }

  /// The angular frequency at which a stable mode oscillates; a step of 0 gives sqrt(s).
  double frequency(double eigenvalue, double step) const;

  /// The derivative of frequency() by the eigenvalue.
  double frequency_slope(double eigenvalue, double step) const;

  /// The inverse of frequency(), at most up to the aliasing threshold.
  double eigenvalue(double omega, double step) const;

private:
  unsigned stages;
  double limit = 0;
  double turning_point = 0;
};

} // namespace tetwave
