#include "app/input/expression.h"

#include "base/errors.h"
#include "base/text.h"

#include <muParser.h>

#include <algorithm>

namespace tetwave::app {
using namespace internal;

struct Expression::Parser {
  mu::Parser engine;
  Coordinates<3> point{};
  double time = 0;
  std::string text;

  double evaluate() {
    const double value = engine.Eval();
    if (!std::isfinite(value))
      reject("'{}' is {} at ({:g})", excerpt(text), std::isnan(value) ? "not a number" : "infinite",
             fmt::join(point, ", "));
    return value;
  }
};

Expression::Expression(const std::string &text, bool with_time) {
  if (text.find_first_not_of("0123456789+-.,eEdD") == std::string::npos &&
      (text.find(',') != std::string::npos || parse_plain_number(text))) {
    constant = parse_number(text);
    return;
  }
  std::string lower = text;
  std::transform(lower.begin(), lower.end(), lower.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  try {
    parser = std::make_shared<Parser>();
    parser->text = text;
    mu::Parser &engine = parser->engine;
    for (unsigned d = 0; d < 3; ++d)
      engine.DefineVar(std::string(1, "xyz"[d]), &parser->point[d]);
    if (with_time)
      engine.DefineVar("t", &parser->time);
    engine.DefineConst("pi", std::acos(-1.0));
    engine.DefineFun(
        "if", +[](double condition, double a, double b) { return condition != 0 ? a : b; });
    engine.DefineFun(
        "pow", +[](double base, double exponent) { return std::pow(base, exponent); });
    engine.SetExpr(lower);
    engine.Eval();
    if (engine.GetNumResults() != 1)
      reject("'{}' has a comma outside any function; write decimal points in expressions",
             excerpt(text));
    if (engine.GetUsedVar().empty()) {
      constant = parser->evaluate();
      parser.reset();
    }
  } catch (const mu::Parser::exception_type &error) {
    reject("'{}' is neither a finite number nor an expression of x, y and z: {}", excerpt(text),
           excerpt(error.GetMsg()));
  }
}

double Expression::operator()(const Coordinates<3> &point, double time) const {
  if (!parser)
    return constant;
  parser->point = point;
  parser->time = time;
  return parser->evaluate();
}

} // namespace tetwave::app
