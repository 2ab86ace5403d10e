#include "inversion/search_space.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

RealVector as_vector(const std::vector<double> &values) {
  return Eigen::Map<const RealVector>(values.data(), length(values));
}

/// The inverse square root of an estimate of the Hessian's diagonal. It is 0 far outside the mesh.
RealVector illumination_scales(const ModelBasis<3> &basis, const Gradient<3> &gradient,
                               const RealVector &mask, double width) {
  if (basis.axes.empty())
    return RealVector::Ones(mask.size());
  const GridSmoothing wide(basis.axes, 2 * width);
  const RealVector volumes = wide.apply(as_vector(gradient.volumes));
  const RealVector light =
      wide.apply(as_vector(gradient.volumes).cwiseProduct(as_vector(gradient.illumination)))
          .cwiseQuotient(volumes.cwiseMax(1e-300));
  const RealVector reached = (volumes.array() > 0).select(mask, 0);
  // It keeps the steps finite where hardly any wave comes.
  const double floor = 0.05 * light.dot(reached) / (reached.sum() + 1e-300) + 1e-300;
  return (volumes.array() > 0).select((light.array() / floor + 1).rsqrt(), 0);
}

} // namespace

GridSmoothing::GridSmoothing(const std::vector<std::vector<double>> &axes, double width) {
  for (std::size_t d = 0; d < axes.size() && width > 0; ++d) {
    const RealVector places = as_vector(axes[d]) / width;
    std::vector<Eigen::Triplet<double>> entries;
    for (int row = 0; row < places.size(); ++row) {
      const auto is_near = [&](int k) {
        return k >= 0 && k < places.size() && std::abs(places(k) - places(row)) < 3.5;
      };
      int first = row;
      int last = row;
      while (is_near(first - 1))
        --first;
      while (is_near(last + 1))
        ++last;
      const RealVector weights =
          (-0.5 * (places.segment(first, last + 1 - first).array() - places(row)).square()).exp();
      const double sum = weights.sum();
      for (int k = first; k <= last; ++k)
        entries.emplace_back(row, k, weights(k - first) / sum);
    }
    means.emplace_back(places.size(), places.size())
        .setFromTriplets(entries.begin(), entries.end());
  }
}

RealVector GridSmoothing::apply(RealVector values, bool is_transposed) const {
  Index stride = 1;
  for (auto mean = means.rbegin(); mean != means.rend(); stride *= (mean++)->rows()) {
    RealVector result = RealVector::Zero(values.size());
    for (Index start = 0; start < values.size(); start += stride * mean->rows())
      for (Index row = 0; row < mean->rows(); ++row)
        for (Eigen::SparseMatrix<double, Eigen::RowMajor>::InnerIterator entry(*mean, row); entry;
             ++entry)
          result.segment(start + stride * (is_transposed ? entry.col() : row), stride) +=
              entry.value() *
              values.segment(start + stride * (is_transposed ? row : entry.col()), stride);
    values = std::move(result);
  }
  return values;
}

EntryLimits::EntryLimits(const ModelBasis<3> &basis, const InversionSettings &settings) {
  const RealVector first = as_vector(basis.values);
  const auto given_or = [&](const std::vector<double> &given, const RealVector &usual) {
    if (!given.empty() && given.size() != basis.values.size())
      reject("bounds and a mask need a value for each of the {} entries, or none", first.size());
    return given.empty() ? usual : as_vector(given);
  };
  lower = given_or(settings.lower, first / 2);
  upper = given_or(settings.upper, 2 * first);
  mask = (first.array() > 0).select(given_or(settings.mask, RealVector::Ones(first.size())), 0);
  for (Index k = 0; k < first.size(); ++k)
    if (!(mask(k) >= 0 && mask(k) <= 1) ||
        (mask(k) > 0 && !(0 <= lower(k) && lower(k) <= first(k) && first(k) <= upper(k) &&
                          lower(k) < upper(k) && upper(k) < 1e300)))
      reject("entry {} of the model is {:g}, with the bounds {:g} and {:g} and the mask {:g}; it "
             "must lie between bounds that are not negative, with a mask from 0 to 1",
             k, first(k), lower(k), upper(k), mask(k));
  if (mask.isZero(0))
    reject("every entry of the model is held, by the mask or because it is 0");
}

std::vector<double> EntryLimits::inside(std::vector<double> values) const {
  for (Index k = 0; k < mask.size(); ++k)
    if (const double hair = 1e-3 * std::min(upper(k) - lower(k), values[k]); mask(k) > 0)
      values[k] = std::clamp(values[k], lower(k) + hair, upper(k) - hair);
  return values;
}

SearchSpace::SearchSpace(const ModelBasis<3> &basis, const EntryLimits &limits,
                         const std::vector<double> &first, const Gradient<3> &at_first,
                         double speed_limit, double width)
    : basis(basis), limits(limits), first(as_vector(first)), first_misfit(at_first.misfit),
      smoothing(basis.axes, width), upper(limits.upper),
      scales(limits.mask.cwiseProduct(illumination_scales(basis, at_first, limits.mask, width))) {
  RealVector relative = RealVector::Zero(scales.size()); // the change of each entry over its value
  for (Index k = 0; k < scales.size(); ++k)
    if (scales(k) > 0) {
      if (basis.properties[k] == ModelProperty::p_speed)
        upper(k) = std::min(upper(k), speed_limit * first[k]);
      const double range = upper(k) - limits.lower(k);
      const double slope = (first[k] - limits.lower(k)) * (upper(k) - first[k]) / range;
      scales(k) *= first[k] / std::max(slope, 0.1 * std::min(range, first[k]));
      relative(k) = scales(k) * slope / first[k];
    }
  constexpr double first_change = 0.02;
  if (const double change =
          relative.cwiseProduct(smoothing.apply(gradient(first, at_first.by_entry)))
              .lpNorm<Eigen::Infinity>();
      change > 0)
    scales *= std::sqrt(first_change / change);
}

std::vector<double> SearchSpace::values(const RealVector &variables) const {
  const RealVector shifts = scales.cwiseProduct(smoothing.apply(variables));
  std::vector<double> result(first.begin(), first.end());
  for (Index k = 0; k < first.size(); ++k)
    if (const double lower = limits.lower(k); shifts(k) != 0)
      result[k] = lower + (upper(k) - lower) / (1 + (upper(k) - first(k)) / (first(k) - lower) *
                                                        std::exp(-shifts(k)));
  return result;
}

RealVector SearchSpace::gradient(const std::vector<double> &values,
                                 const std::vector<double> &by_entry) const {
  const auto by_shift = [&](Index k) {
    return scales(k) > 0 ? by_entry[k] / first_misfit * scales(k) * (values[k] - limits.lower(k)) *
                               (upper(k) - values[k]) / (upper(k) - limits.lower(k))
                         : 0;
  };
  return smoothing.apply(RealVector::NullaryExpr(first.size(), by_shift), true);
}

bool SearchSpace::outgrows_mesh(const std::vector<double> &values) const {
  for (Index k = 0; k < first.size(); ++k)
    if (scales(k) > 0 && basis.properties[k] != ModelProperty::density &&
        (values[k] < first(k) / 1.5 ||
         (upper(k) < limits.upper(k) && values[k] - first(k) > 0.9 * (upper(k) - first(k)))))
      return true;
  return false;
}

} // namespace tetwave::internal
