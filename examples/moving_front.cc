// A mesh that follows a front: it is fine only where the wave is, or will soon be.
// docs/moving-front.md shows the result.

#include <tetwave/wave.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

constexpr double interval = 0.1; // between two meshes
constexpr unsigned n_intervals = 18;

// A mesh with a field and its velocity. The marked cells of `coarse` get edges a quarter as long.
struct Stage {
  explicit Stage(const Triangulation<2> &coarse) : dof_handler(mesh) {
    tetwave::refine_by_bisection(coarse, mesh, 4);
    dof_handler.distribute_dofs(tetwave::FE_SimplexMassLumped<2>("ML3n12"));
    u.reinit(dof_handler.n_dofs());
    velocity.reinit(u);
  }

  void set_pulse() {
    const auto pulse = [](const Point<2> &x) {
      return (1 - 250 * x.square()) * std::exp(-250 * x.square());
    };
    VectorTools::interpolate(MappingFE<2>(FE_SimplexP<2>(1)), dof_handler,
                             ScalarFunctionFromFunctionObject<2>(pulse), u);
  }

  void advance(double duration) {
    const tetwave::WaveOperator<2> op(dof_handler, tetwave::Material<2>::acoustic(1, 1));
    const auto n_steps = static_cast<unsigned>(duration / (0.9 * op.stable_step(4))) + 1;
    tetwave::WaveStepper<2> stepper(op, {4, duration / n_steps});
    stepper.set_initial_values(u, velocity);
    stepper.advance(n_steps);
    stepper.get_solution(u);
    stepper.get_velocity(velocity);
  }

  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  Vector<double> u;
  Vector<double> velocity;
};

// Marks the coarse cells that the wave can reach from some points before the next mesh.
void mark_near(const std::vector<Point<2>> &points, double reach, Triangulation<2> &coarse) {
  for (const auto &cell : coarse.active_cell_iterators()) {
    cell->clear_refine_flag();
    if (std::any_of(points.begin(), points.end(), [&, centre = cell->center()](const Point<2> &x) {
          return x.distance(centre) < reach;
        }))
      cell->set_refine_flag();
  }
}

// The centres of the cells in which the field has more than 2% of its peak.
std::vector<Point<2>> front_of(const Stage &stage) {
  std::vector<Point<2>> centres;
  const double threshold = 0.02 * stage.u.linfty_norm();
  Vector<double> values(stage.dof_handler.get_fe().n_dofs_per_cell());
  for (const auto &cell : stage.dof_handler.active_cell_iterators()) {
    cell->get_dof_values(stage.u, values);
    if (values.linfty_norm() > threshold)
      centres.push_back(cell->center());
  }
  return centres;
}

int main() try {
  // The pulse starts in a corner, whose walls mirror it.
  Triangulation<2> coarse;
  GridGenerator::subdivided_hyper_cube_with_simplices(coarse, 20, 0, 2);
  mark_near({Point<2>()}, 3 * interval, coarse);
  auto stage = std::make_unique<Stage>(coarse);
  stage->set_pulse();

  for (unsigned k = 1; k <= n_intervals; ++k) {
    if (k > 1) { // each mesh is made from the coarse one, so it gets coarser behind the front
      mark_near(front_of(*stage), 1.3 * interval, coarse);
      auto next = std::make_unique<Stage>(coarse);
      const tetwave::FieldTransfer<2> transfer(stage->dof_handler, next->dof_handler);
      transfer.interpolate(stage->u, next->u);
      transfer.interpolate(stage->velocity, next->velocity);
      stage = std::move(next);
    }
    stage->advance(interval);
    tetwave::write_vtu(stage->dof_handler, stage->u, "u", "front-" + std::to_string(k), 3);
    std::cout << "time " << k * interval << ": " << stage->u.size() << " unknowns\n";
  }

  // The check is one run on a mesh that is fine everywhere.
  coarse.set_all_refine_flags();
  Stage uniform(coarse);
  uniform.set_pulse();
  uniform.advance(n_intervals * interval);
  Vector<double> difference(uniform.u.size());
  tetwave::FieldTransfer<2>(stage->dof_handler, uniform.dof_handler)
      .interpolate(stage->u, difference);
  difference -= uniform.u;
  std::cout << "difference " << difference.l2_norm() / uniform.u.l2_norm() << " from "
            << uniform.u.size() << " unknowns\n";
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
