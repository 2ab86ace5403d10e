#pragma once

#include <tetwave/base/types.h>

#include <memory>
#include <optional>

namespace tetwave::app {

/// A number, or a muParser expression of x, y, pi and perhaps z and t. It is not for several
/// threads at once.
class Expression {
public:
  explicit Expression(const std::string &text, bool with_time = false, unsigned dim = 3);

  bool varies() const { return parser != nullptr; }

  /// A result that is not finite is an InputError.
  double operator()(const Coordinates<3> &point, double time = 0) const;

private:
  struct Parser;
  std::shared_ptr<Parser> parser;
  double constant = 0;
};

} // namespace tetwave::app
