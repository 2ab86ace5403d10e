#include "handlers/constraints.h"

#include "base/errors.h"

namespace tetwave::internal {

namespace {

std::vector<std::uint64_t> all_masters(const Constraints::Lines &lines) {
  std::vector<std::uint64_t> dofs;
  for (const auto &entry : lines)
    for (const auto &master : entry.second.masters)
      dofs.push_back(master.first);
  return dofs;
}

} // namespace

Constraints::Constraints(const OwnedDofs &owned, const Lines &lines,
                         const std::vector<std::uint32_t> &foreign)
    : masters(owned, all_masters(lines)) {
  constexpr double held_at_zero = 1;
  constexpr double dependent = 2;
  constexpr double outside_the_field = 3;
  std::vector<double> states(owned.count);
  for (const std::uint32_t row : foreign)
    states[row] = outside_the_field;
  for (const auto &[row, line] : lines)
    states[row] = line.masters.empty() && line.inhomogeneity == 0 ? held_at_zero : dependent;
  states = masters.read(states.data());
  collectively(owned.comm, [&] {
    for (const auto &[row, line] : lines) {
      const std::size_t n_before = links.size();
      for (const auto &[dof, weight] : line.masters) {
        const std::size_t master = masters.index(dof);
        if (states[master] == dependent)
          reject("unknown {} depends on {}, which is constrained itself; close() the constraints",
                 owned.first + row, dof);
        if (states[master] == outside_the_field)
          reject("unknown {} depends on {}, which is not of the operator's components",
                 owned.first + row, dof);
        if (states[master] != held_at_zero && weight != 0)
          links.push_back({rows.size(), master, weight});
      }
      any_mixing = any_mixing || links.size() > n_before + 1;
      rows.push_back(row);
      inhomogeneities.push_back(line.inhomogeneity);
    }
  });
  any_links = any_of_ranks(owned.comm, !links.empty());
  any_mixing = any_of_ranks(owned.comm, any_mixing);
}

std::vector<double> Constraints::resolve(const double *u) const {
  std::vector<double> values(rows.size());
  const std::vector<double> given = any_links ? masters.read(u) : std::vector<double>();
  for (const Link &link : links)
    values[link.line] += link.weight * given[link.master];
  return values;
}

void Constraints::distribute(double *u) const {
  const std::vector<double> values = resolve(u);
  for (std::size_t k = 0; k < rows.size(); ++k)
    u[rows[k]] = values[k];
}

void Constraints::condense(double *f, bool squared) const {
  if (any_links) {
    std::vector<double> sums(masters.size());
    for (const Link &link : links)
      sums[link.master] += link.weight * (squared ? link.weight : 1) * f[rows[link.line]];
    masters.add(sums, f);
  }
  for (const std::uint32_t row : rows)
    f[row] = 0;
}

} // namespace tetwave::internal
