#pragma once

#include "base/errors.h"

#include "app/input/expression.h"

#include <tetwave/base/types.h>

#include <algorithm>
#include <filesystem>
#include <vector>

namespace tetwave::app {

/// The text of one parameter and where it was set. Each conversion names that place if it fails.
struct Value {
  std::string key; ///< "Section/Key"
  std::string text;
  std::string origin;           ///< "file:line" or "--set"; empty for a default
  std::filesystem::path folder; ///< what paths are relative to
  unsigned dim = 3;             ///< of the points in it

  std::string place() const { return origin.empty() ? key : origin + ": " + key; }
  bool empty() const { return text.empty(); }

  template <typename... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args &&...args) const {
    internal::reject("{}: {}", place(), fmt::format(message, std::forward<Args>(args)...));
  }

  /// Runs `work`, and names this place in any InputError.
  template <typename Work>
  decltype(auto) blame(const Work &work) const {
    return internal::in_context(place(), work);
  }

  /// A part of the text, from the same place.
  Value part(const std::string &piece) const { return {key, piece, origin, folder, dim}; }

  static constexpr double huge = 1e100;

  double number(double least = -huge, double most = huge) const;
  double positive() const;
  unsigned integer(unsigned least, unsigned most) const;
  bool flag() const;
  /// An item may be a range, first:last:count.
  std::vector<double> numbers(double least = -huge, double most = huge) const;
  std::vector<double> tuple(const std::vector<std::size_t> &lengths) const;
  /// One of the plane gets z = 0.
  Coordinates<3> point() const;
  /// Separated by semicolons.
  std::vector<Coordinates<3>> points() const;
  Expression expression(bool with_time = false) const {
    return blame([&] { return Expression(text, with_time, dim); });
  }
  /// Separated by commas or semicolons, and without their quotes.
  std::vector<std::string> names() const;

  /// As names(), but the name of a file is one, whatever commas it has.
  std::vector<std::string> names_or_file() const;

  /// The position of the text among `choices`, in any letter case.
  std::size_t choice(const std::vector<std::string> &choices) const;

  /// What goes with the text among named `choices`.
  template <typename Result>
  Result named(const std::vector<std::pair<std::string, Result>> &choices) const {
    std::vector<std::string> all(choices.size());
    std::transform(choices.begin(), choices.end(), all.begin(),
                   [](const auto &entry) { return entry.first; });
    return choices[choice(all)].second;
  }

  /// Makes the text absolute, so that saved parameters work from anywhere.
  std::filesystem::path resolve_path();
};

/// The text without a pair of quotes around it.
std::string unquote(const std::string &text);

} // namespace tetwave::app
