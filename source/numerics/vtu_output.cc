#include <tetwave/numerics/vtu_output.h>

#include "base/errors.h"
#include "mesh/dealii_geometry.h"
#include "numerics/subdivided_vtu.h"
#include "space/handler_part.h"

#include <deal.II/fe/fe.h>

namespace tetwave::internal {

template <int dim>
std::filesystem::path write_vtu(const dealii::Mapping<dim> *mapping,
                                const dealii::DoFHandler<dim> &dof_handler,
                                const ConstEntries &field, const std::string &name,
                                const std::filesystem::path &stem, unsigned n_subdivisions) {
  constexpr unsigned most = 16;
  if (n_subdivisions < 1 || n_subdivisions > most)
    reject("write_vtu() takes 1 to {} subdivisions, not {}", most, n_subdivisions);
  const HandlerPart<dim> part(dof_handler, mapping);
  const OwnedDofs owned = part.owned_dofs();
  owned.require_size(field.size());
  std::vector<std::uint64_t> remote;
  for (std::size_t cell = 0; cell < part.n_owned; ++cell)
    for (const std::uint64_t dof : part.dofs_of(cell))
      if (!owned.has(dof))
        remote.push_back(dof);
  const DofAccess access(owned, remote);
  const std::vector<double> remote_values = access.read(field.data());

  const SubdividedVtu vtu(n_subdivisions, dim);
  std::vector<RealMatrix> shapes; // by element
  for (unsigned k = 0; k < dof_handler.get_fe_collection().size(); ++k)
    shapes.emplace_back(RealMatrix::NullaryExpr(
        length(vtu.points), dof_handler.get_fe(k).n_dofs_per_cell(), [&](Index q, Index i) {
          return dof_handler.get_fe(k).shape_value(i, reference_point<dim>(vtu.points[q]));
        }));
  const unsigned n_components = dof_handler.get_fe().n_components();
  const auto values_on = [&](std::size_t cell) {
    const auto &iterator = part.iterator(cell);
    const auto dofs = part.dofs_of(cell);
    RealMatrix values = RealMatrix::Zero(length(vtu.points), n_components);
    for (unsigned i = 0; i < dofs.size(); ++i)
      values.col(iterator->get_fe().system_to_component_index(i).first) +=
          shapes[iterator->active_fe_index()].col(i) * (owned.has(dofs[i])
                                                            ? field[dofs[i] - owned.first]
                                                            : remote_values[access.index(dofs[i])]);
    return values;
  };
  return vtu.write(part, {name}, n_components, values_on, stem);
}

template std::filesystem::path write_vtu(const dealii::Mapping<2> *, const dealii::DoFHandler<2> &,
                                         const ConstEntries &, const std::string &,
                                         const std::filesystem::path &, unsigned);
template std::filesystem::path write_vtu(const dealii::Mapping<3> *, const dealii::DoFHandler<3> &,
                                         const ConstEntries &, const std::string &,
                                         const std::filesystem::path &, unsigned);

} // namespace tetwave::internal
