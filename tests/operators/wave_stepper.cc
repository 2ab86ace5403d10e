#include <support/boxes.h>

#include <base/bytes.h>
#include <tetwave/mesh/bloch_constraints.h>
#include <tetwave/simulation/simulation.h>

#include <boost/archive/iterators/binary_from_base64.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/multigrid/mg_transfer_global_coarsening.h>

namespace tetwave::test {
namespace {

using namespace dealii;
using Values = Vector<double>;
using Stepper = WaveStepper<3>;

const Source<3> source{{0.3, 0.45, 0.6},
                       {1, -2, 0.5},
                       {{{0.1, 0.2, 0}, {0.2, 0, 0.1}, {0, 0.1, -0.3}}},
                       Wavelet::ricker(2, 0.2)};
const std::vector<Receiver<3>> receivers{{"a", {0.5, 0.5, 0.5}}, {"b", {0.2, 0.7, 0.9}}};

double distance(const std::vector<double> &values, const std::vector<double> &reference) {
  return relative_distance(Values(values.begin(), values.end()),
                           Values(reference.begin(), reference.end()));
}

TEST(WaveStepper, GivesTheTracesOfSimulation) {
  start_mpi();
  for (const auto &[name, m] :
       {std::pair{"ML3n32", 1U}, {"ML2n15", 3U}, {"DG2a", 3U}, {"ML1", 1U}}) {
    Box box(name, m, 3);
    box.shuffle_dofs();
    SimulationSetup<3> setup;
    setup.method = name;
    setup.materials = {MaterialRegion<3>([m = m](const Coordinates<3> &x) {
      return graded(m, {x[0], x[1], x[2]});
    })};
    setup.boundaries.by_tag = {{"0", Boundary::dirichlet}, {"3", Boundary::absorbing}};
    setup.sources = {source};
    setup.receivers = receivers;
    setup.time.end_time = 0.7;
    Simulation<3> simulation(SimulationMesh<3>::from_triangulation(*box.triangulation), setup);
    simulation.run();

    const WaveOperator<3> op(box.handler, smoothly_graded(m), {{0}});
    EXPECT_TRUE(is_close(op.stable_step(), simulation.stable_step(), 0.003)) << name;
    Stepper stepper(op, {0, simulation.step(), {3}, {source}, receivers});
    stepper.advance(simulation.n_steps());
    const std::vector<double> traces = simulation.traces().values;
    const std::vector<double> last(traces.end() - 2 * m, traces.end());
    EXPECT_LT(distance(stepper.receiver_values(), last), 1e-9) << name;
    EXPECT_TRUE(is_close(stepper.energy(), simulation.energy(), 1e-9)) << name;

    Values solution(op.m());
    stepper.get_solution(solution);
    EXPECT_TRUE(
        is_close(PointEvaluator<3>(box.handler, {{0.2, 0.7, 0.9}}).values(solution)[0][m - 1],
                 last.back(), 1e-8))
        << name;
  }
}

TEST(WaveStepper, KeepsItsOrderWithAUsersRightHandSide) {
  // The solution is shape * sin(omega t + 1), for a load of (A - omega^2 M) times that.
  constexpr double omega = 9;
  for (const char *name : {"ML1", "DG1b"}) {
    const Box box(name, 1, 1);
    const WaveOperator<3> op(box.handler, Material<3>::acoustic(1, 0.2));
    const auto shape = box.rough<Values>();
    Values load(op.m());
    Values inertia;
    op.vmult(load, shape);
    op.get_mass_diagonal(inertia);
    inertia.scale(shape);
    load.add(-omega * omega, inertia);
    const auto scaled = [](Values values, double factor) { return values *= factor; };
    for (const unsigned order : {2, 4, 6}) {
      const auto error = [&](unsigned n_steps) {
        Stepper stepper(op, {order, 1.0 / n_steps, {}, {}, {}});
        stepper.set_initial_values(scaled(shape, std::sin(1)), scaled(shape, omega * std::cos(1)));
        unsigned n_calls = 0;
        stepper.add_right_hand_side<Values>([&](double time, Values &values) {
          EXPECT_NEAR(time, n_calls++ * stepper.step(), 1e-12);
          values.add(std::sin(omega * time + 1), load);
        });
        stepper.advance(n_steps);
        Values solution(op.m());
        stepper.get_solution(solution);
        return relative_distance(solution, scaled(shape, std::sin(omega + 1)));
      };
      EXPECT_GT(std::log2(error(200) / error(400)), order - 0.2) << name << ' ' << order;
    }
  }
}

TEST(WaveStepper, TakesASourceAsALoadToo) {
  for (const char *name : {"ML3n32", "DG2b"}) {
    const Box box(name, 3, 2);
    const WaveOperator<3> op(box.handler, smoothly_graded(3));
    Stepper direct(op, {0, 0, {}, {source}, receivers});
    Stepper by_load(op, {0, 0, {}, {}, receivers});
    Values load(op.m());
    std::vector<Tensor<1, 3>> moment;
    for (const Coordinates<3> &row : source.moment)
      moment.emplace_back(Point<3>(row[0], row[1], row[2]));
    PointEvaluator<3>(box.handler, {{0.3, 0.45, 0.6}}).add_source(load, 0, {1, -2, 0.5}, moment);
    by_load.add_load(load, source.wavelet);
    direct.advance(30);
    by_load.advance(30);
    EXPECT_LT(distance(by_load.receiver_values(), direct.receiver_values()), 1e-9) << name;
  }
}

TEST(WaveStepper, CarriesAWaveAroundAPeriodicBoxBetweenHeldWalls) {
  // A travelling wave on top of the static solution 2 + 3 z.
  const Box box("ML4n65", 1, 4);
  const double omega = std::sqrt(5.0) * numbers::PI;
  const auto field = [&](double time, double offset) {
    return box.interpolant<Values>(ScalarFunctionFromFunctionObject<3>([=](const Point<3> &x) {
      return offset * (2 + 3 * x[2]) +
             std::sin(numbers::PI * x[2]) * std::cos(2 * numbers::PI * x[0] - omega * time);
    }));
  };
  AffineConstraints<double> constraints;
  for (const unsigned id : {4, 5})
    VectorTools::interpolate_boundary_values(linear_mapping(), box.handler, id,
                                             Functions::ConstantFunction<3>(id == 4 ? 2 : 5),
                                             constraints);
  make_periodicity_constraints(box.handler, {{0, 1}, {2, 3}}, constraints);
  constraints.close();
  Stepper stepper(WaveOperator<3>(box.handler, constraints, Material<3>::acoustic(1, 1)),
                  {0, 0, {}, {}, {{"wall", {0.3, 0.3, 1}}}});
  Values velocity = field(numbers::PI / 2 / omega, 0);
  stepper.set_initial_values(field(0, 1), velocity *= omega);
  stepper.advance(100);
  Values solution(velocity.size());
  stepper.get_solution(solution);
  EXPECT_GT(stepper.time(), 0.3);
  EXPECT_LT((solution -= field(stepper.time(), 1)).linfty_norm(), 0.01);
  EXPECT_NEAR(stepper.receiver_values()[0], 5, 1e-9);
}

TEST(WaveStepper, RefusesBadInput) {
  const Box box("ML2n15", 1, 1);
  const WaveOperator<3> op(box.handler, Material<3>::acoustic(1, 1), {{0}});
  EXPECT_TRUE(refuses([&] { Stepper(op, {0, 1.01 * op.stable_step(), {}, {}, {}}); }, "limit"));
  EXPECT_TRUE(refuses([&] { Stepper(op, {0, 0, {0}, {}, {}}); }, "both"));
  EXPECT_TRUE(refuses([&] { Stepper(op, {0, 0, {7}, {}, {}}); }, "boundary id 7"));
  EXPECT_TRUE(refuses([&] { Stepper(op, {0, 0, {}, {}, {{"far", {2, 0, 0}}}}); }, "'far'"));
  Stepper stepper(op);
  stepper.add_right_hand_side<Values>([](double time, Values &load) { load[3] = std::log(time); });
  EXPECT_TRUE(refuses([&] { stepper.advance(); }, "entry 3 of the right-hand side at time 0"));
}

TEST(WaveStepper, WarnsLikeASimulation) {
  const Box box("ML2n15", 1, 2);
  const WaveOperator<3> op(box.handler, Material<3>::acoustic(1, 1));
  const Source<3> source{{0.3, 0.4, 0.6}, {1}, {}, Wavelet::ricker(0.2, 6)};
  EXPECT_TRUE(Stepper(op, {0, 0, {0}, {source}, {}}).warnings().empty());
  Stepper stepper(op, {0, 0, {0}, {source}, {{"", source.position}}});
  stepper.add_load(Values(box.handler.n_dofs()), Wavelet::smooth_step(0.2, 6));
  const Warnings warnings = stepper.warnings();
  ASSERT_EQ(warnings.size(), 2U);
  EXPECT_EQ(warnings[0].kind, "receiver-at-source");
  EXPECT_EQ(warnings[1].kind, "static-offset");
}

/// Numbers that depend on every part of the public classes, and on no numbering.
std::vector<double> outcome(const Method<3> &method, unsigned m, Spread spread,
                            unsigned n_threads) {
  Box box(method, m, 6, spread);
  if (n_threads == 1)
    box.shuffle_dofs();
  else
    renumber_for_wave_operator(box.handler, n_threads);
  AffineConstraints<double> constraints;
  if (method.is_mass_lumped()) {
    VectorTools::interpolate_boundary_values(
        linear_mapping(), box.handler, 4, Functions::ConstantFunction<3>(0.5, m), constraints,
        box.handler.get_fe().component_mask(FEValuesExtractors::Scalar(0)));
    if (m == 1)
      make_periodicity_constraints(box.handler, {{0, 1}, {2, 3}}, constraints);
  }
  constraints.close();
  const WaveOperator<3> op(box.handler, constraints, m == 1 ? smoothly_graded(m) : layered(m),
                           {method.is_mass_lumped() ? Ids() : Ids{4}, method.penalty(), n_threads});
  const Stepper::AdditionalData data{4, 0.002, {5}, {source}, receivers};
  Distributed u = box.rough(1);
  Distributed v = box.rough(2);
  Distributed image = box.vector();
  op.apply_inverse_mass(u, u); // which makes it periodic, whichever side leads
  op.apply_inverse_mass(v, v);
  op.with_inverse_mass().vmult(image, u);
  std::vector<double> numbers{image * v};
  op.vmult(image, u);
  numbers.push_back(image * v);

  const auto assemble = [load = box.rough(3)](double time, Distributed &values) {
    values.add(std::cos(9 * time), load);
  };
  Stepper first(op, data);
  first.add_right_hand_side<Distributed>(assemble);
  first.set_initial_values(u, v);
  first.advance(6);
  Stepper second(op, data);
  second.add_right_hand_side<Distributed>(assemble);
  if (spread == Spread::serial) {
    second = std::move(first);
  } else {
    first.get_solution(u);
    first.get_previous_solution(v);
    second.resume(u, v, first.n_steps_done());
  }
  second.advance(6);
  second.get_solution(u);
  const PointEvaluator<3> points(box.handler, {{0.5, 0.5, 0.5}, {0.9, 0.1, 0.33}});
  image = 0;
  points.add_source(image, 0, std::vector<double>(m, 1));
  numbers.insert(numbers.end(), {second.energy(), second.receiver_values().back(), image * u,
                                 points.gradients(u)[1][0][2], op.largest_eigenvalue()});
  return numbers;
}

TEST(OnAnyRanks, OperatorStepperAndRestartAgreeWithOneRank) {
  start_mpi();
  for (const auto &[name, m] :
       {std::pair{"ML3n32", 1U}, {"ML2n15", 3U}, {"DG2b", 1U}, {"DG1a", 3U}, {"ML1", 3U}}) {
    const std::vector<double> expected = outcome(name, m, Spread::serial, 1);
    for (const auto &[spread, n_threads] : {std::pair{Spread::shared, 2U},
                                            {Spread::shared_with_artificial, 1U},
                                            {Spread::fully_distributed, 1U},
                                            {Spread::fully_distributed, 2U}}) {
      const std::vector<double> numbers = outcome(name, m, spread, n_threads);
      for (std::size_t k = 0; k < numbers.size(); ++k)
        EXPECT_TRUE(is_close(numbers[k], expected[k], k + 1 == numbers.size() ? 0.005 : 1e-9))
            << name << ' ' << static_cast<int>(spread) << ' ' << k;
    }
  }
}

TEST(OnAnyRanks, MultigridTransfersAVectorField) {
  start_mpi();
  const Box coarse("ML3n32", 3, 2, Spread::shared);
  Box fine("ML3n32", 3, 2, Spread::shared);
  fine.triangulation->refine_global();
  fine.handler.distribute_dofs(coarse.handler.get_fe());
  MGTwoLevelTransfer<3, Distributed> levels;
  levels.reinit(fine.handler, coarse.handler);
  const PowerSolution cubic(Material<3>::elastic(1, 2, 1), 3);
  Distributed up = fine.vector();
  levels.prolongate_and_add(up, coarse.interpolant(cubic));
  EXPECT_LT(relative_distance(up, fine.interpolant(cubic)), 1e-10);
  Distributed down = coarse.vector();
  levels.restrict_and_add(down, fine.rough());
  EXPECT_TRUE(is_close(down * coarse.interpolant(cubic), up * fine.rough(), 1e-10));
  levels.interpolate(down, up);
  EXPECT_LT(relative_distance(down, coarse.interpolant(cubic)), 1e-10);
}

TEST(OnAnyRanks, ARenumberingMovesEachUnknownAsAsked) {
  start_mpi();
  for (const Spread spread :
       {Spread::shared, Spread::shared_with_artificial, Spread::fully_distributed}) {
    Box box("ML4n60", 1, 3, spread);
    for (unsigned round = 0; round < 2; ++round) {
      const Distributed before = box.rough();
      const DofIndices numbers = box.shuffle_dofs();
      orient_edge_dofs(box.handler);
      Distributed moved = box.vector();
      for (std::size_t i = 0; i < numbers.size(); ++i)
        moved(numbers[i]) = before.local_element(i);
      EXPECT_LT(relative_distance(moved, box.rough()), 1e-12);
    }
  }
}

template <typename Number>
std::vector<Number> vtu_array(const std::string &file, const std::string &name) {
  namespace iterators = boost::archive::iterators;
  using Decoder = iterators::transform_width<iterators::binary_from_base64<const char *>, 8, 6>;
  const std::size_t first = file.find('>', file.find("Name=\"" + name)) + 1;
  const std::string bytes{Decoder(&file[first]), Decoder(&file[file.find('<', first)])};
  std::string_view rest = bytes;
  std::vector<Number> numbers;
  internal::unpack(rest, numbers);
  return numbers;
}

TEST(OnAnyRanks, WritesHighOrderPictures) {
  start_mpi();
  const Box box("ML3n32", 3, 2, Spread::fully_distributed);
  std::string folder;
  const Workspace space;
  internal::broadcast(MPI_COMM_WORLD, folder = space / "u");
  const PowerSolution exact(Material<3>::elastic(1, 2, 1), 3);
  const std::filesystem::path file =
      write_vtu(box.handler, box.interpolant(exact), "a<b", folder, 3);
  EXPECT_TRUE(contains(contents(file), "Name=\"a&lt;b\" NumberOfComponents=\"3\""));
  const bool alone = internal::n_ranks(MPI_COMM_WORLD) == 1;
  const std::string piece =
      contents(alone ? file.string()
                     : folder + "." + std::to_string(internal::rank_in(MPI_COMM_WORLD)) + ".vtu");
  const std::vector<double> points = vtu_array<double>(piece, "points");
  const std::vector<float> values = vtu_array<float>(piece, "a&lt;b");
  ASSERT_EQ(values.size(), points.size());
  EXPECT_EQ(internal::sum_over(MPI_COMM_WORLD, values.size()), 48 * 20 * 3);
  for (std::size_t k = 0; k < values.size(); ++k)
    EXPECT_NEAR(values[k],
                exact.value(internal::to_point(internal::Vec3(&points[k - k % 3])), k % 3), 1e-5);
}

TEST(WaveStepper, PeriodicSidesMustMatch) {
  const Box box("ML2n15", 1, 2);
  AffineConstraints<double> constraints;
  const auto join = [&](unsigned first, unsigned second) {
    return [&, first, second] {
      make_periodicity_constraints(box.handler, {{first, second}}, constraints);
    };
  };
  EXPECT_TRUE(refuses(join(0, 2), "has no image"));
  EXPECT_TRUE(refuses(join(0, 8), "boundary id 8"));
  EXPECT_EQ(constraints.n_constraints(), 0U);
}

TEST(WaveStepper, RefusesAChangedMaterialAndNamesOtherMisfits) {
  start_mpi();
  Box box("ML2n15", 1, 2);
  double speed = 1;
  const auto materials =
      MaterialMap<3>::by_cell([&](const auto &) { return Material<3>::acoustic(1, speed); });
  const WaveOperator<3> op(box.handler, materials);
  EXPECT_GT(Stepper(op).step(), 0);
  speed = 2;
  EXPECT_TRUE(refuses([&] { Stepper{op}; }, "make a new WaveOperator"));

  Triangulation<3> cube;
  GridGenerator::hyper_cube(cube);
  DoFHandler<3> on_cube(cube);
  on_cube.distribute_dofs(FE_Q<3>(2));
  AffineConstraints<std::complex<double>> constraints;
  const PeriodicCell<3> cell({{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}});
  EXPECT_TRUE(refuses(
      [&] {
        make_bloch_constraints<3>(on_cube, cell, {1, 0, 0}, constraints);
      },
      "only tetrahedra"));
}

} // namespace
} // namespace tetwave::test
