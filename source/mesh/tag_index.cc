#include "mesh/tag_index.h"

#include "base/errors.h"
#include "base/text.h"

namespace tetwave::internal {

TagIndex::TagIndex(const Tags &tags) : tags(tags) {
  for (const std::vector<int> &region : tags.of_region)
    known.insert(region.begin(), region.end());
  for (const auto &[tag, name] : tags.names)
    if (known.count(tag) > 0)
      named.emplace(fold_name(name), tag);
}

void TagIndex::refuse(const std::string &given, const std::string &wanted) const {
  if (parse_plain_number(wanted))
    reject("the mesh has no tag {}; it has {}", given, tags.describe({known.begin(), known.end()}));
  std::vector<std::string> choices;
  choices.reserve(known.size());
  for (const int tag : known)
    choices.push_back(tags.names.count(tag) > 0 ? tags.names.at(tag) : std::to_string(tag));
  reject("the mesh has no tag '{}'; {}", given, suggest(wanted, choices));
}

std::vector<int> TagIndex::find(const std::string &number_or_name) const {
  const std::size_t equals = number_or_name.find('=');
  const std::string kind =
      equals == std::string::npos ? "" : fold_name(number_or_name.substr(0, equals));
  const bool by_number = kind == "number";
  const bool by_name = kind == "name";
  const std::string wanted =
      by_number || by_name ? trim(number_or_name.substr(equals + 1)) : number_or_name;
  if (tags.groups_are_lost && !by_number)
    reject("the tag '{}' is in doubt: the mesh names physical groups but has nothing in them, as "
           "when Gmsh saves format 2.2 with -save_all. Save it without that, or in format 4.1; "
           "'number=N' means the elementary entity N",
           number_or_name);

  std::vector<int> numbered;
  if (const auto tag = static_cast<int>(std::strtol(wanted.c_str(), nullptr, 10));
      !by_name && std::to_string(tag) == wanted && known.count(tag) > 0)
    numbered.push_back(tag);
  std::vector<int> exact;
  std::vector<int> alike;
  for (auto [entry, end] = named.equal_range(fold_name(wanted)); entry != end && !by_number;
       ++entry)
    (tags.names.at(entry->second) == wanted ? exact : alike).push_back(entry->second);
  if (!numbered.empty() && !exact.empty() && numbered != exact)
    reject("the tag '{0}' is ambiguous: it is the number of {1} and the name of {2}; write "
           "'number={0}' or 'name={0}'",
           wanted, tags.describe(numbered), tags.describe(exact));
  if (!numbered.empty())
    return numbered;
  if (exact.empty() && alike.empty())
    refuse(number_or_name, wanted);
  if (exact.empty() && alike.size() > 1)
    reject("the tag '{}' could be any of {}", number_or_name, tags.describe(alike));
  return exact.empty() ? alike : exact;
}

} // namespace tetwave::internal
