#include <benchmarks/benchmarks.h>

#include <mesh/dealii_geometry.h>
#include <mesh/triangulation.h>
#include <physics/local_assembler.h>
#include <simulation/boundaries/pml.h>
#include <tetwave/wave.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/grid/grid_generator.h>

namespace tetwave::benchmark {

using internal::Json;

namespace {

/// The stepper gets the cells that the simulation has, with those of its layer.
Json time_features(bool elastic, bool layer, bool loss, Precision precision) {
  const Material<3> material =
      elastic ? Material<3>::elastic(1, 1.8, 1) : Material<3>::acoustic(1, 1);
  SimulationSetup<3> setup;
  setup.method = "ML3n32";
  setup.materials = {material};
  if (loss)
    setup.materials[0].set_quality({40, 40});
  setup.boundaries.others = layer ? Boundary::pml : Boundary::absorbing;
  setup.sources = {{{0.5, 0.5, 0.5}, {1, 0, 0}, {}, Wavelet::ricker(4, 0.3)}};
  setup.time.end_time = 1000;
  setup.time.order = 4;
  setup.precision = precision;
  setup.n_threads = 1;
  const unsigned n = layer ? 8 : 14;
  const auto mesh = SimulationMesh<3>::box({0, 0, 0}, {1, 1, 1}, {n, n, n});
  Simulation<3> simulation(mesh, setup);

  const auto given = std::make_shared<const internal::MeshPart>(mesh.data());
  dealii::Triangulation<3> triangulation;
  internal::fill_triangulation(*with_layer(given, pml_faces(*given, setup), setup).part,
                               triangulation);
  dealii::DoFHandler<3> handler(triangulation);
  handler.distribute_dofs(*internal::make_element(setup.method, material.n_components()));
  WaveStepper<3>::AdditionalData data{4, 0, {}, setup.sources};
  data.precision = precision;
  if (layer)
    data.pml_outside = dealii::BoundingBox<3>({dealii::Point<3>(), dealii::Point<3>(1, 1, 1)});
  else
    data.absorbing_ids = {0};
  if (loss)
    data.quality = [](const auto &) { return Quality{40, 40}; };
  WaveStepper<3> stepper(WaveOperator<3>(handler, material), data);

  const std::vector<double> seconds =
      median_seconds({[&] { simulation.advance(2); }, [&] { stepper.advance(2); }}, 15);
  return {{"model", elastic ? "elastic" : "acoustic"},
          {"layer", layer},
          {"attenuation", loss},
          {"single", precision == Precision::single_precision},
          {"cells", triangulation.n_active_cells()},
          {"share_of_simulations_rate", seconds[0] / seconds[1]}};
}

/// Between two meshes, with the location of the points.
template <int dim>
Json time_transfer(const std::string &name, unsigned n) {
  std::array<dealii::Triangulation<dim>, 2> meshes;
  std::array<dealii::DoFHandler<dim>, 2> handlers;
  std::array<dealii::Vector<double>, 2> fields;
  for (const unsigned k : {0, 1}) {
    dealii::GridGenerator::subdivided_hyper_cube_with_simplices(meshes[k], n - k);
    handlers[k].reinit(meshes[k]);
    handlers[k].distribute_dofs(FE_SimplexMassLumped<dim>(name));
    fields[k].reinit(handlers[k].n_dofs());
  }
  std::vector<dealii::Point<dim>> nodes(handlers[1].n_dofs());
  dealii::DoFTools::map_dofs_to_support_points(dealii::MappingFE<dim>(dealii::FE_SimplexP<dim>(1)),
                                               handlers[1], nodes);
  const std::vector<double> seconds = median_seconds(
      {[&] { FieldTransfer<dim>(handlers[0], handlers[1]).interpolate(fields[0], fields[1]); },
       [&] { PointEvaluator<dim>(handlers[0], nodes).values(fields[0]); }},
      5);
  return {{"method", name},
          {"nodes", nodes.size()},
          {"FieldTransfer_seconds", seconds[0]},
          {"PointEvaluator_seconds", seconds[1]}};
}

} // namespace

Json time_open_stepper() {
  Json all = {time_transfer<2>("ML3n12", 46), time_transfer<3>("ML3n32", 8)};
  for (const bool elastic : {false, true})
    for (const auto &[layer, loss, precision] :
         {std::tuple{true, false, Precision::double_precision},
          {false, true, Precision::double_precision},
          {false, false, Precision::single_precision},
          {true, true, Precision::single_precision}})
      all.push_back(time_features(elastic, layer, loss, precision));
  return {{"rows", all}};
}

} // namespace tetwave::benchmark
