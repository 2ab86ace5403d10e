#include "space/memory.h"

namespace tetwave::internal {

template <typename Real>
void MemoryCopy<Real>::of_cells(const std::function<void(const Visit &)> &for_each) {
  if (!restores)
    sections.emplace_back();
  std::vector<double> &section = sections[n_done++];
  std::size_t next = 0;
  if (!restores) {
    for_each([&](Real &) { ++next; });
    section.reserve(next);
  }
  for_each([&](Real &value) {
    if (restores)
      value = static_cast<Real>(section[next++] / unit);
    else
      section.push_back(unit * value);
  });
}

template <typename Real>
void MemoryCopy<Real>::of_nodes(const NodeLayout &layout, const std::vector<Real *> &of_node) {
  std::vector<std::uint32_t> owned(layout.n_owned);
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    if (layout.owns(node))
      owned[layout.global_index[node] - layout.first_global] = node;
  of_cells([&](const Visit &visit) {
    for (const std::uint32_t node : owned)
      if (of_node[node] != nullptr)
        visit(*of_node[node]);
  });
  if (!restores)
    return;
  std::vector<double> shared(layout.stride);
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    shared[node] = of_node[node] != nullptr && layout.owns(node) ? *of_node[node] : 0;
  layout.sum_shared(shared.data(), 1);
  for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
    if (of_node[node] != nullptr)
      *of_node[node] = static_cast<Real>(shared[node]);
}

template <typename Real>
NodalMemory<Real>::NodalMemory(const Space &space, unsigned n_components,
                               const std::vector<unsigned> &depths)
    : n_components(n_components), layout(space.layout) {
  std::size_t offset = 0;
  for (std::size_t node = 0; node < depths.size(); ++node) {
    if (runs.empty() || runs.back().depth != depths[node] || runs.back().size == max_run)
      runs.push_back({node, 0, depths[node], offset});
    ++runs.back().size;
    offset += depths[node];
    greatest_depth = std::max(greatest_depth, depths[node]);
  }
  greatest_depth = static_cast<unsigned>(max_over(space.part.comm, greatest_depth));
  values.resize(n_components * offset);
}

template <typename Real>
void NodalMemory<Real>::copy_memory(MemoryCopy<Real> &copy) {
  for (unsigned a = 0; a < n_components; ++a)
    for (unsigned k = 0; k < greatest_depth; ++k) {
      std::vector<Real *> of_node(layout.n_nodes);
      for (const Run &run : runs)
        for (Index i = 0; i < run.size && k < run.depth; ++i)
          of_node[run.first_node + i] = variables(run, a, k).data() + i;
      copy.of_nodes(layout, of_node);
    }
}

template class MemoryCopy<double>;
template class MemoryCopy<float>;
template class NodalMemory<double>;
template class NodalMemory<float>;

} // namespace tetwave::internal
