#include "space/nodal_memory.h"

namespace tetwave::internal {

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
void NodalMemory<Real>::copy_state(StateCopy &copy) {
  for (unsigned a = 0; a < n_components; ++a)
    for (unsigned k = 0; k < greatest_depth; ++k) {
      std::vector<Real *> of_node(layout.n_nodes);
      for (const Run &run : runs)
        for (Index i = 0; i < run.size && k < run.depth; ++i)
          of_node[run.first_node + i] = variables(run, a, k).data() + i;
      copy.of_nodes(layout, of_node);
    }
}

template class NodalMemory<double>;
template class NodalMemory<float>;

} // namespace tetwave::internal
