// A Bloch analysis with deal.II's own objects: the eigenvalues of M^-1 A for waves with
// u(x + a) = exp(i k . a) u(x) on a periodic mesh. They are set beside DispersionAnalysis's.
// Run it as: bloch_spectrum [METHOD...]

#include <tetwave/dispersion/analysis.h>
#include <tetwave/fe.h>
#include <tetwave/mesh/bloch_constraints.h>
#include <tetwave/physics/sipdg.h>

#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/lac/lapack_full_matrix.h>

#include <iostream>

using namespace dealii;
using Complex = std::complex<double>;
using Cell = DoFHandler<3>::active_cell_iterator;
/// Each unknown of a local matrix is a free unknown times a phase.
using Images = std::vector<std::pair<types::global_dof_index, Complex>>;

// A Hermitian matrix R + iS as the real one (R, -S; S, R), which has each eigenvalue twice.
void add(const Images &images, const FullMatrix<double> &local, LAPACKFullMatrix<double> &matrix) {
  for (unsigned i = 0; i < images.size(); ++i)
    for (unsigned j = 0; j < images.size(); ++j) {
      const Complex value = std::conj(images[i].second) * local(i, j) * images[j].second;
      const auto row = 2 * images[i].first;
      const auto column = 2 * images[j].first;
      matrix(row, column) += value.real();
      matrix(row + 1, column + 1) += value.real();
      matrix(row, column + 1) -= value.imag();
      matrix(row + 1, column) += value.imag();
    }
}

std::vector<double> spectrum(const tetwave::Method<3> &method, const tetwave::Material<3> &material,
                             const tetwave::PeriodicCell<3> &periodic_cell, const Point<3> &k) {
  Triangulation<3> triangulation;
  tetwave::create_triangulation(periodic_cell, triangulation);
  const bool lumped = method.is_mass_lumped();
  const auto scalar = lumped ? tetwave::FE_SimplexMassLumped<3>(method.element()).clone()
                             : tetwave::FE_SimplexOrthogonalDG<3>(method.degree()).clone();
  const FESystem<3> fe(*scalar, material.n_components());
  DoFHandler<3> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);

  // Continuous unknowns on opposite sides are tied together. The free ones are counted anew.
  AffineConstraints<Complex> constraints;
  if (lumped)
    tetwave::make_bloch_constraints(dof_handler, periodic_cell, {k[0], k[1], k[2]}, constraints);
  std::vector<types::global_dof_index> free_index(dof_handler.n_dofs());
  unsigned n_free = 0;
  for (unsigned dof = 0; dof < free_index.size(); ++dof)
    free_index[dof] = constraints.is_constrained(dof) ? 0 : n_free++;
  const auto append = [&](Images images, const Cell &cell, Complex phase = 1) {
    std::vector<types::global_dof_index> dofs(fe.n_dofs_per_cell());
    cell->get_dof_indices(dofs);
    for (const auto dof : dofs)
      if (const auto *tie = constraints.get_constraint_entries(dof))
        images.emplace_back(free_index[tie->front().first], tie->front().second);
      else
        images.emplace_back(free_index[dof], phase);
    return images;
  };

  const MappingFE<3> mapping(FE_SimplexP<3>(1));
  const Quadrature<3> exact_rule = tetwave::QCollapsedGauss<3>(2 * fe.degree);
  FEValues<3> values(mapping, fe, exact_rule, update_gradients | update_JxW_values);
  FEValues<3> mass_values(mapping, fe,
                          lumped ? tetwave::QMassLumped<3>(method.element()) : exact_rule,
                          update_values | update_JxW_values);
  LAPACKFullMatrix<double> stiffness(2 * n_free);
  LAPACKFullMatrix<double> mass(2 * n_free);
  for (const Cell &cell : dof_handler.active_cell_iterators()) {
    FullMatrix<double> local_stiffness(fe.n_dofs_per_cell());
    FullMatrix<double> local_mass(fe.n_dofs_per_cell());
    values.reinit(cell);
    mass_values.reinit(cell);
    tetwave::add_stiffness(values, material, local_stiffness);
    tetwave::add_mass(mass_values, material, local_mass);
    add(append({}, cell), local_stiffness, stiffness);
    add(append({}, cell), local_mass, mass);
  }

  // SIPDG couples across faces instead: the periodic ones, and those inside with no translation.
  if (!lumped) {
    auto faces = tetwave::find_periodic_faces(dof_handler, periodic_cell);
    for (const Cell &cell : dof_handler.active_cell_iterators())
      for (const unsigned f : cell->face_indices())
        if (!cell->at_boundary(f) && cell < cell->neighbor(f))
          faces.push_back({{cell, cell->neighbor(f)}, {f, cell->neighbor_of_neighbor(f)}, {}});
    const tetwave::SIPDG<3> form(method.degree(), method.penalty());
    const tetwave::QSymmetricFace<3> face_rule(2 * fe.degree);
    FEFaceValues<3> here(mapping, fe, face_rule, tetwave::SIPDG<3>::face_flags());
    FEFaceValues<3> there(mapping, fe, face_rule, tetwave::SIPDG<3>::face_flags());
    for (const auto &[cells, numbers, translation] : faces) {
      here.reinit(cells[0], numbers[0]);
      there.reinit(cells[1], numbers[1]);
      FullMatrix<double> local(here.dofs_per_cell + there.dofs_per_cell);
      form.add_interior_face({here, material, form.penalties(cells[0], material)[numbers[0]]},
                             {there, material, form.penalties(cells[1], material)[numbers[1]]},
                             local);
      add(append(append({}, cells[0]), cells[1], std::polar(1.0, -k * translation)), local,
          stiffness);
    }
  }

  std::vector<Vector<double>> no_vectors;
  stiffness.compute_generalized_eigenvalues_symmetric(mass, no_vectors);
  std::vector<double> eigenvalues(n_free);
  for (unsigned i = 0; i < n_free; ++i)
    eigenvalues[i] = stiffness.eigenvalue(2 * i).real();
  return eigenvalues;
}

int main(int argc, char **argv) {
  std::vector<std::string> names(argv + 1, argv + argc);
  if (names.empty())
    names = {"ML3n32", "DG2a"};
  const tetwave::PeriodicCell<3> cell;
  const Point<3> k(0.9, -0.4, 1.7);
  bool agree = true;
  for (const std::string &name : names)
    for (const auto &material :
         {tetwave::Material<3>::acoustic(1.3, 1), tetwave::Material<3>::elastic(1.3, 2, 1)}) {
      const std::vector<double> own = spectrum(name, material, cell, k);
      const std::vector<double> expected =
          tetwave::DispersionAnalysis<3>(name, material, cell).eigenvalues({k[0], k[1], k[2]});
      double difference = own.size() == expected.size() ? 0 : 1;
      for (unsigned i = 0; i < own.size() && difference < 1; ++i)
        difference += std::abs(own[i] / expected[i] - 1) / own.size();
      std::cout << name << (material.n_components() == 1 ? " acoustic: " : " elastic: ")
                << own.size() << " eigenvalues from " << own.front() << " to " << own.back()
                << ", mean relative difference " << difference << '\n';
      agree = agree && difference < 1e-9;
    }
  return agree ? 0 : 1;
}
