#pragma once

#include "base/linear_algebra.h"

#include <array>

namespace tetwave::internal {

/// Nearly constant Q in a band, from a few relaxing mechanisms that all materials share.
///
/// A solid's modulus, over that at high frequencies, is 1 - sum of y_l r_l / (r_l + i omega). For
/// a fluid it is the inverse of 1 + that sum. The weights y depend on the loss 1 / Q, as a
/// polynomial whose terms each cost the solver one field.
class Relaxation {
public:
  /// For these losses, of which the least and the greatest must be among them. It takes the fewest
  /// terms and mechanisms that keep Q within `error`, or else does its best.
  Relaxation(const std::array<double, 2> &band, double reference_frequency,
             std::vector<double> given, double error, bool is_fluid);

  /// With no mechanisms, to be given the members of a stored one.
  explicit Relaxation(bool is_fluid) : sign(is_fluid ? 1 : -1) {}

  /// The factors of the columns of `terms`; the first is 1.
  RealVector shares(double loss) const;

  RealVector weights(double loss) const { return terms * shares(loss); }

  /// What each mechanism passes of exp(s t).
  ComplexVector filters(Complex s) const {
    return rates.cast<Complex>().array() / (rates.array() + s);
  }

  /// The modulus at high frequencies, over density times the squared phase speed at the reference
  /// frequency.
  double stiffening(double loss) const;

  double quality(double loss, double frequency) const;

  /// The greatest relative error of Q in the band.
  double error(double loss) const;

  std::array<double, 2> band{};
  double reference_frequency = 0;
  /// Ascending.
  std::vector<double> losses;
  /// The r_l.
  RealVector rates;
  /// A row for each mechanism.
  RealMatrix terms;
  /// The losses at which the weights are fitted.
  std::vector<double> anchors;

private:
  Complex modulus(const RealVector &own_weights, double frequency) const;
  double sample(Index k) const;
  RealVector fit(double loss) const;
  double fit_terms();
  double fit_rates(Index n_mechanisms);

  double sign;
};

} // namespace tetwave::internal
