#pragma once

#include <string>
#include <vector>

namespace tetwave::internal {

/// A JSON value whose numbers are still text. Boost's parser reads it, which deal.II brings.
struct JsonTree {
  bool is_object() const { return !entries.empty() && !entries[0].key.empty(); }
  bool is_list() const { return !entries.empty() && entries[0].key.empty(); }
  /// To quote in a message.
  std::string as_written() const;

  /// Its name within an object.
  std::string key;
  /// Empty for an object or a list.
  std::string text;
  std::vector<JsonTree> entries;
};

/// Comments are allowed. Bad syntax and deep nesting are InputErrors.
JsonTree parse_json_tree(std::string text);

} // namespace tetwave::internal
