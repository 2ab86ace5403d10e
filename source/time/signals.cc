#include "time/signals.h"

#include <unsupported/Eigen/FFT>

namespace tetwave::internal {

std::vector<Complex> half_spectrum(std::vector<double> samples, unsigned padding) {
  std::size_t size = 4;
  while (size < padding * samples.size())
    size *= 2;
  samples.resize(size);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<Complex> spectrum;
  fft.fwd(spectrum, samples);
  return spectrum;
}

std::vector<Complex> analytic_signal(const std::vector<double> &samples, unsigned finer) {
  std::vector<Complex> spectrum = half_spectrum(samples, 2);
  const std::size_t half = spectrum.size() - 1;
  for (std::size_t k = 0; k <= half; ++k)
    spectrum[k] *= k == 0 || k == half ? finer : 2.0 * finer;
  spectrum.resize(2 * half * finer);
  std::vector<Complex> signal;
  Eigen::FFT<double>().inv(signal, spectrum);
  signal.resize(samples.empty() ? 0 : (samples.size() - 1) * finer + 1);
  return signal;
}

} // namespace tetwave::internal
