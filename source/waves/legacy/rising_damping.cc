#include "waves/legacy/rising_damping.h"

#include "mesh/point_set.h"
#include "operators/operator.h"
#include "waves/wavelets/spectrum.h"

namespace tetwave::internal {

namespace {

std::vector<unsigned> where_damped(const Field &rates, unsigned depth) {
  std::vector<unsigned> depths;
  for (const double rate : rates)
    depths.push_back(rate != 0 ? depth : 0);
  return depths;
}

} // namespace

template <typename Real>
std::vector<Field> RisingDamping<Real>::rates_and_times(const Model &model, const Layer &layer,
                                                        const std::vector<Source<3>> &sources) {
  const PointSet places(positions_of(sources));
  const double onset = first_onset(sources);
  std::vector<Field> means = model.nodal_means(
      2,
      [&](std::size_t cell, const Barycentric & /*point*/) {
        const double distance =
            sources.empty() ? 0 : places.distance(model.part.cell(cell).centre());
        double rate = 0;
        double start = std::numeric_limits<double>::infinity();
        layer.for_sheets(model.part, cell, [&](unsigned side, std::size_t sheet) {
          const Layer::Side &own = layer.sides[side];
          rate += own.damping[sheet];
          start = std::min(start, own.rise->is_over ? -rise * layer.period
                                                    : onset + distance / own.rise->speed +
                                                          patience * layer.period);
        });
        return RealVector{{rate, rate * start}};
      },
      [&](std::size_t cell) {
        return model.stretching.n_axes(cell) > 0 && !model.medium.is_fluid(cell);
      });
  for (std::size_t node = 0; node < means[0].size(); ++node)
    means[1][node] /= means[0][node] > 0 ? means[0][node] : 1;
  return means;
}

template <typename Real>
RisingDamping<Real>::RisingDamping(const Model &model, const std::vector<Field> &rates_and_times,
                                   double rise_time)
    : memory(model, model.n_components, where_damped(rates_and_times[0], 1)), layout(model.layout),
      shift(model.stretching.shift), rise_time(rise_time),
      factors(model, 1, where_damped(rates_and_times[0], 2)) {
  for (const auto &run : factors.runs)
    for (unsigned k = 0; k < run.depth; ++k)
      factors.variables(run, 0, k) =
          (Eigen::Map<const Eigen::ArrayXd>(&rates_and_times[k][run.first_node], run.size) /
           (k == 0 ? shift : rise_time))
              .template cast<Real>();
}

template <typename Real>
void RisingDamping<Real>::apply(const typename Stage<Real>::Input &input, Real *acceleration) {
  const double time = input.time;
  using Memory = NodalMemory<Real>;
  const auto least =
      static_cast<Real>(std::max(15 * (time - input.alarm.value_or(time)) / rise_time, 0.0));
#pragma omp parallel num_threads(layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t r = 0; r < memory.runs.size(); ++r) {
      const auto &run = memory.runs[r];
      if (run.depth == 0)
        continue;
      const auto factor = [&](unsigned k) { return factors.variables(factors.runs[r], 0, k); };
      typename Memory::Temporary weights =
          (static_cast<Real>(time / rise_time) - factor(1)).max(least).min(1);
      // A rise with corners would turn waves into slow motions, which are absorbed badly.
      weights = factor(0) * weights.cube() * (10 + weights * (6 * weights - 15));
      const typename Memory::Temporary passed = (1 + gain * weights).inverse();
      for (unsigned a = 0; a < memory.n_components; ++a) {
        typename Memory::Values values(acceleration + a * layout.stride + run.first_node, run.size);
        typename Memory::Values state = memory.variables(run, a, 0);
        values = passed * (values - weights * state);
        state += 2 * gain * ((1 - gain) * values - state);
      }
    }
  }
}

template class RisingDamping<double>;
template class RisingDamping<float>;

} // namespace tetwave::internal
