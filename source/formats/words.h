#pragma once

#include "base/errors.h"
#include "base/text.h"

#include <cstdint>

namespace tetwave::internal {

constexpr std::size_t max_data_bytes = std::size_t{2} << 30;

/// As read_text(), for files of up to max_data_bytes.
std::string read_long_text(const std::filesystem::path &file);

/// Reads the words of a text, never past its end. Errors name the line.
class Words {
public:
  /// A `comment` character hides the rest of its line. The text must outlive it.
  explicit Words(std::string_view text, char comment = '#') : text(text), comment(comment) {}

  template <typename... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> message, Args &&...args) const {
    reject("line {}: {}", line_number(), fmt::format(message, std::forward<Args>(args)...));
  }

  bool at_end();
  std::string_view word();
  /// The next word, which stays; empty at the end.
  std::string_view peek();
  double number();
  /// Not negative.
  std::uint64_t whole();
  int integer();
  /// A whole number of things that the rest of the text could hold.
  std::size_t count();

  /// The rest of this line, without a comment. Its end is passed.
  std::string_view rest_of_line();
  /// The numbers of the next line that has any.
  std::vector<double> line_of_numbers();
  std::string_view bytes(std::size_t n);

private:
  std::size_t line_number() const;

  std::string_view text;
  char comment;
  std::size_t position = 0;
  /// The position of what was last read.
  std::size_t mark = 0;
};

/// An InputError unless it is one.
std::uint64_t as_whole(double value);
int as_integer(double value);

} // namespace tetwave::internal
