#include "waves/incident/free_field.h"

#include "base/errors.h"
#include "base/lagrange.h"

#include <unsupported/Eigen/FFT>

namespace tetwave::internal {

namespace {

/// The filter ends at this multiple of the frequency that it passes.
constexpr double filter_end = 1.3;
/// The load rises over so many periods of that frequency.
constexpr double rising_periods = 2;

/// The frequency with next to no energy above it, but none that is far past what a mesh is made
/// for.
double passed_frequency(const Wavelet &wavelet) {
  const Spectrum spectrum(wavelet);
  double frequency = spectrum.highest_frequency();
  for (unsigned k = 0; k < 7 && spectrum.share_above(frequency) > 1e-10; ++k)
    frequency *= 1.1;
  return frequency;
}

} // namespace

FreeField::FreeField(const FlatLayers &layers, const IncidentWave &wave,
                     const std::vector<Vec3> &corners, double step)
    : wave(wave), axis(layers.axis), highest(Spectrum(wave.wavelet).highest_frequency()),
      passed(passed_frequency(wave.wavelet)), column(layers, wave, highest, step),
      filtered(*wave.wavelet.data(), passed, filter_end * passed),
      slowness(column.slowness({0, 2 * pi * dominant_share * highest}).real()),
      way_in(wave.direction.dot(axis) * (layers.breaks[0] - axis.dot(wave.position))) {
  const RealVector all = RealVector::NullaryExpr(
      length(corners), [&](Index k) { return column.across.dot(corners[k] - wave.position); });
  offset_range = {all.minCoeff(), all.maxCoeff()};
  const double farthest = std::abs(way_in) + all.lpNorm<Eigen::Infinity>();
  margin = farthest * std::max(std::abs(excess({0, 2 * pi * passed}).real()),
                               std::abs(excess({0, 0.1 * highest}).real()));
  if (const Complex s(0, 2 * pi * highest);
      - (s * excess(s)).real() * (way_in + offset_range[0]) > 9)
    reject("it loses nearly all of its high frequencies on the way to its Position, so they would "
           "have to be huge where it comes in; move the Position nearer to there");

  const WaveletData &data = *wave.wavelet.data();
  double onset = data.first_time - filtered.reach;
  const double faint = 1e-5 * peak_of(wave.wavelet);
  while (onset < data.last_time && std::abs(filtered(onset)) < faint)
    onset += 0.2 / passed;
  start = onset + slowness * (way_in + offset_range[0]) - margin - rising_periods / passed;
  settled = data.last_time + filtered.reach + slowness * (way_in + offset_range[1]) + margin;
  for (const Column::Element &element : column.elements)
    settled += 2 * (element.to - element.from) / rough_speeds(element.materials[0].fields[0]).first;
}

std::size_t FreeField::ask(const Vec3 &x, const Vec3 &inside, unsigned signal,
                           Derivative derivative) {
  const Column::Element &element = column.element_at(axis.dot(inside));
  const double offset = column.across.dot(x - wave.position);
  const double grain = 1e-12 * (column.elements.back().to - column.elements[0].from);
  const auto [entry, is_new] = known.try_emplace(
      {&element, signal, derivative, std::round(axis.dot(x) / grain), std::round(offset / grain)},
      n_values);
  if (is_new) {
    points.push_back(
        {&element, signal, derivative,
         derivative == along_axis ? element.slopes(axis.dot(x)) : element.shapes(axis.dot(x)),
         offset, n_values});
    n_values += element.n_components();
  }
  return entry->second;
}

// Chebyshev's points, as many as exp(-s excess offset) needs.
void FreeField::choose_offsets() {
  const Complex s(0, 2 * pi * highest);
  const double half = (offset_range[1] - offset_range[0]) / 2;
  const double exponent = std::abs(s * excess(s)) * half;
  Index count = 1;
  for (double error = exponent; error > 1e-5; error *= exponent / 2 / static_cast<double>(count))
    ++count;
  offsets = RealVector::NullaryExpr(count, [&](Index k) {
    return offset_range[0] +
           half * (1 + std::cos(pi * (static_cast<double>(k) + 0.5) / static_cast<double>(count)));
  });
  const RealMatrix slopes = lagrange_slopes(offsets);
  for (Point &point : points) {
    point.shares = lagrange_values(offsets, point.offset);
    point.share_slopes = slopes.lazyProduct(point.shares);
  }
}

// The transform is over twice the time that is needed, and damped, so that what rings on past its
// end hardly comes round again.
void FreeField::tabulate(double end_time) {
  known.clear();
  choose_offsets();
  interval = 1 / (12 * passed);
  first_time = wave.wavelet.data()->first_time - filtered.reach + slowness * way_in - margin;
  const double span =
      std::max(end_time - slowness * offset_range[0] - first_time, 0.0) + filtered.reach;

  double n_columns = 0;
  tables.resize(column.elements.size());
  for (const Point &point : points)
    if (std::vector<RealMatrix> &own = tables[point.element - column.elements.data()][point.signal];
        own.empty()) {
      own.resize(Column::n_nodes * point.element->n_components());
      n_columns += static_cast<double>(length(own) * offsets.size());
    }
  constexpr double max_values = 5e8;
  if (n_columns * span / interval > max_values)
    reject("its table would have more than the limit of {:g} values; lower its Highest frequency, "
           "or the end time",
           max_values);
  if (points.empty())
    return;

  const auto n_times = static_cast<Index>(span / interval);
  const auto size = static_cast<Index>(std::exp2(std::ceil(std::log2(2 * n_times))));
  const double period = static_cast<double>(size) * interval;
  const double damping = 12 / period;
  const auto n_frequencies = static_cast<Index>(filter_end * passed * period) + 1;
  const RealVector times = RealVector::LinSpaced(size, 0, period - interval);
  const RealVector growth = (damping * times).array().exp();
  std::vector<double> samples(size);
  for (Index k = 0; k < size; ++k)
    samples[k] = filtered(first_time + times(k) - slowness * way_in) / growth(k);
  Eigen::FFT<double> fft;
  fft.SetFlag(Eigen::FFT<double>::HalfSpectrum);
  std::vector<Complex> spectrum;
  fft.fwd(spectrum, samples);

  struct Frequency {
    Complex s;
    ComplexVector unknowns;
    ComplexVector by_field;
    ComplexVector by_offset;
  };
  std::vector<Frequency> frequencies;
  for (Index k = 0; k < n_frequencies; ++k) {
    const Complex s(damping, 2 * pi * static_cast<double>(k) / period);
    frequencies.push_back({s, spectrum[k] / std::pow(s, wave.n_integrals) * column.solve(s),
                           column.relaxed_fields(s),
                           (-s * excess(s) * (way_in + offsets.array())).exp()});
  }
  std::fill(spectrum.begin(), spectrum.end(), 0);
  const auto fill = [&](const Column::Element &element, unsigned signal, Index entry,
                        RealMatrix &table) {
    const bool is_solid = element.n_components() > 1;
    table.resize(n_times, offsets.size());
    for (Index offset = 0; offset < table.cols(); ++offset) {
      for (Index k = 0; k < n_frequencies; ++k) {
        const auto &[s, unknowns, by_field, by_offset] = frequencies[k];
        const Complex factor =
            signal == inertial
                ? s * s *
                      column.inertia_factor(element.materials[entry / element.n_components()], s)
            : signal == coupled ? (is_solid ? 1 : s * s)
            : is_solid          ? by_field(signal)
                                : 1;
        spectrum[k] = factor * by_offset(offset) * unknowns(element.first_unknown + entry);
      }
      fft.inv(samples, spectrum, size);
      table.col(offset) =
          Eigen::Map<RealVector>(samples.data(), n_times).cwiseProduct(growth.head(n_times));
    }
  };
  for (std::size_t e = 0; e < tables.size(); ++e)
    for (unsigned signal = 0; signal <= inertial; ++signal)
      for (Index entry = 0; entry < length(tables[e][signal]); ++entry)
        fill(column.elements[e], signal, entry, tables[e][signal][entry]);
}

void FreeField::at(double time, unsigned n_threads, std::vector<double> &values) const {
  using Stencil = Eigen::Matrix<double, 8, 1>;
  const Stencil stencil = Stencil::LinSpaced(0, 7);
  const Eigen::Matrix<double, 8, 8> by_offset = -slowness / interval * lagrange_slopes(stencil);
  values.assign(n_values, 0);
  const double risen = std::clamp((time - start) * passed / rising_periods, 0.0, 1.0);
  const double strength = risen < 1 ? risen - std::sin(2 * pi * risen) / (2 * pi) : 1;
#pragma omp parallel for schedule(static) num_threads(n_threads)
  for (const Point &point : points) {
    const double place = (time - slowness * point.offset - first_time) / interval;
    const Index m = point.element->n_components();
    const RealMatrix *table = tables[point.element - column.elements.data()][point.signal].data();
    if (place < 3 || strength == 0)
      continue;
    const Index first = std::min(static_cast<Index>(place) - 3, table->rows() - stencil.size());
    const Stencil weights =
        strength * lagrange_values<Stencil>(stencil, place - static_cast<double>(first));
    for (Index k = 0; k < point.shares.size(); ++k) {
      const Stencil own = point.derivative == across_axis
                              ? Stencil(point.share_slopes(k) * weights +
                                        point.shares(k) * by_offset.lazyProduct(weights))
                              : Stencil(point.shares(k) * weights);
      for (Index entry = 0; entry < Column::n_nodes * m; ++entry)
        values[point.first_value + entry % m] +=
            point.shapes(entry / m) * own.dot(table[entry].block<8, 1>(first, k));
    }
  }
}

} // namespace tetwave::internal
