#include <tetwave/dispersion/baseline.h>

#include "base/errors.h"
#include "base/text.h"

namespace tetwave {
using namespace internal;

template <int dim>
Baseline<dim>::Baseline(const std::string &name) {
  const std::optional<std::size_t> index = find_name(name, names());
  if (!index)
    reject("'{}' is no baseline; {}", name, suggest(name, names()));
  own_name = names()[*index];
  if (own_name[0] == 'P')
    return;
  own_kind = own_name[0] == 'S' ? Kind::spectral : Kind::consistent;
  p = own_name.back() - '0';
}

template <int dim>
std::vector<std::string> Baseline<dim>::names() {
  std::vector<std::string> all{"P2scaled"};
  for (unsigned degree = 1; degree <= 8; ++degree)
    all.push_back(fmt::format("SEM{}", degree));
  for (unsigned degree = 1; degree <= (dim == 3 ? 4 : 6); ++degree)
    all.push_back(fmt::format("CG{}", degree));
  return all;
}

template class Baseline<2>;
template class Baseline<3>;

} // namespace tetwave
