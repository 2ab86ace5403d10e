#include "waves/equation/layer_on_cells.h"

#include "base/errors.h"
#include "base/text.h"

namespace tetwave::internal {

namespace {

/// The least and the greatest product of a cell's vertices with a direction.
std::pair<double, double> span_along(const Simplex &cell, const Vec3 &direction) {
  const auto at = [&](std::size_t k) { return direction.dot(cell.vertices[k]); };
  return std::minmax({at(0), at(1), at(2), at(3)});
}

std::string side_name(unsigned side) {
  return fmt::format("{} {}", "xyz"[side / 2], side % 2 == 0 ? "min" : "max");
}

void require_stretchable(const MeshPart &part, std::size_t cell, const Material<3> &material) {
  if (part.is_curved(cell))
    reject("cell {} is curved, and the layer needs straight ones", part.cell_numbers[cell]);
  for (unsigned i = 0; i < part.dim && material.n_components() == 1; ++i)
    for (unsigned j = 0; j < i; ++j)
      if (std::abs(material.stiffness(0, i, 0, j)) > 1e-10 * material.stiffness(0, i, 0, i))
        reject("cell {} has a scalar law that is tilted against the axes, which the layer does not "
               "take",
               part.cell_numbers[cell]);
}

} // namespace

LayerOnCells::LayerOnCells(const MeshPart &part, const Medium &medium, unsigned degree,
                           const Eigen::AlignedBox3d &box, double frequency) {
  // Each side lies where the cells that have their centres within it end, so that none of them is
  // stretched.
  const unsigned n_sides = 2 * part.dim;
  std::vector<double> positions(n_sides, std::numeric_limits<double>::lowest());
  std::vector<double> counts(n_sides + 1); // beyond each side, and within all
  for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
    const Simplex shape = part.cell(cell);
    counts.back() += box.contains(shape.centre()) ? 1 : 0;
    for (unsigned side = 0; side < n_sides; ++side)
      if (const Index d = side / 2;
          side % 2 == 0 ? shape.centre()[d] < box.min()[d] : shape.centre()[d] > box.max()[d])
        ++counts[side];
      else
        positions[side] = std::max(positions[side], span_along(shape, layer.normal(side)).second);
  }
  max_over(part.comm, positions);
  sum_over(part.comm, counts);
  if (counts.back() == 0 || counts.back() == part.n_global)
    reject("{} cell has its centre within the box", counts.back() == 0 ? "no" : "every");

  const auto is_closed = [&](unsigned axis) {
    return axis < part.dim && counts[2 * axis] + counts[2 * axis + 1] == 0;
  };
  for (unsigned side = 0; side < n_sides; ++side) {
    layer.sides[side].position = positions[side];
    if (counts[side] > 0)
      lay_out(part, medium, degree, side, frequency,
              is_closed((side / 2 + 1) % 3) || is_closed((side / 2 + 2) % 3));
  }
  for (const Warning &warning : layer.restrain())
    warnings.push_back(warning);

  for (std::uint32_t face = 0; face < part.other_side.size() && medium.n_components() > 1; ++face) {
    if (part.other_side[face] != face || face % 4 < first_face(part.dim) ||
        medium.is_fluid(face / 4))
      continue;
    const Simplex shape = part.cell(face / 4);
    bool is_far = false;
    for (unsigned side = 0; side < n_sides; ++side)
      is_far = is_far || (counts[side] > 0 && layer.depth(side, shape.centre()) > 0 &&
                          layer.normal(side).dot(shape.area_vector(face % 4).normalized()) > 0.5);
    if (is_far)
      far_faces.push_back(face);
  }
}

void LayerOnCells::lay_out(const MeshPart &part, const Medium &medium, unsigned degree,
                           unsigned side, double frequency, bool is_between_walls) {
  const Vec3 normal = layer.normal(side);
  PmlHazards hazards{is_between_walls};
  double slow = std::numeric_limits<double>::infinity();
  double fast = 0;
  std::vector<double> sums(2); // of the cells, and of their thicknesses
  collectively(part.comm, [&] {
    std::optional<Material<3>> last;
    for (std::size_t cell = 0, n_kinds = 0; cell < part.n_owned; ++cell) {
      const Simplex shape = part.cell(cell);
      if (layer.depth(side, shape.centre()) <= 0)
        continue;
      const auto [near, far] = span_along(shape, normal);
      sums = {sums[0] + 1, sums[1] + far - near};
      const Material<3> material = medium.at(cell);
      require_stretchable(part, cell, material);
      if (last && are_same(*last, material))
        continue;
      last = material;
      const auto [own_slow, own_fast] = rough_speeds(material, part.dim);
      hazards.add(material, own_slow, own_fast);
      slow = std::min(slow, own_slow);
      fast = std::max(fast, own_fast);
      if (++n_kinds < 100 || n_kinds % (part.n_owned / 300 + 1) == 0) // it is costly
        hazards.backward = std::max(hazards.backward, backward_share(material, normal, part.dim));
    }
  });
  sum_over(part.comm, sums);
  for (double *value : {&fast, &hazards.fastest, &hazards.speed_ratio, &hazards.backward})
    *value = max_over(part.comm, *value);
  for (double *value : {&slow, &hazards.slowest})
    *value = -max_over(part.comm, -*value);

  Layer::Side &own = layer.sides[side];
  const double width = layer.depth(side, side % 2 == 0 ? part.lower : part.upper);
  if (sums[0] == 0)
    reject("no whole cell lies beyond its side {}", side_name(side));
  const auto n_sheets = static_cast<unsigned>(std::max(std::round(width * sums[0] / sums[1]), 1.0));
  own.thickness = width / n_sheets;
  const PmlTask task{degree, fast / slow, hazards};
  own.set_profile(task, n_sheets, slow);
  layer.period = std::max(layer.period, frequency > 0 ? 1 / frequency : 8 * own.thickness / slow);

  if (n_sheets < 3)
    warnings.push_back(
        {"thin-pml",
         fmt::format("The perfectly matched layer at {} is only {} cells thick, and may reflect "
                     "some percent. Give it {}.",
                     side_name(side), n_sheets, task.n_sheets())});
  if (hazards.backward > 1e-3)
    warnings.push_back(
        {"anisotropic-pml",
         fmt::format("The material of the perfectly matched layer at {} has waves that would grow "
                     "there. The layer damps them, but then reflects some percent. End the model "
                     "with an isotropic material.",
                     side_name(side))});
}

bool LayerOnCells::holds(const Vec3 &x) const {
  for (unsigned side = 0; side < 6; ++side)
    if (!layer.sides[side].rates.empty() &&
        layer.depth(side, x) > 1e-7 * layer.sides[side].thickness)
      return true;
  return false;
}

} // namespace tetwave::internal
