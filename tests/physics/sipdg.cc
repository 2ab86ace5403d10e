#include <support/dealii.h>

#include <base/lanczos.h>
#include <physics/local_assembler.h>
#include <tetwave/dispersion/analysis.h>
#include <tetwave/mesh/bloch_constraints.h>

#include <mesh/periodic_mesh.h>

namespace tetwave::test {
namespace {

using namespace dealii;
using namespace tetwave::internal;

/// Assembly as a user writes it, into dense matrices.
struct DenseSystem {
  using Cell = DoFHandler<3>::active_cell_iterator;

  DenseSystem(const Method<3> &method, const DoFHandler<3> &handler,
              std::vector<Material<3>> cell_materials)
      : materials(std::move(cell_materials)), form(method.degree(), method.penalty()),
        values(linear_mapping(), handler.get_fe(), QCollapsedGauss<3>(2 * method.degree()),
               update_values | update_gradients | update_quadrature_points | update_JxW_values),
        first(linear_mapping(), handler.get_fe(), QSymmetricFace<3>(2 * method.degree()),
              SIPDG<3>::face_flags()),
        second(linear_mapping(), handler.get_fe(), first.get_quadrature(), SIPDG<3>::face_flags()),
        mass(RealMatrix::Zero(handler.n_dofs(), handler.n_dofs())), stiffness(mass) {
    for (const Cell &cell : handler.active_cell_iterators()) {
      values.reinit(cell);
      add(mass, dofs_of(cell), [&](auto &local) { add_mass(values, material(cell), local); });
      add(stiffness, dofs_of(cell),
          [&](auto &local) { add_stiffness(values, material(cell), local); });
      penalties.push_back(form.penalties(cell, material(cell)));
    }
    for (const Cell &cell : handler.active_cell_iterators())
      for (const unsigned f : cell->face_indices())
        if (!cell->at_boundary(f) && cell->index() < cell->neighbor_index(f))
          join(cell, f, cell->neighbor(f), cell->neighbor_of_neighbor(f));
  }

  const Material<3> &material(const Cell &cell) const {
    return materials[cell->index() % materials.size()];
  }

  SIPDG<3>::Side side(FEFaceValues<3> &face, const Cell &cell, unsigned f) const {
    face.reinit(cell, f);
    return {face, material(cell), penalties[cell->index()][f]};
  }

  void join(const Cell &a, unsigned face_a, const Cell &b, unsigned face_b) {
    DofIndices dofs = dofs_of(a);
    for (const auto dof : dofs_of(b))
      dofs.push_back(dof);
    add(stiffness, dofs, [&](auto &local) {
      form.add_interior_face(side(first, a, face_a), side(second, b, face_b), local);
    });
  }

  void clamp(const Cell &cell, unsigned f) {
    add(stiffness, dofs_of(cell),
        [&](auto &local) { form.add_dirichlet_face(side(first, cell, f), local); });
  }

  template <typename Fill>
  static void add(RealMatrix &matrix, const DofIndices &dofs, const Fill &fill) {
    FullMatrix<double> local(dofs.size());
    fill(local);
    for (unsigned i = 0; i < dofs.size(); ++i)
      for (unsigned j = 0; j < dofs.size(); ++j)
        matrix(dofs[i], dofs[j]) += local(i, j);
  }

  RealVector spectrum() const {
    const RealVector scale = mass.diagonal().cwiseSqrt().cwiseInverse();
    return eigenpairs(RealMatrix(scale.asDiagonal() * stiffness * scale.asDiagonal())).values;
  }

  std::vector<Material<3>> materials;
  SIPDG<3> form;
  FEValues<3> values;
  FEFaceValues<3> first;
  FEFaceValues<3> second;
  std::vector<std::array<double, 4>> penalties;
  RealMatrix mass;
  RealMatrix stiffness;
};

std::vector<Method<3>> dg_methods() {
  std::vector<Method<3>> methods;
  for (unsigned degree = 1; degree <= 4; ++degree)
    for (const Penalty penalty : {Penalty::sharp, Penalty::inscribed_sphere})
      methods.emplace_back(degree, penalty);
  return methods;
}

TEST(Sipdg, IsSymmetricAndSemiDefiniteWithJumpingMaterials) {
  unsigned seed = 0;
  for (const Method<3> &method : dg_methods())
    for (const unsigned m : {1U, 3U}) {
      SCOPED_TRACE(method.name() + " " + std::to_string(m));
      std::vector<Material<3>> materials;
      for (unsigned k = 0; k < 7; ++k) {
        const double density = std::pow(10, noise(++seed));
        const double speed = std::pow(5, noise(++seed));
        materials.push_back(
            m == 1 ? Material<3>::acoustic(density, speed)
                   : Material<3>::vti(density, speed * (2 + k), speed, 0.2, 0.1, 0.15));
      }
      const auto fe = make_element(method, m);
      const ShuffledSpace space(*fe, fe->n_dofs_per_cell() > 30 ? 1 : 2, seed);
      DenseSystem system(method, space.handler, materials);
      EXPECT_LT((system.stiffness - system.stiffness.transpose()).norm(),
                1e-13 * system.stiffness.norm());
      EXPECT_TRUE(system.mass.isDiagonal(1e-11));
      const RealVector free = system.spectrum();
      const double noise_level = 1e-12 * free.maxCoeff();
      EXPECT_GT(free.minCoeff(), -noise_level);
      EXPECT_EQ((free.array() < noise_level).count(), m == 1 ? 1 : 6);
      for (const auto &cell : space.handler.active_cell_iterators())
        for (const unsigned f : cell->face_indices())
          if (cell->at_boundary(f))
            system.clamp(cell, f);
      EXPECT_GT(system.spectrum().minCoeff(), noise_level);
    }
}

TEST(Sipdg, SolvesPoissonAndElasticityExactly) {
  for (const Method<3> &method : dg_methods())
    for (const Material<3> &material : scalar_and_vector_materials()) {
      const auto fe = make_element(method, material.n_components());
      const ShuffledSpace space(*fe, 1, 11);
      DenseSystem system(method, space.handler, {material});
      const PowerSolution exact(material, method.degree());
      RealVector load = RealVector::Zero(space.handler.n_dofs());
      for (const auto &cell : space.handler.active_cell_iterators()) {
        system.values.reinit(cell);
        Vector<double> local = exact.cell_load(system.values);
        for (const unsigned f : cell->face_indices())
          if (cell->at_boundary(f)) {
            system.clamp(cell, f);
            std::vector<Vector<double>> given(system.first.n_quadrature_points,
                                              Vector<double>(fe->n_components()));
            exact.vector_value_list(system.first.get_quadrature_points(), given);
            system.form.add_dirichlet_values(system.side(system.first, cell, f), given, local);
          }
        load(dofs_of(cell)) = Eigen::Map<RealVector>(local.data(), local.size());
      }
      const RealVector solution = inverse(system.stiffness) * load;
      for (const auto &cell : space.handler.active_cell_iterators()) {
        system.values.reinit(cell);
        const DofIndices dofs = dofs_of(cell);
        double value = 0;
        for (const unsigned i : system.values.dof_indices())
          value += solution(dofs[i]) * system.values.shape_value_component(i, 3, 0);
        ASSERT_NEAR(value, exact.value(system.values.quadrature_point(3), 0), 1e-9)
            << method.name();
      }
    }
}

/// The analysis's eigenvalues at the 27 wave vectors that a 3 x 3 x 3 periodic mesh holds.
RealVector bloch_spectrum(const Method<3> &method, const Material<3> &material,
                          const PeriodicCell<3> &cell) {
  const DispersionAnalysis<3> analysis(method, material, cell);
  std::vector<double> all;
  for (int code = 0; code < 27; ++code) {
    const Vec3 k = 2 * pi / 3 * cell.data().lattice.inverse().transpose() *
                   Eigen::Vector3i(code % 3, code / 3 % 3, code / 9).cast<double>();
    for (const double value : analysis.eigenvalues(to_coordinates(k)))
      all.push_back(value);
  }
  std::sort(all.begin(), all.end());
  return Eigen::Map<RealVector>(all.data(), length(all));
}

TEST(Sipdg, BlochEigenvaluesAreThoseOfAPeriodicMesh) {
  const PeriodicCell<3> cell(PeriodicCell<3>::disphenoid_lattice(0.7));
  const Mat3 &lattice = cell.data().lattice;
  const TetMesh box = make_box(Vec3::Zero(), Vec3::Constant(3), {3, 3, 3});
  std::vector<Point<3>> vertices;
  for (const Vec3 &vertex : box.vertices)
    vertices.push_back(to_point(lattice * vertex));
  std::vector<CellData<3>> cells;
  for (const VertexList &corners : box.cells)
    cells.emplace_back(4).vertices.assign(corners.begin(), corners.end());
  Triangulation<3> triangulation;
  triangulation.create_triangulation(vertices, cells, {});

  const std::vector<Material<3>> materials = scalar_and_vector_materials();
  for (const auto &[name, material] :
       {std::pair{"DG1a", materials[1]}, {"DG1b", materials[0]}, {"DG2a", materials[0]}}) {
    DoFHandler<3> handler(triangulation);
    handler.distribute_dofs(*make_element<3>(name, material.n_components()));
    DenseSystem system(name, handler, {material});
    LatticePoints centres(3 * lattice);
    std::vector<std::pair<DenseSystem::Cell, unsigned>> first_sides;
    for (const auto &tet : handler.active_cell_iterators())
      for (const unsigned f : tet->face_indices())
        if (tet->at_boundary(f)) {
          const unsigned index = centres.insert(geometry_of(tet).face_centre(f)).index;
          if (index == first_sides.size())
            first_sides.emplace_back(tet, f);
          else
            system.join(first_sides[index].first, first_sides[index].second, tet, f);
        }
    const RealVector expected = system.spectrum();
    EXPECT_LT((bloch_spectrum(name, material, cell) - expected).cwiseAbs().maxCoeff(),
              1e-11 * expected.maxCoeff())
        << name;
  }
}

TEST(Sipdg, BlochConstraintsCarryAPlaneWave) {
  const PeriodicCell<3> cell(PeriodicCell<3>::disphenoid_lattice(), 0.4);
  Triangulation<3> triangulation;
  create_triangulation(cell, triangulation);
  DoFHandler<3> handler(triangulation);
  handler.distribute_dofs(FE_SimplexMassLumped<3>("ML3n32"));
  orient_edge_dofs(handler);
  const Coordinates<3> k{0.3, -0.7, 1.1};
  AffineConstraints<Complex> constraints;
  make_bloch_constraints(handler, cell, k, constraints);
  EXPECT_EQ(handler.n_dofs() - constraints.n_constraints(), 8U * (1 + 7 * 2 + 12 * 3 + 6 * 4));
  std::vector<Point<3>> points(handler.n_dofs());
  DoFTools::map_dofs_to_support_points(linear_mapping(), handler, points);
  const auto wave = [&](unsigned i) { return std::polar(1.0, to_vec3(k).dot(to_vec3(points[i]))); };
  for (const auto &line : constraints.get_lines())
    ASSERT_LT(std::abs(line.entries.at(0).second * wave(line.entries[0].first) - wave(line.index)),
              1e-12);
}

} // namespace
} // namespace tetwave::test
