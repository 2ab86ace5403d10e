// An explosion under a soft layer: the elastic wave equation on a Gmsh mesh, with mass-lumped
// tetrahedra, under MPI. docs/tutorial.md shows the result. Run it as:
//   gmsh -3 tutorial.geo && mpirun -n 2 tutorial tutorial.msh
// With `dim = 2` it runs on triangles, from gmsh -2 tutorial.geo -setnumber dim 2.

#include <tetwave/dispersion/analysis.h>
#include <tetwave/wave.h>

#include <deal.II/base/conditional_ostream.h>
#include <deal.II/base/data_out_base.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/grid/grid_in.h>

#include <fstream>
#include <iostream>

using namespace dealii;

constexpr int dim = 3;

// The waves are in kilometres and seconds, and have almost no energy above 2 * frequency.
constexpr double frequency = 1;
constexpr double end_time = 3;

void run(const std::string &mesh_file) {
  const bool is_first = Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0;
  const ConditionalOStream out(std::cout, is_first);

  // The mesh. Gmsh's physical groups become material and boundary ids. Every rank holds all of it
  // here; a parallel::fullydistributed::Triangulation works the same way.
#ifdef DEAL_II_WITH_MPI
  parallel::shared::Triangulation<dim> triangulation(MPI_COMM_WORLD, Triangulation<dim>::none,
                                                     true);
#else
  Triangulation<dim> triangulation;
#endif
  std::ifstream input(mesh_file);
  AssertThrow(input, ExcFileNotOpen(mesh_file));
  GridIn<dim>(triangulation).read_msh(input);
  const auto soil = tetwave::Material<dim>::elastic(2.0, 2.2, 1.2); // density, P and S speed
  const auto rock = tetwave::Material<dim>::elastic(2.6, 3.5, 2.0);

  // The element has degree 3. Its mass matrix is diagonal, so no step solves a system.
  const tetwave::FE_SimplexMassLumpedVector<dim> fe(dim == 3 ? "ML3n32" : "ML3n12");
  DoFHandler<dim> dof_handler(triangulation);
  dof_handler.distribute_dofs(fe);

  // Is the mesh fine enough? The shortest waves are the soil's shear waves. The analysis gives
  // their error in speed on well-shaped cells of the same mean volume; Gmsh's are a few times
  // worse.
  double volume = 0;
  double n_cells = 0;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->material_id() == 1) {
      volume += cell->measure();
      ++n_cells;
    }
  const double wavelength = soil.speeds({1})[0] / (2 * frequency);
  const double elements_per_wavelength = wavelength / std::pow(volume / n_cells, 1.0 / dim);
  const tetwave::DispersionAnalysis<dim> analysis(fe.definition(), soil);
  out << dof_handler.n_dofs() << " unknowns, " << elements_per_wavelength
      << " elements per wavelength: the phase speed is off by "
      << 100 * analysis.worst_errors(elements_per_wavelength).e_disp << "%\n";

  // The operator holds the matrices M and A of M u'' + A u = f, without assembling A. It has the
  // vmult() that deal.II's solvers ask for, and can take your AffineConstraints too.
  const tetwave::WaveOperator<dim> op(dof_handler,
                                      tetwave::MaterialMap<dim>::by_id({{1, soil}, {2, rock}}));

  // The time scheme has order 4. Faces with id 2 let waves out, and the others are free. An
  // explosion is a moment tensor with equal entries on its diagonal.
  constexpr unsigned n_pictures = 12;
  tetwave::WaveStepper<dim>::AdditionalData data;
  data.order = 4;
  const auto steps_per_picture =
      static_cast<unsigned>(end_time / n_pictures / (0.9 * op.stable_step(data.order))) + 1;
  data.step = end_time / n_pictures / steps_per_picture;
  data.absorbing_ids = {2};
  tetwave::Source<dim> &explosion = data.sources.emplace_back();
  explosion.position[dim - 1] = -1.2;
  for (unsigned d = 0; d < dim; ++d)
    explosion.moment[d][d] = 1;
  explosion.wavelet = tetwave::Wavelet::ricker(frequency, 1.2 / frequency);
  data.receivers = {{"surface", {1}}};
  tetwave::WaveStepper<dim> stepper(op, data);

  // The time loop. write_vtu() cuts each cell into 3^dim, which DataOut cannot do.
  LinearAlgebra::distributed::Vector<double> displacement;
  op.initialize_dof_vector(displacement);
  std::vector<std::pair<double, std::string>> pictures;
  for (unsigned picture = 1; picture <= n_pictures; ++picture) {
    stepper.advance(steps_per_picture);
    stepper.get_solution(displacement);
    pictures.emplace_back(stepper.time(),
                          tetwave::write_vtu(dof_handler, displacement, "displacement",
                                             "wave-" + std::to_string(picture), 3));
    const double uplift = stepper.receiver_values()[dim - 1];
    const double energy = stepper.energy();
    out << "time " << stepper.time() << ": uplift " << uplift << ", energy " << energy << '\n';
  }
  if (is_first) {
    std::ofstream series("wave.pvd"); // open this in ParaView
    DataOutBase::write_pvd_record(series, pictures);
  }
}

int main(int argc, char **argv) {
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  try {
    run(argc > 1 ? argv[1] : "tutorial.msh");
  } catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
