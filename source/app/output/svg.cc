#include "app/output/svg.h"

#include "base/text.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <fmt/format.h>

namespace tetwave::app {
using internal::escape_markup;

std::string label_at(double x, double y, const std::string &text, const char *anchor,
                     const char *more) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\"{}>{}</text>\n", x, y,
                     anchor, more, escape_markup(text));
}

AxisUnit::AxisUnit(const std::string &quantity, const std::string &unit, double greatest)
    : label(quantity) {
  if (unit.empty() || unit == "1")
    return;
  constexpr std::array prefixes{"a", "f", "p", "n", "\u00B5", "m", "", "k", "M", "G", "T", "P"};
  constexpr int plain = 6;
  const bool takes_prefix = unit[0] != '1' && greatest > 0 && (unit != "s" || greatest < 1);
  const int thousands =
      takes_prefix ? static_cast<int>(std::clamp(std::floor(std::log10(greatest) / 3), -6.0, 5.0))
                   : 0;
  size = std::pow(1000, thousands);
  label += " (" + (prefixes[plain + thousands] + unit) + ")";
}

Figure framed(const std::string &name, const std::string &title, double height,
              const std::string &body) {
  return {name,
          fmt::format(
              "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 790 {0}\" width=\"790\" "
              "height=\"{0}\" role=\"img\" "
              "font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\">\n<title>{1}</title>\n"
              "<rect width=\"790\" height=\"{0}\" fill=\"#fff\"/>\n{2}{3}</svg>\n",
              height, escape_markup(title),
              label_at(plot_left, 24, title, "start", R"( font-size="15" font-weight="bold")"),
              body)};
}

} // namespace tetwave::app
