#pragma once

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Text as people save and type it.
namespace tetwave::internal {

constexpr std::size_t max_text_bytes = std::size_t{64} << 20;

/// UTF-8 with Unix line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252 with any line ends.
/// Typographic spaces and minus signs become their ASCII forms.
std::string decode_text(std::string_view bytes);

/// Whether decode_text() would take for Windows-1252 what no West European name looks like.
bool seems_another_code_page(std::string_view bytes);

/// The decoded contents of a file of at most max_text_bytes.
std::string read_text(const std::filesystem::path &file);

std::string trim(std::string_view text);

/// The trimmed pieces between separators; none if the text is blank.
std::vector<std::string> split(std::string_view text, std::string_view separators);

/// The pieces between runs of white space.
std::vector<std::string> split_words(std::string_view text);
/// The same between runs of other separators.
std::vector<std::string> split_words(std::string_view text, std::string_view separators);

/// Lower case without spaces, hyphens and underscores: the form in which names are compared.
std::string fold_name(std::string_view name);

/// The position of `name` among `names`, compared by fold_name().
std::optional<std::size_t> find_name(std::string_view name, const std::vector<std::string> &names);

/// "did you mean ...?" if a name is near, or else the list of names.
std::string suggest(std::string_view name, const std::vector<std::string> &names);

/// A finite number that fills the whole text, with a decimal point.
std::optional<double> parse_plain_number(std::string_view text);

/// Also takes a decimal comma, but rejects one that could as well group thousands ("1,500").
double parse_number(std::string_view text);

/// The start of a text in UTF-8, which is not cut within a letter.
std::string whole_letters(std::string_view text, std::size_t most_bytes);

/// At most 60 characters of one line, to quote in a message.
std::string excerpt(std::string_view text);

/// Such as "340 MB" or "1.2 TB".
std::string describe_bytes(double bytes);

/// Such as "0.034%" or "120%".
std::string describe_share(double share);

/// For XML and HTML.
std::string escape_markup(const std::string &text);

} // namespace tetwave::internal
