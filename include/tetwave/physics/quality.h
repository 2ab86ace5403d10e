#pragma once

/// \file
/// How much materials attenuate waves. Over one period, a wave loses the share 2 pi / Q of its
/// energy.

#include <array>

namespace tetwave {

/// The quality factors of P and S waves, from 3 up.
struct Quality {
  /// 0 means that pure compression loses nothing.
  double p = 0;
  /// 0 means that shear loses nothing. Fluids and acoustic materials do not use it.
  double s = 0;

  /// From the factors of the bulk and the shear modulus, each of which is 0 for no loss.
  static Quality of_moduli(double q_kappa, double q_mu, double p_speed, double s_speed) {
    const double of_shear = 4 * s_speed * s_speed / (3 * p_speed * p_speed);
    const double loss =
        (q_kappa > 0 ? (1 - of_shear) / q_kappa : 0) + (q_mu > 0 ? of_shear / q_mu : 0);
    return {loss > 0 ? 1 / loss : 0, q_mu};
  }
};

/// How the quality factors are kept constant.
struct AttenuationSettings {
  /// 0 takes 0.4 of the band's upper end: the peak frequency of a Ricker wavelet.
  double reference_frequency = 0;
  /// Zeros take the sources' highest frequency and a 25th of it.
  std::array<double, 2> band{};
  /// The relative error that Q may have in the band. A smaller one costs time and memory.
  double error = 0.02;
};

} // namespace tetwave
