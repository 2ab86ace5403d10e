#pragma once

#include "mesh/tet_mesh.h"

#include <set>

namespace tetwave::internal {

/// Looks up the tags that users name. The Tags must outlive it.
class TagIndex {
public:
  explicit TagIndex(const Tags &tags);

  /// As Tags::find().
  std::vector<int> find(const std::string &number_or_name) const;

  const Tags &tags;

private:
  [[noreturn]] void refuse(const std::string &given, const std::string &wanted) const;

  std::set<int> known;
  /// By folded name.
  std::multimap<std::string, int> named;
};

} // namespace tetwave::internal
