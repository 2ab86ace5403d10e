#include "space/state.h"

namespace tetwave::internal {

namespace {

/// Calls `visit(entry, place)` for the owned entries of a field, with their places in a block.
template <typename Visit>
void for_each_owned(const Space &space, const Visit &visit) {
  const NodeLayout &layout = space.layout;
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    for (std::size_t a = 0; a < space.n_components && layout.owns(node); ++a)
      visit(a * layout.stride + node,
            (layout.global_index(node) - layout.first_global) * space.n_components + a);
}

} // namespace

const State::Block *State::find(const std::string &name) const {
  const auto found = std::find_if(blocks.begin(), blocks.end(),
                                  [&](const Block &block) { return block.name == name; });
  return found == blocks.end() ? nullptr : &*found;
}

std::vector<double> owned_values(const Space &space,
                                 const std::function<double(std::size_t)> &value) {
  std::vector<double> values(space.n_components * space.layout.n_owned);
  for_each_owned(space,
                 [&](std::size_t entry, std::size_t place) { values[place] = value(entry); });
  return values;
}

Field field_of_owned(const Space &space, const std::vector<double> &values) {
  Field field(space.size());
  for_each_owned(space,
                 [&](std::size_t entry, std::size_t place) { field[entry] = values[place]; });
  space.layout.sum_shared(field.data(), space.n_components);
  return field;
}

bool StateCopy::begin(const std::string &name) {
  stem = name + " ";
  n_with_stem = 0;
  return source.find(stem + "1") != nullptr;
}

template <typename Real>
void StateCopy::of_cells(const std::function<void(const Visit<Real> &)> &for_each) {
  const std::string name = stem + std::to_string(++n_with_stem);
  if (restores()) {
    const double *next = source.find(name)->values.data();
    for_each([&](Real &value) { value = static_cast<Real>(*next++ / unit); });
    return;
  }
  std::size_t count = 0;
  for_each([&](Real &) { ++count; });
  std::vector<double> &values = target->blocks.emplace_back(State::Block{name, {}}).values;
  values.reserve(count);
  for_each([&](Real &value) { values.push_back(unit * value); });
}

template <typename Real>
void StateCopy::of_nodes(const NodeLayout &layout, const std::vector<Real *> &of_node) {
  std::vector<std::uint32_t> owned(layout.n_owned);
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    if (layout.owns(node))
      owned[layout.global_index(node) - layout.first_global] = node;
  of_cells<Real>([&](const Visit<Real> &visit) {
    for (const std::uint32_t node : owned)
      if (of_node[node] != nullptr)
        visit(*of_node[node]);
  });
  if (!restores())
    return;
  std::vector<double> shared(layout.stride);
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    shared[node] = of_node[node] != nullptr && layout.owns(node) ? *of_node[node] : 0;
  layout.sum_shared(shared.data(), 1);
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    if (of_node[node] != nullptr)
      *of_node[node] = static_cast<Real>(shared[node]);
}

template void StateCopy::of_cells<double>(const std::function<void(const Visit<double> &)> &);
template void StateCopy::of_cells<float>(const std::function<void(const Visit<float> &)> &);
template void StateCopy::of_nodes(const NodeLayout &, const std::vector<double *> &);
template void StateCopy::of_nodes(const NodeLayout &, const std::vector<float *> &);

} // namespace tetwave::internal
