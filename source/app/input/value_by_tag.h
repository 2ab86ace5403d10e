#pragma once

#include "app/input/value.h"
#include "mesh/tag_index.h"

// Values such as "rock: 2500, water: 1000, default: 2000".
namespace tetwave::app {

/// Pairs of tag and text. The tag is empty for the value that serves all other cells.
std::vector<std::pair<std::string, std::string>> split_by_tag(const Value &value);

/// The value, with this text for the tags that it leaves out.
Value with_default(Value value, const std::string &text);

/// A value whose tags have been looked up.
class ValueByTag {
public:
  ValueByTag(const Value &value, const internal::TagIndex &index);

  /// The part that is for cells with these of the `tags`.
  Value of(const internal::Tags &tags, const std::vector<int> &region) const;

private:
  /// Without its text.
  Value place;
  std::multimap<int, std::string> named;
  std::set<std::string> otherwise;
};

} // namespace tetwave::app
