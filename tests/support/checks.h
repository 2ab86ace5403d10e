#pragma once

#include <tetwave/base/exceptions.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace tetwave::test {

/// Without the tetrahedron of degree 5, whose runs are among the slow tests.
inline std::vector<std::string> only_quick(std::vector<std::string> names) {
  names.erase(std::remove(names.begin(), names.end(), "ML5n115"), names.end());
  return names;
}

inline testing::AssertionResult is_close(double value, double expected, double relative,
                                         double absolute = 0) {
  if (std::abs(value - expected) <= relative * std::abs(expected) + absolute)
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << value << " is not within " << relative << " of " << expected;
}

inline testing::AssertionResult contains(const std::string &text, const std::string &part) {
  if (text.find(part) != std::string::npos)
    return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << part << "' is not in: " << text;
}

/// Whether `work` throws an Error whose message has `part` in it.
template <typename Error = InputError, typename Work>
testing::AssertionResult refuses(const Work &work, const std::string &part) {
  try {
    work();
  } catch (const Error &error) {
    return contains(error.what(), part);
  }
  return testing::AssertionFailure() << "nothing was thrown; expected '" << part << "'";
}

} // namespace tetwave::test
