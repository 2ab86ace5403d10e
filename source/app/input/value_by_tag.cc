#include "app/input/value_by_tag.h"

#include "base/text.h"

namespace tetwave::app {

using namespace internal;

std::vector<std::pair<std::string, std::string>> split_by_tag(const Value &value) {
  std::vector<std::pair<std::string, std::string>> entries;
  int depth = 0;
  bool quoted = false;
  std::size_t start = 0;
  const std::string text = value.text + ",";
  for (std::size_t i = 0; i < text.size(); ++i) {
    quoted = quoted != (text[i] == '"');
    depth += quoted ? 0 : static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if ((text[i] != ',' && text[i] != ';') || ((depth != 0 || quoted) && i + 1 < text.size()))
      continue;
    const std::string piece = text.substr(start, i - start);
    const std::size_t quote = piece.rfind('"');
    const std::size_t mark = piece.find_first_of(":?", quote == std::string::npos ? 0 : quote);
    if (mark != std::string::npos && piece[mark] == ':') {
      const std::string tag = trim(piece.substr(0, mark));
      entries.emplace_back(fold_name(tag) == "default" ? "" : unquote(tag),
                           trim(piece.substr(mark + 1)));
    } else if (entries.empty()) {
      entries.emplace_back("", trim(piece));
    } else if (!trim(piece).empty()) {
      entries.back().second += text[start - 1] + piece; // a list, or a decimal comma
    }
    start = i + 1;
  }
  return entries;
}

Value with_default(Value value, const std::string &text) {
  const auto entries = split_by_tag(value);
  if (std::none_of(entries.begin(), entries.end(),
                   [](const auto &entry) { return entry.first.empty(); }))
    value.text += ", default: " + text;
  return value;
}

ValueByTag::ValueByTag(const Value &value, const TagIndex &index) : place(value.part("")) {
  for (const auto &entry : split_by_tag(value))
    if (entry.first.empty())
      otherwise.insert(entry.second);
    else
      for (const int tag : value.blame([&] { return index.find(entry.first); }))
        named.emplace(tag, entry.second);
}

Value ValueByTag::of(const Tags &tags, const std::vector<int> &region) const {
  std::set<std::string> own;
  for (const int tag : region)
    for (auto [entry, end] = named.equal_range(tag); entry != end; ++entry)
      own.insert(entry->second);
  const std::set<std::string> &found = own.empty() ? otherwise : own;
  if (found.size() != 1)
    place.fail("the cells with tag {} have {} {}value", tags.describe(region),
               found.empty() ? "no" : "more than one",
               place.key.rfind("Material", 0) == 0 ? "material " : "");
  return place.part(*found.begin());
}

} // namespace tetwave::app
