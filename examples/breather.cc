// A breather of the sine-Gordon equation u'' - div grad u + sin u = 0, on a strip whose ends are
// open. docs/breather.md shows the result.

#include <tetwave/wave.h>

#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <fstream>
#include <iostream>

using namespace dealii;
using Values = Vector<double>;

constexpr double omega = 0.6;
constexpr double end_time = 100;

// The exact breather swings in its place for ever.
double breather(double x, double time) {
  const double decay = std::sqrt(1 - omega * omega);
  return 4 * std::atan(decay / omega * std::sin(omega * time) / std::cosh(decay * x));
}

// With a `kick` other than 1 the start is no breather, and sheds waves until it is one.
void run(double kick, const std::string &file) {
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_rectangle_with_simplices(triangulation, {100, 1}, {-25, 0},
                                                           {25, 0.5});
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(tetwave::FE_SimplexMassLumped<2>("ML3n12"));
  const tetwave::WaveOperator<2> op(dof_handler, tetwave::Material<2>::acoustic(1, 1));

  // The cells beyond x = -20 and x = 20 become a perfectly matched layer. Only waves with an
  // angular frequency above 1 travel.
  tetwave::WaveStepper<2>::AdditionalData data;
  data.order = 4;
  data.step = 0.05;
  data.pml_outside = BoundingBox<2>({Point<2>(-20, -1), Point<2>(20, 1)});
  data.pml_frequency = 1 / (2 * numbers::PI);
  tetwave::WaveStepper<2> stepper(op, data);

  // The mass matrix is diagonal, so the integrals of -sin u are one product for each node.
  Values mass;
  op.get_mass_diagonal(mass);
  stepper.add_term<Values>([&](double /*time*/, const Values &u, Values &load) {
    for (unsigned i = 0; i < u.size(); ++i)
      load[i] = -mass[i] * std::sin(u[i]);
  });

  Values u(op.m());
  Values velocity(op.m());
  VectorTools::interpolate(MappingFE<2>(FE_SimplexP<2>(1)), dof_handler,
                           ScalarFunctionFromFunctionObject<2>([&](const Point<2> &x) {
                             return kick * 3.2 / std::cosh(0.8 * x[0]);
                           }),
                           velocity);
  stepper.set_initial_values(u, velocity);

  // Each row of the file is the field along the strip at one time.
  std::vector<Point<2>> points;
  for (int k = -125; k <= 125; ++k)
    points.emplace_back(0.2 * k, 0.25);
  const tetwave::PointEvaluator<2> line(dof_handler, points);
  std::ofstream rows(file);
  double distance = 0;
  while (stepper.time() < end_time) {
    stepper.advance(5);
    stepper.get_solution(u);
    const std::vector<Values> values = line.values(u);
    for (std::size_t k = 0; k < points.size(); ++k) {
      rows << values[k][0] << (k + 1 < points.size() ? ',' : '\n');
      distance =
          std::max(distance, std::abs(values[k][0] - breather(points[k][0], stepper.time())));
    }
  }
  if (kick == 1)
    std::cout << "kick " << kick << ": at most " << distance << " from the exact breather\n";
}

int main() try {
  run(1, "breather.csv");
  run(0.7, "shedding.csv");
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
