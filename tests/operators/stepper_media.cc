// The layer, attenuation, fluids, local steps and single precision on a user's DoFHandler.

#include <support/planes.h>

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>

namespace tetwave::test::media {
namespace {

using namespace dealii;
using Data = WaveStepper<2>::AdditionalData;

Material<2> plain(unsigned n_components) {
  return n_components == 1 ? Material<2>::acoustic(1.3, 1) : Material<2>::elastic(1.3, 1.7, 1);
}

Data shot(double step = 0) {
  Data data{4, step};
  data.sources = {{{0.23, 0.11}, {1, -0.6}, {}, Wavelet::ricker(1, 1.1)}};
  data.receivers = {{"a", {0.9, 0.8}}, {"b", {-0.8, 0.3}}, {"c", {0.1, -0.95}}};
  return data;
}

const BoundingBox<2> inner({PlanePoint(-1, -1), PlanePoint(1, 1)});

/// Makes the cells of the layer unlike sheets.
void roughen(PlanePoint &x) {
  if (const double far = std::max(std::abs(x[0]), std::abs(x[1])); far > 1.01 && far < 2.19)
    x += 0.04 * Tensor<1, 2>({std::sin(91 * x[0] + 53 * x[1]), std::cos(71 * x[0] - 37 * x[1])});
}

TEST(OnAnyRanks, TheLayerOnAUsersCellsIsLikeOpenSpace) {
  for (const unsigned m : {1, 2})
    for (const auto &kind : {std::pair{"ML3n12", false}, {"ML3n12", true}, {"DG3b", false}}) {
      const bool rough = kind.second;
      const auto traces = [&](double size, Data &data) {
        const Sheet sheet(rectangle({-size, -size}, {size, size}, 0.2, rough ? roughen : nullptr),
                          kind.first, m);
        data.sources[0].wavelet = Wavelet::ricker(0.625, 1.8); // the shortest waves have 3.2 cells
        WaveStepper<2> stepper(WaveOperator<2>(sheet.handler, plain(m)), data);
        EXPECT_EQ(warning_kinds(stepper.warnings()), "");
        data.step = stepper.step();
        return record(stepper, static_cast<unsigned>((m == 1 ? 9 : 6) / data.step));
      };
      Data data = shot();
      const Vector<double> expected = traces(6, data);
      data.pml_outside = inner;
      const double error = relative_distance(traces(2.2, data), expected);
      std::cout << m << (rough ? " components, uneven cells: " : " components, sheets: ") << error
                << '\n';
      EXPECT_LT(error, rough ? 5e-3 : 3e-4);
    }
}

TEST(StepperMedia, TheLayerStaysQuietForLong) {
  for (const unsigned m : {1, 2})
    for (const double top : {1.0, 2.2}) { // with a free surface, and without
      const Sheet sheet(rectangle({-2.2, -2.2}, {2.2, top}, 0.2,
                                  [&](PlanePoint &x) {
                                    if (x[1] < top - 0.01)
                                      roughen(x);
                                  }),
                        "ML2n7", m);
      Data data = shot();
      data.pml_outside = inner;
      WaveStepper<2> stepper(WaveOperator<2>(sheet.handler, plain(m)), data);
      const auto steps_in = [&](double time) {
        return static_cast<unsigned>(time / stepper.step());
      };
      const double peak = record(stepper, steps_in(5)).linfty_norm();
      stepper.advance(steps_in(25));
      for (unsigned k = 0; k < 6; ++k) {
        stepper.advance(steps_in(25));
        EXPECT_LT(record(stepper, steps_in(2)).linfty_norm(), 1e-3 * peak)
            << m << ' ' << top << ' ' << k;
      }
    }
}

TEST(OnAnyRanks, AStandingWaveDecaysAsQOrTheDampingSays) {
  constexpr double omega = 2 * M_PI;
  constexpr double quality = 40;
  for (const auto &[name, m] : {std::pair{"ML3n12", 1U}, {"ML3n12", 2U}, {"DG3b", 2U}})
    for (const bool by_q : {true, false}) {
      // Without Poisson's effect, a P wave along x meets the free sides.
      const Sheet sheet(rectangle({0, 0}, {1, 0.25}, 0.125), name, m);
      const WaveOperator<2> op(sheet.handler,
                               m == 1 ? plain(1) : Material<2>::elastic(1.3, 1, std::sqrt(0.5)));
      Data data{4, 0.002};
      data.receivers = {{"end", {0, 0.1}}};
      data.attenuation = {1, {0.2, 5}, 0.002};
      if (by_q)
        data.quality = [](const auto &) { return Quality{quality, quality}; };
      else
        data.damping = [](const auto &, const PlanePoint &) { return omega / quality; };
      WaveStepper<2> stepper(op, data);
      stepper.set_initial_values(sheet.vector(),
                                 sheet.interpolant([](const PlanePoint &x, unsigned a) {
                                   return a == 0 ? std::cos(omega * x[0]) : 0;
                                 }));
      const auto swing = [&](unsigned n_steps) { // from a crest to a trough, so that creep cancels
        stepper.advance(n_steps);
        const double crest = stepper.receiver_values()[0];
        stepper.advance(250);
        return crest - stepper.receiver_values()[0];
      };
      // At constant Q, energy travels faster than phase by 1 / (pi Q).
      const double in_five_periods = 5 * M_PI / quality / (by_q ? 1 - 1 / (M_PI * quality) : 1);
      const double early = swing(1125);
      EXPECT_TRUE(is_close(std::log(early / swing(2250)), in_five_periods, by_q ? 0.01 : 1e-3))
          << name << m << by_q;
    }
}

template <int dim>
void add_water(DoFHandler<dim> &handler, const std::string &name) {
  const FE_SimplexMassLumped<dim> lumped(name);
  const FE_Nothing<dim> nothing(tetwave::internal::reference_simplex<dim>());
  for (const auto &cell : handler.active_cell_iterators())
    if (cell->is_locally_owned())
      cell->set_active_fe_index(cell->material_id());
  handler.distribute_dofs(hp::FECollection<dim>(FESystem<dim>(lumped, dim, nothing, 1),
                                                FESystem<dim>(nothing, dim, lumped, 1)));
}

TEST(OnAnyRanks, WaterAndLossGiveTheTracesOfSimulation) {
  start_mpi();
  const auto rock = Material<3>::elastic(2, 2, 1.1);
  const auto water = Material<3>::fluid(1, 0.9);
  Triangulation<3> serial;
  fill_box(serial, 4);
  SimulationSetup<3> setup;
  setup.method = "ML3n32";
  setup.materials = {MaterialRegion<3>(rock, {"0"}).set_quality({30, 20}),
                     MaterialRegion<3>(water, {"1"}).set_quality({50, 0})};
  setup.boundaries.others = Boundary::absorbing;
  setup.sources = {{{0.4, 0.45, 0.8}, {}, {}, Wavelet::ricker(2, 0.5), 1},
                   {{0.6, 0.45, 0.3}, {1, 2, 3}, {}, Wavelet::ricker(2, 0.5)}};
  setup.receivers = {{"in rock", {0.3, 0.6, 0.2}}, {"in water", {0.7, 0.3, 0.7}}};
  setup.time.end_time = 0.9;
  setup.time.order = 4;
  Simulation<3> simulation(SimulationMesh<3>::from_triangulation(serial), setup);
  simulation.run();
  const std::vector<double> traces = simulation.traces().values;

  const auto mesh = make_box_triangulation(4, Spread::shared_with_artificial);
  DoFHandler<3> handler(*mesh);
  add_water(handler, "ML3n32");
  WaveOperator<3>::AdditionalData parts;
  const auto materials = MaterialMap<3>::by_id({{0, rock}, {1, water}});
  EXPECT_TRUE(refuses([&] { WaveOperator<3>(handler, materials, parts); }, "first_component"));
  parts.potential_component = 3;
  EXPECT_TRUE(
      refuses([&] { WaveOperator<3>(handler, rock, parts); }, "FE_Nothing for the potential"));
  const WaveOperator<3> op(handler, materials, parts);
  WaveStepper<3>::AdditionalData data{
      4, simulation.step(), {0, 1, 2, 3, 4, 5}, setup.sources, setup.receivers};
  data.quality = [](const auto &cell) {
    return cell->material_id() == 0 ? Quality{30, 20} : Quality{50, 0};
  };
  WaveStepper<3> stepper(op, data);
  EXPECT_LT(relative_distance(record(stepper, simulation.n_steps()),
                              Vector<double>(traces.begin() + 6, traces.end())),
            1e-8);
  Distributed x = vector_for(handler);
  EXPECT_TRUE(refuses([&] { op.vmult(x, vector_for(handler)); }, "no products"));
}

// A pulse comes straight down through water to rock, where impedances say what is reflected.
TEST(OnAnyRanks, WaterReflectsAtRockOnTriangles) {
  const auto mesh = rectangle({0, -3}, {0.2, 3}, 0.1);
  for (const auto &cell : mesh->cell_iterators())
    cell->set_material_id(cell->center()[1] > 0 ? 1 : 0);
  DoFHandler<2> handler(*mesh);
  add_water(handler, "ML3n12");
  WaveOperator<2>::AdditionalData parts;
  parts.potential_component = 2;
  const WaveOperator<2> op(
      handler,
      MaterialMap<2>::by_id(
          {{0, Material<2>::elastic(2, 1.5, 1.5 / std::sqrt(2))}, {1, Material<2>::fluid(1, 1)}}),
      parts);
  const auto pulse = [](double y) { return std::exp(-20 * (y - 1.2) * (y - 1.2)); };
  std::array start{vector_for(handler), vector_for(handler)};
  for (const unsigned k : {0, 1})
    VectorTools::interpolate(
        hp::MappingCollection<2>(linear_mapping<2>()), handler,
        Formula<2>(3,
                   [&](double, const PlanePoint &x, unsigned a) {
                     return a < 2 ? 0 : pulse(x[1]) * (k == 0 ? 1 : -40 * (x[1] - 1.2));
                   }),
        start[k]);
  WaveStepper<2> stepper(op, {4, 0.004});
  stepper.set_initial_values(start[0], start[1]);
  const double energy = stepper.energy();
  stepper.advance(600);
  stepper.get_solution(start[0]);
  EXPECT_NEAR(PointEvaluator<2>(handler, {{0.1, 1.2}}).values(start[0])[0][2], (3 - 1) / (3 + 1.0),
              1e-3);
  EXPECT_TRUE(is_close(stepper.energy(), energy, 1e-3));
}

/// The square from -2.2 to 2.2, with a few tiny cells.
std::unique_ptr<Triangulation<2>> with_tiny_cells() {
  auto mesh = rectangle({-2.2, -2.2}, {2.2, 2.2}, 0.2);
  for (unsigned k = 0; k < 7; ++k) {
    for (const auto &cell : mesh->active_cell_iterators())
      for (const unsigned v : cell->vertex_indices())
        if (cell->vertex(v).distance({-0.4, -0.4}) < 1e-9)
          cell->set_refine_flag();
    auto finer = empty_mesh<2>();
    refine_by_bisection(*mesh, *finer);
    mesh = std::move(finer);
  }
  return mesh;
}

// Each choice of features is compared with the same equation in plain steps of double precision.
TEST(OnAnyRanks, FeaturesOfTheStepperCombineAndResume) {
  for (unsigned features = 0; features < 16; ++features) {
    SCOPED_TRACE(features);
    const auto has = [&](unsigned bit) { return (features >> bit) % 2 == 1; };
    const unsigned m = has(0) != has(2) ? 2 : 1;
    const Sheet sheet(with_tiny_cells(), "ML2n7", m);
    AffineConstraints<double> constraints;
    if (has(3))
      make_periodicity_constraints(sheet.handler, {{0, 1}}, constraints);
    constraints.close();
    const WaveOperator<2> op(sheet.handler, constraints, plain(m),
                             {{3}, Penalty::sharp, 1 + features % 3});
    Data data = shot();
    if (has(0))
      data.pml_outside =
          has(3) ? BoundingBox<2>({PlanePoint(-HUGE_VAL, -1), PlanePoint(3, HUGE_VAL)}) : inner;
    else
      data.absorbing_ids = {2};
    if (has(1))
      data.quality = [](const auto &cell) {
        return Quality{cell->center()[1] > 0 ? 30.0 : 60, 40};
      };
    if (has(1) != has(2))
      data.damping = [](const auto &, const PlanePoint &x) { return std::max(-x[0], 0.0); };
    Data quick = data;
    quick.local_steps = true;
    quick.precision = has(2) ? Precision::single_precision : Precision::double_precision;
    WaveStepper<2> stepper(op, quick);
    const auto ratio = static_cast<unsigned>(std::ceil(stepper.step() / (0.8 * op.stable_step(4))));
    EXPECT_GT(ratio, 4);
    data.step = stepper.step() / ratio;
    WaveStepper<2> reference(op, data);
    const auto n_steps = static_cast<unsigned>(2.2 / stepper.step());
    stepper.advance(n_steps);
    reference.advance(n_steps * ratio);
    EXPECT_LT(relative_distance(sheet.solution(stepper), sheet.solution(reference)), 5e-3);

    std::stringstream file;
    boost::archive::binary_oarchive(file) << stepper.get_state();
    WaveStepper<2>::State state;
    boost::archive::binary_iarchive(file) >> state;
    WaveStepper<2> resumed(op, quick);
    resumed.set_state(state);
    EXPECT_LT(relative_distance(record(resumed, 40), record(stepper, 40)), has(2) ? 1e-5 : 1e-12);
    EXPECT_TRUE(refuses([&] { reference.set_state(state); }, "whose step is"));
  }
}

TEST(StepperMedia, RefusesOrWarns) {
  const Sheet sheet(rectangle({-1.4, -1}, {1, 1}, 0.2), "ML2n7");
  const WaveOperator<2> op(sheet.handler, plain(1));
  const auto with = [&](const std::function<void(Data &)> &change, const WaveOperator<2> &own) {
    Data data;
    change(data);
    return WaveStepper<2>(own, data);
  };
  const auto refused = [&](const std::string &part, const std::function<void(Data &)> &change) {
    return refuses([&] { with(change, op); }, part);
  };
  const auto layered = [](Data &data) { data.pml_outside = inner; };
  EXPECT_TRUE(refused("every cell", [](Data &data) {
    data.pml_outside = BoundingBox<2>({PlanePoint(-2, -2), PlanePoint(2, 2)});
  }));
  EXPECT_TRUE(refused("no cell", [](Data &data) {
    data.pml_outside = BoundingBox<2>({PlanePoint(5, 5), PlanePoint(6, 6)});
  }));
  EXPECT_TRUE(refused("of cell", [](Data &data) {
    data.quality = [](const auto &) { return Quality{-1, 0}; };
  }));
  EXPECT_TRUE(refused("Reference frequency", [](Data &data) {
    data.quality = [](const auto &) { return Quality{30, 0}; };
  }));
  EXPECT_TRUE(refused("damping must be", [](Data &data) {
    data.damping = [](const auto &, const PlanePoint &x) { return x[0]; };
  }));
  EXPECT_TRUE(refused("start_time", [](Data &data) { data.start_time = std::nan(""); }));
  EXPECT_TRUE(refuses(
      [&] {
        with(layered, WaveOperator<2>(sheet.handler, Material<2>::general(1, 1, {2, 0.5, 0.5, 1})));
      },
      "tilted"));

  WaveStepper<2> thin = with(
      [&](Data &data) {
        layered(data);
        data.receivers = {{"far", {-1.2, 0}}};
      },
      op);
  EXPECT_EQ(warning_kinds(thin.warnings()), "thin-pml receiver-in-pml ");
  EXPECT_TRUE(refuses([&] { thin.resume(sheet.vector(), sheet.vector(), 5); }, "set_state"));
  WaveStepper<2> simple(op, {0, thin.step()});
  EXPECT_TRUE(refuses([&] { thin.set_state(simple.get_state()); }, "missing"));
  EXPECT_TRUE(refuses([&] { simple.set_state(thin.get_state()); }, "another layer"));
}

} // namespace
} // namespace tetwave::test::media
