#pragma once

#include "app/output/plot.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace tetwave::app {

/// Maps values to pixels.
class Scale {
public:
  Scale(const Axis &axis, double start, double end)
      : logarithmic(axis.logarithmic), start(start), end(end) {}

  bool can_show(double value) const { return std::isfinite(value) && (!logarithmic || value > 0); }

  void include(double value) {
    low = std::min(low, transform(value));
    high = std::max(high, transform(value));
  }

  /// The greatest size of a value on a linear scale, and 1 on any other.
  double greatest() const { return logarithmic ? 1 : std::max(std::abs(low), std::abs(high)); }

  void add_margin() {
    const double margin = high - low > 1e-9 * std::abs(high) ? 0.04 * (high - low)
                          : logarithmic                      ? 0.3
                          : high == 0                        ? 1
                                                             : 0.05 * std::abs(high);
    low -= margin;
    high += margin;
  }

  double operator()(double value) const {
    return start + (end - start) * (transform(value) - low) / (high - low);
  }

  std::vector<double> ticks() const {
    std::vector<double> values;
    if (logarithmic && high - low > 0.5) {
      const int stride = 1 + static_cast<int>((high - low) / 10);
      for (auto decade = static_cast<int>(std::floor(low)); decade <= high; decade += stride)
        for (const double digit : high - low > 2.5   ? std::vector{1.0}
                                  : high - low > 1.3 ? std::vector{1.0, 2.0, 5.0}
                                                     : std::vector{1.0, 2.0, 3.0, 5.0, 7.0})
          if (decade + std::log10(digit) >= low && decade + std::log10(digit) <= high)
            values.push_back(digit * std::pow(10.0, decade));
      return values;
    }
    const double first = logarithmic ? std::pow(10.0, low) : low;
    const double last = logarithmic ? std::pow(10.0, high) : high;
    const double decade = std::pow(10.0, std::floor(std::log10((last - first) / 4)));
    const double step = decade * (last - first > 20 * decade  ? 5
                                  : last - first > 8 * decade ? 2
                                                              : 1);
    for (int i = 0; i < 20 && (std::ceil(first / step) + i) * step <= last; ++i)
      values.push_back((std::ceil(first / step) + i) * step + 0.0);
    return values;
  }

private:
  double transform(double value) const { return logarithmic ? std::log10(value) : value; }

  bool logarithmic;
  double start;
  double end;
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();
};

} // namespace tetwave::app
