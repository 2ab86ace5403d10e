#include "fe/json_tree.h"

#include "base/messages.h"

#define BOOST_BIND_GLOBAL_PLACEHOLDERS // or Boost 1.74 prints a notice
#include <boost/property_tree/json_parser.hpp>

#include <sstream>

namespace tetwave::internal {

namespace {

/// Puts spaces in the place of comments, and keeps the parser's recursion shallow.
void prepare_for_parser(std::string &text) {
  constexpr int max_depth = 16;
  int depth = 0;
  bool is_quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (is_quoted || letter == '"') {
      is_quoted = is_quoted != (letter == '"');
      i += letter == '\\' ? 1 : 0;
    } else if (letter == '/' && (text[i + 1] == '/' || text[i + 1] == '*')) {
      const std::size_t end = text[i + 1] == '/' ? text.find('\n', i) : text.find("*/", i + 2);
      const std::size_t last = std::min(end, text.size() - 1) + (text[i + 1] == '*' ? 1 : 0);
      for (std::size_t k = i; k <= last && k < text.size(); ++k)
        text[k] = text[k] == '\n' ? '\n' : ' ';
    } else if (letter == '[' || letter == '{') {
      if (++depth > max_depth)
        refuse_input("JSON may be nested at most ", max_depth, " deep");
    } else if (letter == ']' || letter == '}') {
      --depth;
    }
  }
}

JsonTree convert_tree(const std::string &key, const boost::property_tree::ptree &tree) {
  JsonTree result{key, tree.data(), {}};
  for (const auto &[name, child] : tree)
    result.entries.push_back(convert_tree(name, child));
  return result;
}

} // namespace

std::string JsonTree::as_written() const {
  if (entries.empty())
    return text.empty() ? "nothing" : text;
  std::string inside;
  for (std::size_t k = 0; k < entries.size() && inside.size() < 100; ++k)
    inside +=
        (k == 0 ? "" : ",") + (is_object() ? entries[k].key + ":" : "") + entries[k].as_written();
  return is_object() ? "{" + inside + "}" : "[" + inside + "]";
}

JsonTree parse_json_tree(std::string text) {
  prepare_for_parser(text);
  std::istringstream in(text);
  boost::property_tree::ptree tree;
  try {
    boost::property_tree::read_json(in, tree);
  } catch (const boost::property_tree::json_parser_error &error) {
    refuse_input("not valid JSON: at line ", error.line(), ", ", error.message());
  }
  return convert_tree("", tree);
}

} // namespace tetwave::internal
