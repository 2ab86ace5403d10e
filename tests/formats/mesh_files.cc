#include <support/simulations.h>

#include <formats/meshes/mesh_builder.h>
#include <space/mesh_part.h>
#include <tetwave/formats.h>

#include <random>

namespace tetwave::test {
namespace {

using namespace internal;

/// Two volumes, with the tags 1 and 2, and a top with the tag 3.
void make_two_blocks(const Workspace &space) {
  start_mpi();
  space.write("a.geo", R"(SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 1, 1, 0.5}; Box(2) = {0, 0, 0.5, 1, 1, 0.5}; Coherence;
    Physical Volume("low", 1) = {1}; Physical Volume("high", 2) = {2};
    Physical Surface("top", 3) = Surface In BoundingBox{-1, -1, 0.9, 2, 2, 2};
    Mesh.MeshSizeMin = 0.5; Mesh.SaveElementTagType = 2;
  )");
  space.run("gmsh -3 a.geo -format msh22");
}

std::vector<double> traces_on(const std::filesystem::path &file,
                              const std::array<const char *, 2> &tags) {
  SimulationSetup<3> setup = plain_setup("ML2n15", false, 1);
  setup.materials.emplace_back(Material<3>::acoustic(2, 1.7), std::vector<std::string>{tags[0]});
  setup.boundaries.by_tag = {{tags[1], Boundary::dirichlet}};
  setup.sources = {{{0.3, 0.4, 0.3}, {1}, {}, Wavelet::ricker(3, 0.4)}};
  setup.receivers = {{"", {0.6, 0.5, 0.8}}};
  setup.time.step = 0.005;
  return run_traces(read_mesh(file), setup);
}

TEST(MeshFiles, FromGmshsWritersGiveTheSameTraces) {
  const Workspace space;
  make_two_blocks(space);
  const std::vector<double> expected = traces_on(space / "a.msh", {"2", "3"});
  space.run("for f in mesh inp vtk; do gmsh -3 a.geo -o a.$f; done; gmsh -3 a.geo -bin -o b.vtk; "
            "gmsh -3 a.geo -order 2 -o b.inp; gmsh -3 a.geo -order 2 -o c.vtk; head -n 30 a.mesh | "
            "gzip >a.mesh.gz; "
            "tail -n +31 a.mesh | gzip >>a.mesh.gz; "
            "for f in mesh inp vtk; do sed 's/$/\\r/' a.$f | iconv -t UTF-16 > ${f^^}; done");
  for (const char *name : {"a.mesh", "a.mesh.gz", "MESH", "a.vtk", "b.vtk", "c.vtk", "VTK"})
    EXPECT_LT(relative_difference(traces_on(space / name, {"2", "3"}), expected), 1e-9) << name;
  for (const char *name : {"a.inp", "b.inp", "INP"})
    EXPECT_LT(relative_difference(traces_on(space / name, {"HIGH", "top"}), expected), 1e-9)
        << name;
}

// One cell with the tag 7, whose face in z = 0 has the tag 5, and whose edge 12 is bent.
const std::string corners = "0 0 0\n1 0 0\n0 1 0\n0 0 1\n";
const std::map<std::string, std::string> one_cell{
    {"a.vol",
     "mesh3d\n# a comment\nsurfaceelements\n1\n1 5 7 0 3 1 2 3\nvolumeelements\n1\n7 10 1 2 3 4 5 "
     "7 8 6 9 10\n"
     "points\n10\n" +
         corners +
         ".5 -.1 0\n.5 .5 0\n0 .5 0\n0 0 .5\n.5 0 .5\n0 .5 .5\nmaterials\n1\n7 steel\nendmesh\n"},
    {"a.mesh",
     "MeshVersionFormatted 2\nDimension\n3\nVertices 10\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0\n.5 "
     "-.1 0 0\n"
     ".5 .5 0 0\n0 .5 0 0\n0 0 .5 0\n.5 0 .5 0\n0 .5 .5 0\nEdges 1\n1 2 0\nTetrahedraP2 1\n"
     "1 2 3 4 5 6 7 8 9 10 7\nTriangles 1\n3 2 1 5\nEnd\n"},
    {"a.vtu",
     "<VTKFile type='UnstructuredGrid'><UnstructuredGrid><Piece><Points><DataArray "
     "type='Float32'>" +
         corners +
         ".5 -.1 0 .5 .5 0 0 .5 0 0 0 .5 .5 0 .5 0 .5 .5</DataArray></Points><Cells>"
         "<DataArray Name='connectivity'>0 1 2 3 4 5 6 7 8 9 0 1 2</DataArray><DataArray "
         "Name='offsets'>10 13</DataArray>"
         "<DataArray Name='types' type='UInt8' format='binary'>AgAAAA==GAU=</DataArray></Cells>"
         "<CellData><DataArray Name='Material'>7 "
         "5</DataArray></CellData></Piece></UnstructuredGrid></VTKFile>"},
    {"a.node", "10 3 0 0\n0 0 0 0\n1 1 0 0\n2 0 1 0\n3 0 0 1\n4 .5 -.1 0\n5 .5 .5 0\n6 0 .5 0\n7 0 "
               "0 .5\n8 .5 0 .5\n9 0 .5 .5\n"}};

TEST(MeshFiles, KeepTagsAndEdgeNodes) {
  start_mpi();
  const Workspace space;
  space.write("a.ele", "1 10 1\n0 0 1 2 3 9 7 4 5 8 6 7 # the region\n");
  space.write("a.face", "1 1\n0 0 1 2 5\n");
  for (const auto &[name, text] : one_cell) {
    space.write(name, text);
    const Mesh mesh = read_mesh(space / name, CellShapes::curved);
    const MeshPart &part = mesh.data();
    EXPECT_EQ(part.cell_tags.of_region[part.cell_regions[0]], std::vector{7}) << name;
    ASSERT_EQ(part.sides_with({5}).size(), 1U) << name;
    EXPECT_EQ(part.cell(0).face_centre(part.sides_with({5})[0])[2], 0) << name;
    EXPECT_LT(
        (part.map(0).point(part.cell(0).barycentric({0.5, 0, 0})) - Vec3(0.5, -0.1, 0)).norm(),
        1e-12)
        << name;
  }
}

TEST(MeshFiles, OfAbaqusHaveSetsAndIncludes) {
  start_mpi();
  const Workspace space;
  space.write("nodes.txt", "11, 0., 0., 0.\n12, 1., 0., 0.\n13, 0., 1., 0.\n14, 0., 0., 1.\n");
  const std::string part =
      "*Part, name=P\n*Node\n*Include, input=nodes.txt\n*Element, type=C3D4\n9, 11, 12,\n13, 14\n"
      "*Elset, elset=Steel, generate\n9, 9, 1\n*End Part\n*Instance, name=I, part=P\n";
  space.write("a.inp", part + "*Elset, elset=_S, internal\nI.9\n*Surface, name=\"my face\"\n_S, "
                              "S2\n*Nset, nset=base\n11, 12, 13\n");
  const Mesh mesh = read_mesh(space / "a.inp");
  const MeshPart &data = mesh.data();
  EXPECT_EQ(data.cell_tags.of_region[0], data.cell_tags.find("steel"));
  for (const auto &[name, axis] : {std::pair{"my face", 1}, {"base", 2}})
    EXPECT_EQ(data.cell(0).face_centre(data.sides_with(data.face_tags.find(name)).at(0))[axis], 0);
  for (const auto &[rest, cause] : {std::pair{"1, 0, 0\n", "moved"},
                                    {"*Element, type=C3D8\n", "C3D8"},
                                    {"*Include, input=a.inp\n", "several parts"},
                                    {"*Elset, elset=a\nb\n", "line 12"}}) {
    space.write("a.inp", part + rest);
    EXPECT_TRUE(refuses([&] { read_mesh(space / "a.inp"); }, cause));
  }
}

TEST(MeshFiles, ThatAreDamagedAreRefusedOrSound) {
  std::mt19937 random(14);
  unsigned n_refused = 0;
  for (const auto &[name, whole] : one_cell)
    for (unsigned k = 0; k < 400; ++k) {
      std::string text = whole.substr(0, k % 4 == 0 ? 1 + random() % whole.size() : whole.size());
      text[random() % text.size()] = "0129- \n<e."[random() % 10];
      try {
        const TetMesh mesh = name == "a.vol"    ? parse_netgen(text, true)
                             : name == "a.mesh" ? parse_medit(text, true)
                             : name == "a.vtu"  ? parse_vtu(text, true)
                                                : parse_tetgen(text, "1 4 0\n0 0 1 2 3", "", false);
        EXPECT_GT(mesh.cell(0).signed_volume(), 0) << text;
      } catch (const InputError &) {
        ++n_refused;
      }
    }
  EXPECT_GT(n_refused, 400U);
}

TEST(OutsideMeshFiles, HaveTheirCellsAndTags) {
  start_mpi();
  const std::string folder = std::getenv("TETWAVE_OUTSIDE_FILES") + std::string("/meshes/");
  struct Case {
    const char *file;
    double volume;
    const char *tag;
    std::size_t n_tagged;
    const char *face_tag;
    std::size_t n_faces;
  };
  for (const Case &own :
       std::vector<Case>{{"two_blocks_tet4.inp", 1, "upper", 172, "upper_top", 32},
                         {"beam_tet10.inp", 1e4, "Body1", 120, "support", 2},
                         {"cylinder_in_box.mesh", 25, "444", 869, nullptr, 0},
                         {"beam-tet.vtk", 8, "2", 24, "x min", 2},
                         {"escher-p2.vtk", 6.291482, "1", 42, nullptr, 0},
                         {"cylinder-tet-p2.gen", 3.115847, "1", 349, "3", 200},
                         {"octahedron.ele", 85.33333, "100", 1224, nullptr, 0},
                         {"pymesh.vol", 233312.1, "1", 2709, nullptr, 0},
                         {"tpv33_half.puml.h5", 2.5e14, "2", 5141, "free surface", 377},
                         {"clustering.puml.h5", 1, "1", 24, "absorbing", 24},
                         {"staircase3d_tet.vtu", 500, "0", 3157, nullptr, 0}}) {
    const Mesh mesh = read_mesh(folder + own.file);
    const MeshPart &part = mesh.data();
    double volume = 0;
    std::size_t n_tagged = 0;
    for (std::size_t cell = 0; cell < part.n_owned; ++cell) {
      volume += part.cell(cell).volume();
      n_tagged += share_a_tag(part.cell_tags.of_region[part.cell_regions[cell]],
                              part.cell_tags.find(own.tag))
                      ? 1
                      : 0;
    }
    EXPECT_TRUE(is_close(volume, own.volume, 1e-6)) << own.file;
    EXPECT_EQ(n_tagged, own.n_tagged) << own.file;
    if (own.face_tag != nullptr) {
      EXPECT_EQ(part.sides_with(part.face_tags.find(own.face_tag)).size(), own.n_faces) << own.file;
    }
  }
  const Mesh cylinder = read_mesh(folder + "cylinder-tet-p2.gen", CellShapes::curved);
  double volume = 0;
  for (std::size_t cell = 0; cell < cylinder.n_cells(); ++cell)
    volume += cylinder.data().map(cell).weights(gauss_cell_rule(3)).sum();
  EXPECT_TRUE(is_close(volume, pi, 1e-4));
}

TEST(OutsideMeshFiles, FromOtherWritersGiveTheSameTraces) {
  const Workspace space;
  make_two_blocks(space);
  const std::vector<double> expected = traces_on(space / "a.msh", {"2", "3"});
  space.run("/usr/bin/python3 $SOURCE/tests/formats/write_meshes.py");
  for (const char *name : {"zlib.vtu", "plain.vtu", "ascii.vtu", "new.vtk", "a.vol", "a.ele",
                           "a.exo", "i32.h5", "i64.h5", "i32x4.h5"})
    EXPECT_LT(relative_difference(traces_on(space / name, {"2", "3"}), expected), 1e-9) << name;
}

TEST(MeshFiles, KeepAbaqussScopesAndFreeFaces) {
  const Workspace space;
  start_mpi();
  space.write("a.inp",
              "*Part, name=P\n*Node\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,0,0,1\n5,1,1,1\n"
              "*Element, type=C3D4\n1,1,2,3,4\n2,2,3,4,5\n*Elset, elset=S\n1\n*End Part\n"
              "*Assembly, name=A\n*Instance, name=I, part=P\n*End Instance\n"
              "*Elset, elset=S,\n instance=I\n2\n*Surface, name=SKIN\nS,\n*End Assembly\n");
  const Mesh mesh = read_mesh(space / "a.inp");
  const MeshPart &part = mesh.data();
  for (const std::vector<int> &region : part.cell_tags.of_region)
    EXPECT_NE(share_a_tag(region, part.cell_tags.find("S")),
              share_a_tag(region, part.cell_tags.find("Assembly.S")));
  EXPECT_EQ(part.sides_with(part.face_tags.find("SKIN")).size(), 3U);

  space.write("a.vtk",
              "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\n"
              "POINTS 4 float\n0 0 0 1 0 0 0 1 0 0 0 1\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n"
              "CELL_DATA 1\nCOLOR_SCALARS material 1\n0.0117647\n");
  EXPECT_EQ(read_mesh(space / "a.vtk").data().cell_tags.of_region[0], std::vector{3});
}

TEST(OutsideMeshFiles, MayHaveSetZeroWideCodesAndFalseSizes) {
  const Workspace space;
  make_two_blocks(space);
  space.run("/usr/bin/python3 $SOURCE/tests/formats/write_meshes.py");
  const std::vector<double> expected = traces_on(space / "a.msh", {"2", "3"});
  EXPECT_LT(relative_difference(traces_on(space / "zero.exo", {"2", "name=0"}), expected), 1e-9);
  EXPECT_LT(relative_difference(traces_on(space / "fault.h5", {"2", "65"}), expected), 1e-9);
  EXPECT_TRUE(refuses([&] { read_mesh(space / "hollow.h5"); }, "claims"));
}

} // namespace
} // namespace tetwave::test
