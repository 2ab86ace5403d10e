#include "physics/relaxation.h"

#include <boost/math/tools/minima.hpp>

namespace tetwave::internal {

namespace {

constexpr Index n_samples = 64;
constexpr Index max_mechanisms = 10;

} // namespace

Relaxation::Relaxation(const std::array<double, 2> &band, double reference_frequency,
                       std::vector<double> given, double error, bool is_fluid)
    : band(band), reference_frequency(reference_frequency), losses(std::move(given)),
      sign(is_fluid ? 1 : -1) {
  std::sort(losses.begin(), losses.end());
  losses.erase(std::unique(losses.begin(), losses.end()), losses.end());
  // Between two anchors the weights are exact for neither; a third lies nearest the middle. The
  // weights of no loss are exact in any case, and then the small losses need it more.
  const double middle =
      losses.front() > 0 ? (losses.front() + losses.back()) / 2 : losses.back() / 4;
  const std::array choices{losses.front(), losses.back(), losses.size() == 3 ? losses[1] : middle};
  const std::size_t most = std::min(losses.size(), choices.size());
  for (std::size_t n = is_fluid ? most : std::min<std::size_t>(most, 2); n <= most; ++n) {
    anchors.assign(choices.begin(), choices.begin() + static_cast<Index>(n));
    double before = std::numeric_limits<double>::infinity();
    for (Index count = 2; count <= max_mechanisms; ++count) {
      const double reached = fit_rates(count);
      if (reached <= error)
        return;
      if (reached > 0.8 * before) { // the error is that between the anchors
        fit_rates(count - 1);
        break;
      }
      before = reached;
    }
  }
}

double Relaxation::sample(Index k) const {
  return band[0] * std::pow(band[1] / band[0], static_cast<double>(k) / (n_samples - 1));
}

// Im = loss Re is linear in the weights. Lawson's reweighting makes the largest error least.
RealVector Relaxation::fit(double loss) const {
  RealMatrix rows(n_samples, rates.size());
  for (Index k = 0; k < n_samples; ++k) {
    const Eigen::ArrayXd ratios = 2 * pi * sample(k) / rates.array();
    rows.row(k) = (ratios - sign * loss) / (1 + ratios.square());
  }
  RealVector emphasis = RealVector::Ones(n_samples);
  RealVector solution;
  for (unsigned round = 0; round < 20; ++round) {
    const RealMatrix weighted = rows.transpose() * emphasis.asDiagonal();
    solution = inverse(weighted * rows) * weighted.rowwise().sum();
    emphasis.array() *= ((rows * solution).array() - 1).abs() + 1e-9;
    emphasis = emphasis.array() / emphasis.sum() + 1e-9;
  }
  return loss * solution;
}

// In Newton's form.
RealVector Relaxation::shares(double loss) const {
  RealVector factors = RealVector::Ones(length(anchors));
  for (Index k = 1; k < factors.size(); ++k)
    for (Index j = 0; j < k; ++j)
      factors(k) *= (loss - anchors[j]) / (anchors[k] - anchors[j]);
  return factors;
}

/// Returns the greatest error, which is large for a weight that would give energy.
double Relaxation::fit_terms() {
  terms.setZero(rates.size(), length(anchors));
  for (Index k = 0; k < terms.cols(); ++k)
    terms.col(k) = fit(anchors[k]) - weights(anchors[k]);
  double worst = 0;
  for (const double loss : losses)
    worst = std::max(worst, weights(loss).minCoeff() < 0 ? 1 : error(loss));
  return worst;
}

/// The rates are even in the logarithm, about the middle of the band.
double Relaxation::fit_rates(Index n_mechanisms) {
  const auto with_reach = [&](double reach) {
    rates = 2 * pi * std::sqrt(band[0] * band[1]) *
            Eigen::ArrayXd::LinSpaced(n_mechanisms, -reach, reach).exp();
    return fit_terms();
  };
  const double half = std::log(band[1] / band[0]) / 2;
  return with_reach(
      boost::math::tools::brent_find_minima(with_reach, 0.4 * half + 0.2, half + 2, 8).first);
}

Complex Relaxation::modulus(const RealVector &own_weights, double frequency) const {
  Complex sum = 1;
  for (Index l = 0; l < rates.size(); ++l)
    sum += sign * own_weights(l) / Complex(1, 2 * pi * frequency / rates(l));
  return sign > 0 ? 1.0 / sum : sum;
}

double Relaxation::quality(double loss, double frequency) const {
  const Complex value = modulus(weights(loss), frequency);
  return value.real() / value.imag();
}

double Relaxation::error(double loss) const {
  double worst = 0;
  for (Index k = 0; k < n_samples && loss > 0; ++k)
    worst = std::max(worst, std::abs(loss * quality(loss, sample(k)) - 1));
  return worst;
}

// Outside the band, speeds go as a power of the frequency (Kjartansson 1979).
double Relaxation::stiffening(double loss) const {
  const double frequency = std::clamp(reference_frequency, band[0], band[1]);
  const double speed = std::pow(frequency / reference_frequency, std::atan(loss) / pi);
  return std::pow(speed * (1.0 / std::sqrt(modulus(weights(loss), frequency))).real(), 2);
}

} // namespace tetwave::internal
