#include <tetwave/physics/method.h>

#include "base/errors.h"
#include "base/text.h"
#include "fe/built_in.h"
#include "physics/method_data.h"

namespace tetwave {
using namespace internal;

template <int dim>
Method<dim>::Method(const std::string &name_or_file) {
  const std::size_t star = name_or_file.find('*');
  for (unsigned degree = 1; degree <= max_dg_degree(dim); ++degree)
    for (const Penalty penalty : {Penalty::sharp, Penalty::inscribed_sphere})
      if (fold_name(Method(degree, penalty).name()) == fold_name(name_or_file.substr(0, star))) {
        const std::optional<double> given =
            star == std::string::npos ? 1 : parse_plain_number(trim(name_or_file.substr(star + 1)));
        if (!given)
          reject("'{}' needs a number after the star", name_or_file);
        *this = Method(degree, penalty, *given);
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
Method<dim>::Method(unsigned degree, Penalty penalty, double factor) : Method(degree, penalty) {
  if (!(factor >= 0.01 && factor <= 1e4))
    reject("the factor on a penalty must be from 0.01 to 10000, but is {}", factor);
  this->factor = factor;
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
  if (plane)
    return plane->name();
  return lumped ? lumped->name()
                : fmt::format("DG{}{}{}", p, kind == Penalty::sharp ? 'a' : 'b',
                              factor == 1 ? "" : fmt::format("*{}", factor));
}

template <int dim>
bool Method<dim>::is_mass_lumped() const {
  return plane ? plane->is_mass_lumped() : lumped.has_value();
}

template <int dim>
unsigned Method<dim>::n_dofs_per_cell() const {
  return plane ? plane->n_dofs_per_cell() : lumped ? lumped->n_nodes() : n_polynomials(p, dim);
}

template class Method<2>;
template class Method<3>;

} // namespace tetwave
