#pragma once

#include "space/mesh_part.h"

#include <filesystem>

namespace tetwave::internal {

/// Writes a field on a part's owned cells, each cut into n^dim with points of its own.
class SubdividedVtu {
public:
  SubdividedVtu(unsigned n, unsigned dim);

  /// Writes `stem`.vtu, or with several ranks pieces and `stem`.pvtu, and returns the file to open.
  /// `values` has a row for each of the `points`, and a column for each field and component. Cells
  /// for which it is empty are left out. Collective.
  std::filesystem::path write(const MeshPart &part, const std::vector<std::string> &fields,
                              unsigned n_components,
                              const std::function<RealMatrix(std::size_t cell)> &values,
                              const std::filesystem::path &stem) const;

  std::vector<Barycentric> points;

private:
  std::vector<VertexList> pieces;
};

} // namespace tetwave::internal
