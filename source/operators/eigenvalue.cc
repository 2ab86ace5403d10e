#include "operators/eigenvalue.h"

#include <utility>

namespace tetwave::internal {

namespace {

double rounded_up(double value, double steps_per_octave) {
  return std::exp2(std::ceil(std::log2(value) * steps_per_octave) / steps_per_octave);
}

/// As lanczos(), but with two fields and the updates of the operator. `is_done(count, value)` is
/// asked after each iteration.
template <typename Real>
double iterate(const Model &model, Operator<Real> &op, KernelArray<Real> current,
               const std::function<bool(unsigned, double)> &is_done) {
  op.constrain(current.data());
  op.balance(current.data());
  // Fields keep this norm.
  const double norm = op.dot(model, current.data(), current.data());
  if (norm == 0)
    return 0;
  KernelArray<Real> next(current.size());
  std::vector<double> alpha;
  std::vector<double> beta;
  // `current` is the Lanczos vector times `scale`, and `next` the one before times `old_scale`.
  double scale = 1;
  double old_scale = 1;
  for (unsigned count = 1;; ++count) {
    const double unit = alpha.empty() ? 1 : alpha.front();
    op.apply(current.data(),
             {next.data(), next.data(), beta.empty() ? 0 : -beta.back() / (old_scale * unit),
              1 / (scale * unit)});
    op.constrain(next.data());
    alpha.push_back(unit * op.dot(model, current.data(), next.data()) / (scale * norm));
    const auto share = static_cast<Real>(alpha.back() / (unit * scale));
    const auto shrink = static_cast<Real>(count == 1 && alpha[0] > 0 ? 1 / alpha[0] : 1);
    Real *to = next.data();
    const Real *from = current.data();
#pragma omp parallel for simd schedule(static) num_threads(model.layout.workers.size())
    for (std::size_t i = 0; i < next.size(); ++i)
      to[i] = shrink * (to[i] - share * from[i]);
    old_scale = std::exchange(scale, std::sqrt(op.dot(model, to, to) / norm));
    beta.push_back(unit * scale / shrink);
    if (!std::isfinite(alpha.back() + beta.back()))
      return std::numeric_limits<double>::infinity();
    const double value = largest_ritz_value(alpha, beta).value;
    constexpr double round_off = std::is_same_v<Real, double> ? 1e-10 : 1e-5;
    if (!(beta.back() > round_off * std::abs(alpha.front())) || is_done(count, value))
      return value;
    current.swap(next);
  }
}

} // namespace

template <typename Real>
KernelArray<Real> random_start(const Model &model) {
  const double largest = greatest_of(model.part.comm, model.inverse_mass);
  return model.noise_field<Real>(largest > 0 ? 1 / std::sqrt(largest) : 1);
}

template <typename Real>
double largest_eigenvalue(const Model &model, Operator<Real> &op, const Progress &progress) {
  constexpr unsigned least = 50;
  std::vector<double> history;
  const auto has_converged = [&](unsigned count, double value) {
    if (count % 5 != 0)
      return false;
    if (progress)
      progress("finding the stable step", std::min(1.0, static_cast<double>(count) / least));
    history.push_back(value);
    return count >= 1000 || (count >= least && value < (1 + 1e-3) * history[history.size() - 4]);
  };
  return rounded_up(1.005 * iterate<Real>(model, op, random_start<Real>(model), has_converged),
                    8192);
}

template <typename Real>
double bound_on_eigenvalues(const Model &model, Operator<Real> &op, KernelArray<Real> start,
                            const EnoughIterations &is_enough) {
  double n_modes = 0;
  for (std::size_t node = 0; node < model.layout.n_nodes; ++node)
    n_modes += start[node] != 0 && model.layout.owns(node) ? model.n_components : 0;
  // An eigenvalue that is larger by the share e grows as cosh(2 count sqrt(e)). Its mode may begin
  // at a tenth of the typical size.
  const double growth = std::log(20 * std::sqrt(1 + sum_over(model.part.comm, n_modes)));
  double margin = 0;
  const double value =
      iterate<Real>(model, op, std::move(start), [&](unsigned count, double found) {
        margin = std::max(std::pow(growth / (2 * count), 2), 0.005);
        return is_enough(count, found, margin);
      });
  return rounded_up((1 + margin) * value, 128);
}

template double largest_eigenvalue(const Model &, Operator<double> &, const Progress &);
template double largest_eigenvalue(const Model &, Operator<float> &, const Progress &);
template double bound_on_eigenvalues(const Model &, Operator<double> &, KernelArray<double>,
                                     const EnoughIterations &);
template double bound_on_eigenvalues(const Model &, Operator<float> &, KernelArray<float>,
                                     const EnoughIterations &);
template KernelArray<double> random_start(const Model &);
template KernelArray<float> random_start(const Model &);

} // namespace tetwave::internal
