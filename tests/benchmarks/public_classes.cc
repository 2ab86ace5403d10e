#include <benchmarks/benchmarks.h>

#include <mesh/gmsh_reader.h>
#include <mesh/triangulation.h>
#include <physics/local_assembler.h>
#include <tetwave/wave.h>

#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/matrix_free/fe_evaluation.h>

namespace tetwave::benchmark {

namespace {

using namespace dealii;
using Values = LinearAlgebra::distributed::Vector<double>;

/// The mesh keeps Gmsh's order of cells.
struct UsersProblem {
  UsersProblem(const std::string &mesh_file, const FiniteElement<3> &fe,
               const std::function<void(DoFHandler<3> &)> &renumber) {
    internal::fill_triangulation(internal::read_gmsh(mesh_file), triangulation);
    handler.reinit(triangulation);
    handler.distribute_dofs(fe);
    renumber(handler);
    x.reinit(handler.n_dofs());
    y.reinit(x);
    for (unsigned i = 0; i < x.size(); ++i)
      x[i] = std::sin(i);
  }

  Triangulation<3> triangulation;
  DoFHandler<3> handler;
  Values x;
  Values y;
};

/// The Laplacian, with a rule that is not even exact.
std::function<void()> matrix_free_task(const std::shared_ptr<UsersProblem> &problem,
                                       unsigned degree) {
  const auto data = std::make_shared<MatrixFree<3>>();
  data->reinit(MappingFE<3>(FE_SimplexP<3>(1)), problem->handler, AffineConstraints<double>(),
               QGaussSimplex<3>(degree + 1), {MatrixFree<3>::AdditionalData::none});
  return [problem, data] {
    problem->y = 0;
    FEEvaluation<3, -1> cell(*data);
    for (unsigned batch = 0; batch < data->n_cell_batches(); ++batch) {
      cell.reinit(batch);
      cell.gather_evaluate(problem->x, EvaluationFlags::gradients);
      for (unsigned q = 0; q < cell.n_q_points; ++q)
        cell.submit_gradient(cell.get_gradient(q), q);
      cell.integrate_scatter(EvaluationFlags::gradients, problem->y);
    }
  };
}

} // namespace

Tasks public_tasks(const std::string &mesh_file, const Method<3> &method,
                   const Material<3> &material) {
  const auto fe = internal::make_element(method, material.n_components());
  const std::vector<std::pair<std::string, std::function<void(DoFHandler<3> &)>>> numberings{
      {"renumbered", [](auto &handler) { renumber_for_wave_operator(handler); }},
      {"as distributed", [](auto & /*handler*/) {}},
      {"random", [](auto &handler) { DoFRenumbering::random(handler); }}};
  Tasks tasks;
  for (const auto &[name, renumber] : numberings) {
    const auto problem = std::make_shared<UsersProblem>(mesh_file, *fe, renumber);
    const WaveOperator<3> op(problem->handler, material);
    tasks.emplace_back("WaveOperator, " + name, [problem, scaled = op.with_inverse_mass()] {
      scaled.vmult(problem->y, problem->x);
    });
    if (name == "renumbered" && method.is_mass_lumped() && material.n_components() == 1)
      tasks.emplace_back("MatrixFree", matrix_free_task(problem, method.degree()));
    if (name == "random") {
      const auto stepper = std::make_shared<WaveStepper<3>>(op);
      stepper->set_initial_values(problem->x, problem->x);
      tasks.emplace_back("WaveStepper", [problem, stepper] { stepper->advance(); });
    }
  }
  return tasks;
}

} // namespace tetwave::benchmark
