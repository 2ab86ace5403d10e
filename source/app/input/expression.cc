#include "app/input/expression.h"

#include "base/errors.h"
#include "base/text.h"

#include <muParser.h>

#include <algorithm>

namespace tetwave::app {
using namespace internal;

namespace {

/// muParser takes `z = 1` for an assignment, and `a < z < b` for `(a < z) < b`.
void refuse_misleading_syntax(const std::string &text) {
  std::vector<bool> has_compared{false}; // for each open bracket
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    const bool has_equals = text[i + 1] == '=';
    if (letter == '(') {
      has_compared.push_back(false);
    } else if (letter == ')' && has_compared.size() > 1) {
      has_compared.pop_back();
    } else if (std::string_view(",&|?:").find(letter) != std::string_view::npos) {
      has_compared.back() = false;
    } else if (letter == '=' && !has_equals) {
      reject("'{}' has a single '=', which would assign; compare with '==', '<=' or '>='",
             excerpt(text));
    } else if (letter == '<' || letter == '>' || letter == '=' || (letter == '!' && has_equals)) {
      if (has_compared.back())
        reject("'{}' chains comparisons, which would test the 0 or 1 of the first; write "
               "'a < z < b' as 'a < z && z < b'",
               excerpt(text));
      has_compared.back() = true;
      i += has_equals ? 1 : 0;
    }
  }
}

} // namespace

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

Expression::Expression(const std::string &text, bool with_time, unsigned dim) {
  if (text.find_first_not_of("0123456789+-.,eEdD") == std::string::npos &&
      (text.find(',') != std::string::npos || parse_plain_number(text))) {
    constant = parse_number(text);
    return;
  }
  refuse_misleading_syntax(text);
  std::string lower = text;
  std::transform(lower.begin(), lower.end(), lower.begin(),
                 [](unsigned char c) { return std::tolower(c); });
  try {
    parser = std::make_shared<Parser>();
    parser->text = text;
    mu::Parser &engine = parser->engine;
    for (unsigned d = 0; d < dim; ++d)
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
    reject("'{}' is neither a finite number nor an expression of {}: {}", excerpt(text),
           dim == 3 ? "x, y and z" : "x and y", excerpt(error.GetMsg()));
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
