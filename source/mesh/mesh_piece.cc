#include "mesh/mesh_piece.h"

#include <numeric>
#include <unordered_map>

namespace tetwave::internal {

// A message counts its vertices as they come, and describes each where it first has it.
std::vector<double> NumberedMesh::packed(const std::vector<std::uint32_t> &chosen,
                                         const MarkOf &mark_of) const {
  std::vector<double> message{1.0 * dim, static_cast<double>(chosen.size())};
  message.reserve(14 * chosen.size());
  std::unordered_map<std::uint32_t, std::uint32_t> places;
  for (const std::uint32_t c : chosen) {
    message.insert(message.end(), {1.0 * global_cells[c], 1.0 * cell_regions[c],
                                   static_cast<double>(cell_numbers[c])});
    for (std::uint32_t k = 0; k < 4; ++k) {
      const auto [place, is_new] = places.try_emplace(cells[c][k], places.size());
      message.insert(message.end(), {1.0 * mark_of(4 * c + k), 1.0 * place->second});
      if (const Vec3 &x = vertices[cells[c][k]]; is_new)
        message.insert(message.end(), {1.0 * global_vertices[cells[c][k]], x[0], x[1], x[2]});
    }
    append_bend(is_curved(c) ? bends[c] : Bend(), message);
  }
  return message;
}

std::uint32_t NumberedMesh::tag_mark(std::uint32_t side) const {
  const auto tagged = tagged_faces.find(face(side / 4, side % 4));
  return tagged == tagged_faces.end() ? 0 : tagged->second + 1;
}

void MeshPiece::add(std::vector<std::vector<double>> lists) {
  std::unordered_map<std::uint32_t, std::uint32_t> known;
  for (std::uint32_t v = 0; v < global_vertices.size(); ++v)
    known.emplace(global_vertices[v], v);
  const double *next = nullptr;
  const auto take = [&] { return static_cast<std::uint32_t>(*next++); };
  const auto take_cell = [&](std::vector<std::uint32_t> &met) {
    global_cells.push_back(take());
    cell_regions.push_back(take());
    cell_numbers.push_back(static_cast<std::uint64_t>(*next++));
    for (std::uint32_t &vertex : cells.emplace_back()) {
      marks.push_back(take());
      const std::uint32_t place = take();
      if (place == met.size()) {
        const auto [entry, is_new] = known.try_emplace(take(), vertices.size());
        if (is_new) {
          vertices.emplace_back(next);
          global_vertices.push_back(entry->first);
        }
        met.push_back(entry->second);
        next += 3;
      }
      vertex = met[place];
    }
    if (const Bend bend = take_bend(next); bend.size() > 0 || !bends.empty()) {
      bends.resize(cells.size());
      bends.back() = bend;
    }
  };
  for (std::vector<double> &list : lists) {
    for (next = list.data(); next < list.data() + list.size();) {
      std::vector<std::uint32_t> met;
      dim = take();
      for (std::uint32_t count = take(); count > 0; --count)
        take_cell(met);
    }
    list = std::vector<double>();
  }
}

void MeshPiece::tag_marked_faces() {
  for (std::uint32_t side = 0; side < marks.size(); ++side)
    if (marks[side] > 0)
      tagged_faces[face(side / 4, side % 4)] = marks[side] - 1;
}

std::vector<std::uint32_t> first_numbers(std::size_t count) {
  std::vector<std::uint32_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

} // namespace tetwave::internal
