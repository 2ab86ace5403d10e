#include <tetwave/physics/method.h>

#include "base/errors.h"
#include "base/text.h"
#include "fe/built_in.h"
#include "physics/method_data.h"

namespace tetwave {
using namespace internal;

template <int dim>
Method<dim>::Method(const std::string &name_or_file) {
  for (unsigned degree = 1; degree <= max_dg_degree(dim); ++degree)
    for (const Penalty penalty : {Penalty::sharp, Penalty::inscribed_sphere})
      if (const Method candidate(degree, penalty);
          fold_name(candidate.name()) == fold_name(name_or_file)) {
        *this = candidate;
        return;
      }
  std::error_code ignored;
  if (!find_name(name_or_file, names()) && !std::filesystem::exists(name_or_file, ignored)) {
    refuse_other_dimension(name_or_file, dim);
    reject("'{}' is neither a method nor an element file; {}", name_or_file,
           suggest(name_or_file, names()));
  }
  *this = Method(ElementDefinition<dim>(name_or_file));
}

template <int dim>
Method<dim>::Method(const ElementDefinition<dim> &element) : lumped(element), p(element.degree()) {}

template <int dim>
Method<dim>::Method(unsigned degree, Penalty penalty) : p(degree), kind(penalty) {
  if (degree < 1 || degree > max_dg_degree(dim))
    reject("SIPDG has degrees 1 to {}, not {}", max_dg_degree(dim), degree);
}

template <int dim>
std::vector<std::string> Method<dim>::names() {
  std::vector<std::string> all = ElementDefinition<dim>::built_in_names();
  for (unsigned degree = 1; degree <= max_dg_degree(dim); ++degree)
    for (const Penalty penalty : {Penalty::sharp, Penalty::inscribed_sphere})
      all.push_back(Method(degree, penalty).name());
  return all;
}

template <int dim>
std::vector<std::string> Method<dim>::paper_names() {
  if (dim == 2)
    return {"DG1a", "DG1b", "ML1", "DG2a", "DG2b", "ML2n7", "DG3a", "DG3b", "ML3n12"};
  return {"DG1a", "DG1b", "ML1", "DG2a", "DG2b", "ML2", "DG3a", "DG3b", "ML3a", "ML3b"};
}

template <int dim>
std::string Method<dim>::name() const {
  return lumped ? lumped->name() : fmt::format("DG{}{}", p, kind == Penalty::sharp ? 'a' : 'b');
}

template <int dim>
unsigned Method<dim>::n_dofs_per_cell() const {
  return lumped ? lumped->n_nodes() : n_polynomials(p, dim);
}

template class Method<2>;
template class Method<3>;

} // namespace tetwave
