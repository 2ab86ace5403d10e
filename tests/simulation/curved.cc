#include <support/simulations.h>

#include <mesh/gmsh_reader.h>

namespace tetwave::test {
namespace {

using internal::pi;

Mesh ball(double size, CellShapes shapes) {
  start_mpi();
  const Workspace space;
  space.run(
      fmt::format("gmsh -3 -order 2 $SOURCE/prm/ball.geo -setnumber size {} -o ball.msh", size));
  return Mesh::from_gmsh(space / "ball.msh", shapes);
}

/// Of the lowest mode of the unit ball, from its phase after a run.
double frequency_error(const Mesh &mesh, const std::string &method) {
  SimulationSetup<3> setup = plain_setup(method, false, 1);
  setup.boundaries.others = Boundary::dirichlet;
  setup.time.quick_limit = true;
  setup.receivers = {{"centre", {}}};
  setup.initial_value = [](const Coordinates<3> &x) {
    const double angle = std::max(pi * internal::to_vec3(x).norm(), 1e-9);
    return Coordinates<3>{std::sin(angle) / angle};
  };
  setup.time.end_time = 4.5; // the mode passes through zero
  Simulation<3> simulation(mesh, setup);
  simulation.run();
  // The field's distances from the mode and from its opposite give its share of the mode.
  const auto distance = [&](double sign) {
    return std::pow(simulation.l2_distance([&](const Coordinates<3> &x) {
      return Coordinates<3>{sign * setup.initial_value(x)[0]};
    }),
                    2);
  };
  const double share =
      (distance(-1) - distance(1)) / (distance(-1) + distance(1) - 2 * distance(0)) / 2;
  return std::abs(std::asin(share)) / (4.5 * pi);
}

TEST(Curved, RaisesTheOrderOfAnEigenfrequencyFromTwoToFour) {
  for (const auto &[shapes, method, expected] :
       {std::tuple{CellShapes::as_given, "ML3n32", 2}, {CellShapes::curved, "ML3n32", 4}}) {
    const std::array meshes{ball(0.4, shapes), ball(0.2, shapes)};
    const std::array errors{frequency_error(meshes[0], method), frequency_error(meshes[1], method)};
    const double order = std::log2(errors[0] / errors[1]);
    RecordProperty(std::to_string(expected), fmt::format("{} {} {}", errors[0], errors[1], order));
    EXPECT_NEAR(order, expected, 0.5);
    EXPECT_TRUE(contains(meshes[0].notes().back(), expected == 2 ? "Mesh/Curved" : "are curved"));
  }
  EXPECT_LT(frequency_error(ball(0.5, CellShapes::curved), "DG3a"), 1e-3);
}

TEST(CurvedRuns, CombineWithTheOtherFeatures) {
  const Workspace space;
  space.run("gmsh -3 -order 2 $SOURCE/prm/ball.geo -setnumber size 0.55 -o ball.msh");
  space.write("ball.prm", R"(
    subsection Mesh
      set File = ball.msh
      set Curved = true
    end
    subsection Material
      set Model = elastic
    end
    subsection Source
      set Position = 0.5, 0.1, 0.8
      set Frequency = 1
    end
    subsection Receivers
      set Positions = 0.6, 0, 0.8; 0, 0, 0.5
    end
    subsection Time
      set End time = 1.2
      set Step = 0.004
      set Order = 2
    end)");
  for (const char *method : {"ML2n15", "DG2a"}) {
    const auto traces = [&](const std::string &launcher, const std::string &rest) {
      space.run(
          fmt::format("{} tetwave simulate ball.prm --set Method={} {}", launcher, method, rest));
      return saved_traces(space);
    };
    const std::vector<double> expected = traces("", "");
    EXPECT_LT(relative_difference(traces("mpirun -n 3", "--threads 2"), expected), 1e-9) << method;
    EXPECT_LT(relative_difference(traces("", "--set Solver/Operator=assembled"), expected), 1e-9)
        << method;
    EXPECT_LT(relative_difference(traces("", "--set Solver/Precision=single"), expected), 1e-3)
        << method;
    EXPECT_LT(relative_difference(traces("mpirun -n 2", "--set 'Time/Local steps=true'"), expected),
              1e-2)
        << method;
    traces("", "--set 'Time/End time=0.6' --set 'Output/Checkpoint interval=1'");
    EXPECT_LT(relative_difference(traces("mpirun -n 2", "--resume"), expected), 1e-9) << method;
    std::filesystem::remove_all(space / "output");
  }
  space.run("tetwave simulate ball.prm --set Tolerance=0.2 --set Time/Step=0");
  EXPECT_TRUE(contains(space.json("output/summary.json")["notes"].dump(), "are curved"));
  EXPECT_TRUE(
      space.refuses("tetwave simulate ball.prm --set Mesh/Improve=true", "only one of the two"));
  EXPECT_TRUE(
      space.refuses("tetwave simulate ball.prm --set Mesh/Curved=false", "outside the mesh"));
}

TEST(Curved, RefusesATangledCellByItsNumber) {
  const auto cell = [](double x) {
    return internal::parse_gmsh(
        fmt::format(
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n10\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n"
            "5 {} 0 0\n6 .5 .5 0\n7 0 .5 0\n8 0 0 .5\n9 0 .5 .5\n10 .5 0 .5\n$EndNodes\n"
            "$Elements\n1\n77 11 0 1 2 3 4 5 6 7 8 9 10\n$EndElements\n",
            x),
        true);
  };
  // An edge node that comes within a quarter of the edge of its end folds the edge.
  EXPECT_TRUE(refuses([&] { cell(0.24); }, "cell 77 near (0.25, 0.25, 0.25) is tangled"));
  EXPECT_EQ(cell(0.26).warnings.at(0).kind, "distorted-cell");
  EXPECT_TRUE(cell(0.4).warnings.empty());
  EXPECT_EQ(cell(0.5).warnings.at(0).kind, "no-curved-cells");
}

} // namespace
} // namespace tetwave::test
