#include <support/layers.h>

#include <mesh/gmsh_reader.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

std::string one_cell(const std::string &element, double height = 1) {
  return fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 "
                     "0\n4 0 0 {}\n$EndNodes\n$Elements\n1\n{}\n$EndElements\n",
                     height, element);
}

TEST(Gmsh, EveryFormatGivesTheSameRun) {
  const Layers space;
  const std::string quick = "--set Method=ML2n15";
  const std::vector<double> expected = space.traces(quick);
  for (const char *options : {"-bin", "-format msh22", "-format msh22 -bin", "-save_all",
                              "-save_parametric", "-order 2"}) {
    space.run(fmt::format("gmsh -3 layers.geo {}", options));
    EXPECT_LT(relative_difference(space.traces(quick), expected), 1e-9) << options;
  }
  EXPECT_TRUE(contains(space.json("output/summary.json")["notes"].dump(), "corners"));
}

TEST(Gmsh, UnusableMeshesAreRefused) {
  const Layers space;
  space.run("gmsh -2 layers.geo -o surface.msh; gmsh -3 layers.geo -setnumber "
            "Mesh.SubdivisionAlgorithm 2 -o bricks.msh; head -c 9000 layers.msh > short.msh");
  space.write("flat.msh", one_cell("9 4 2 1 1 1 2 3 4", 0));
  for (const auto &[file, cause] : {std::pair{"surface.msh", "no tetrahedra"},
                                    {"bricks.msh", "hexahedr"},
                                    {"short.msh", "truncated"},
                                    {"flat.msh", "cell 9"},
                                    {"layers.geo", "layers.geo"}})
    EXPECT_TRUE(
        space.refuses(fmt::format("tetwave simulate layers.prm --set Mesh/File={}", file), cause));
  EXPECT_TRUE(space.refuses("tetwave simulate layers.prm --set 'Material/Density=7: 1'", "sand"));
  EXPECT_TRUE(space.refuses("tetwave simulate layers.prm --set Boundary/Dirichlet=interface",
                            "inside the mesh"));
}

TEST(Gmsh, InvertedCellsAreTurned) {
  const TetMesh mesh = parse_gmsh(one_cell("1 4 2 1 1 2 1 3 4"));
  EXPECT_NEAR(mesh.cell(0).signed_volume(), 1.0 / 6, 1e-15);
  EXPECT_TRUE(contains(mesh.notes.at(0), "inverted"));
  EXPECT_TRUE(parse_gmsh(one_cell("1 4 2 1 1 1 2 3 4")).notes.empty());
}

TEST(Gmsh, OtherFormatsOfThatExtensionAreNamed) {
  EXPECT_TRUE(refuses([] { parse_gmsh("(1 \"meshio 5.3.4\")\n(2 3)\n"); }, "ANSYS"));
  EXPECT_TRUE(refuses([] { parse_gmsh("$NOD\n4\n"); }, "format 1.0"));
}

TEST(Gmsh, ATagThatIsANumberAndANameMustSayWhich) {
  const Tags tags{{{1}, {2}, {3}}, {{1, "2"}, {2, "rock"}, {3, "3"}}};
  EXPECT_TRUE(refuses([&] { tags.find("2"); }, "ambiguous"));
  EXPECT_EQ(tags.find("number=2"), std::vector{2});
  EXPECT_EQ(tags.find("Name = 2"), std::vector{1});
  EXPECT_EQ(tags.find("1"), std::vector{1});
  EXPECT_EQ(tags.find("3"), std::vector{3});
}

TEST(Gmsh, GroupsMayOverlapButNotBeLost) {
  const Layers space;
  const std::string quick = "--set Method=ML2n15";
  const std::vector<double> expected = space.traces(quick);
  space.run(R"(printf '\nPhysical Volume("all", 99) = Volume{:};\n' >> layers.geo)");
  for (const char *format : {"msh22", "msh41"}) {
    space.run(fmt::format("gmsh -3 layers.geo -format {}", format));
    EXPECT_LT(relative_difference(space.traces(quick), expected), 1e-9) << format;
  }
  space.run("gmsh -3 layers.geo -format msh22 -save_all");
  for (const std::string launch : {"", "mpirun -n 2 "})
    EXPECT_TRUE(contains(space.shell(launch + "tetwave simulate layers.prm").error, "-save_all"));
  space.write("a.prm", "set Method = ML1\n");
  space.run("tetwave simulate a.prm --set Mesh/File=layers.msh "
            "--set 'Initial conditions/Value=x' --set 'Material/Density=number=1: 2, default: 1'");
}

TEST(Gmsh, DamagedFilesAreReadOrRefused) {
  const Layers space;
  std::mt19937 random(1);
  for (const char *options : {"", "-bin", "-format msh22 -bin"}) {
    space.run(fmt::format("gmsh -3 layers.geo {}", options));
    const std::string clean = contents(space / "layers.msh");
    for (int trial = 0; trial < 300; ++trial) {
      std::string bytes = clean;
      bytes[random() % bytes.size()] = static_cast<char>(random());
      try {
        const TetMesh mesh = parse_gmsh(bytes);
        for (std::size_t c = 0; c < mesh.cells.size(); ++c)
          ASSERT_GT(mesh.cell(c).signed_volume(), 0);
      } catch (const InputError &error) {
        ASSERT_LT(std::string(error.what()).size(), 500U);
      }
    }
  }
}

TEST(OutsideMeshes, AllRunAndKeepTheirEnergy) {
  const Workspace space;
  space.write("a.prm", "subsection Initial conditions\nset Value = sin(x + 2*y - z)\nend\n");
  const char *folder = std::getenv("TETWAVE_OUTSIDE_FILES");
  ASSERT_NE(folder, nullptr);
  unsigned count = 0;
  for (const auto &entry :
       std::filesystem::directory_iterator(std::filesystem::path(folder) / "meshes"))
    for (const char *method : {"ML3n32", "DG2a"}) {
      const std::string command =
          fmt::format("tetwave simulate a.prm --set Method={} --set 'Mesh/File={}'", method,
                      entry.path().string());
      if (entry.path().extension() != ".msh")
        continue;
      if (contains(entry.path().stem(), "_2d")) {
        EXPECT_TRUE(space.refuses(command, entry.path().filename()));
        continue;
      }
      space.run(command);
      const Json energy = space.json("output/summary.json")["energy"];
      EXPECT_GT(energy["last"], 0);
      EXPECT_LT(energy["relative_range"], 1e-10) << entry.path();
      ++count;
    }
  EXPECT_GT(count, 0U);
}

} // namespace
} // namespace tetwave::test
