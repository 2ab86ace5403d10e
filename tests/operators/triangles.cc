// The public classes in 2-D, and with a Mapping.
#include <support/boxes.h>

#include <physics/local_assembler.h>
#include <physics/method_data.h>
#include <tetwave/dispersion/analysis.h>

#include <deal.II/fe/mapping_fe_field.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include <fstream>

namespace tetwave::test {
namespace {

using namespace dealii;
using internal::pi;
using Values = Vector<double>;

template <int dim>
Material<dim> plain(unsigned n_components) {
  return n_components == 1 ? Material<dim>::acoustic(1.3, 0.8)
                           : Material<dim>::vti(1.2, 2.1, 1, 0.2, 0.1, 0.15);
}

/// A method's unknowns on a mesh that is filled by `fill`.
template <int dim>
struct Unknowns {
  template <typename Fill>
  Unknowns(const Method<dim> &method, unsigned n_components, const Fill &fill) {
    fill(mesh);
    handler.reinit(mesh);
    handler.distribute_dofs(*internal::make_element(method, n_components));
  }

  Values interpolant(const Function<dim> &function,
                     const Mapping<dim> &mapping = linear_mapping<dim>()) const {
    Values values(handler.n_dofs());
    VectorTools::interpolate(mapping, handler, function, values);
    return values;
  }

  Triangulation<dim> mesh;
  DoFHandler<dim> handler;
};

template <int dim>
auto unit_box(unsigned n) {
  return [n](Triangulation<dim> &mesh) { fill_box(mesh, n); };
}

/// x'Ax from the public forms, with the boundary id 0 as SIPDG's Dirichlet face.
template <int dim>
double energy_by_forms(const Mapping<dim> &mapping, const DoFHandler<dim> &handler,
                       const Method<dim> &method, const Material<dim> &material,
                       const Quadrature<dim> &rule, const Values &x) {
  const FiniteElement<dim> &fe = handler.get_fe();
  FEValues<dim> values(mapping, fe, rule, update_gradients | update_JxW_values);
  const SIPDG<dim> form(std::min(method.degree(), internal::max_dg_degree(dim)), method.penalty());
  FEFaceValues<dim> here(mapping, fe, QSymmetricFace<dim>(2 * method.degree()), form.face_flags());
  FEFaceValues<dim> there(mapping, fe, here.get_quadrature(), form.face_flags());
  double energy = 0;
  const auto add = [&](const DofIndices &dofs, const auto &fill) {
    FullMatrix<double> local(dofs.size());
    fill(local);
    Values own(dofs.size());
    x.extract_subvector_to(dofs.begin(), dofs.end(), own.begin());
    energy += local.matrix_norm_square(own);
  };
  for (const auto &cell : handler.active_cell_iterators()) {
    values.reinit(cell);
    add(dofs_of(cell), [&](auto &local) { add_stiffness(values, material, local); });
    for (unsigned f = 0; f <= dim && !method.is_mass_lumped(); ++f) {
      here.reinit(cell, f);
      const typename SIPDG<dim>::Side own{here, material, form.penalties(cell, material)[f]};
      if (cell->face(f)->boundary_id() == 0)
        add(dofs_of(cell), [&](auto &local) { form.add_dirichlet_face(own, local); });
      if (cell->at_boundary(f) || cell->neighbor(f) < cell)
        continue;
      const unsigned back = cell->neighbor_of_neighbor(f);
      there.reinit(cell->neighbor(f), back);
      DofIndices both = dofs_of(cell);
      for (const auto dof : dofs_of(cell->neighbor(f)))
        both.push_back(dof);
      add(both, [&](auto &local) {
        form.add_interior_face(
            own, {there, material, form.penalties(cell->neighbor(f), material)[back]}, local);
      });
    }
  }
  return energy;
}

template <int dim>
double energy_of(const WaveOperator<dim> &op, const Values &x) {
  Values y(x.size());
  op.vmult(y, x);
  return x * y;
}

TEST(Triangles, TheOperatorEqualsTheForms) {
  for (const std::string &name : Method<2>::names())
    for (const unsigned m : {1, 2}) {
      const Method<2> method(name);
      const Unknowns<2> space(method, m, unit_box<2>(3));
      const Values x = space.interpolant(Rough<2>(m, 1));
      const WaveOperator<2> op(space.handler, plain<2>(m),
                               {method.is_mass_lumped() ? Ids() : Ids{0}, method.penalty()});
      EXPECT_TRUE(
          is_close(energy_of(op, x),
                   energy_by_forms<2>(linear_mapping<2>(), space.handler, method, plain<2>(m),
                                      QCollapsedGauss<2>(2 * space.handler.get_fe().degree), x),
                   1e-9))
          << name << ' ' << m;
    }
}

TEST(Triangles, ConvergeAtOrderPPlusOne) {
  const auto mode = [](double factor) {
    return ScalarFunctionFromFunctionObject<2>([factor](const Point<2> &x) {
      return factor * std::sin(2 * pi * x[0]) * std::sin(pi * x[1]);
    });
  };
  for (const std::string &name : Method<2>::names()) {
    const Method<2> method(name);
    bool is_warned_of = false;
    const auto error = [&](unsigned n_refinements) {
      const Unknowns<2> space(method, 1, [&](Triangulation<2> &mesh) {
        fill_box(mesh, method.degree() < 3 ? 6 : 3);
        mesh.refine_global(n_refinements);
      });
      const WaveOperator<2> op(space.handler, Material<2>::acoustic(1, 1),
                               {{0, 1, 2, 3}, method.penalty()});
      const auto n_steps = static_cast<unsigned>(0.1 / op.stable_step()) + 2;
      WaveStepper<2> stepper(op, {0, 0.1 / n_steps, {}, {}, {}});
      Values u(op.m());
      stepper.set_initial_values(space.interpolant(mode(1)), u);
      is_warned_of = !stepper.warnings().empty();
      double largest = 0; // at any one time, errors of the phase and the shape may cancel
      for (unsigned sample = 0; sample < 6; ++sample) {
        stepper.advance(n_steps);
        stepper.get_solution(u);
        Values by_cell;
        VectorTools::integrate_difference(linear_mapping<2>(), space.handler, u,
                                          mode(std::cos(pi * std::sqrt(5) * stepper.time())),
                                          by_cell, QCollapsedGauss<2>(16), VectorTools::L2_norm);
        largest = std::max(largest, by_cell.l2_norm());
      }
      return largest;
    };
    const double order = std::log2(error(1) / error(2));
    RecordProperty(name, std::to_string(order));
    EXPECT_EQ(order < method.degree() + 0.7, name == "DG1a") << name << ' ' << order;
    EXPECT_EQ(is_warned_of, name == "DG1a") << name;
  }
}

TEST(Triangles, DisperseAtOrderTwoP) {
  AnalysisOptions options;
  options.step_fraction = 0; // the time error may cancel part of the other
  for (const std::string &name : Method<2>::names()) {
    const Method<2> method(name);
    const DispersionAnalysis<2> analysis(method, Material<2>::acoustic(1, 1), PeriodicCell<2>(),
                                         options);
    const double coarse = std::array{20.0, 12.0, 8.0, 5.0, 4.0, 3.0}[method.degree() - 1];
    const double order = std::log(analysis.worst_errors(coarse).e_disp /
                                  analysis.worst_errors(1.3 * coarse).e_disp) /
                         std::log(1.3);
    RecordProperty(name, std::to_string(order));
    if (method.is_mass_lumped() || method.penalty() != Penalty::sharp || method.degree() < 3) {
      EXPECT_NEAR(order, 2 * method.degree(), 0.5) << name;
      continue;
    }
    // These errors change their sign late, so they are held to those of the other penalty.
    const DispersionAnalysis<2> other({method.degree(), Penalty::inscribed_sphere},
                                      Material<2>::acoustic(1, 1), PeriodicCell<2>(), options);
    EXPECT_LT(analysis.worst_errors(2 * coarse).e_disp, 2 * other.worst_errors(2 * coarse).e_disp)
        << name;
  }
  // The linear element's constant is known in closed form.
  const DispersionAnalysis<2> linear("ML1", Material<2>::acoustic(1, 1), PeriodicCell<2>(),
                                     options);
  EXPECT_TRUE(is_close(linear.s_max(), 6, 1e-6));
  EXPECT_TRUE(is_close(linear.constants().e_disp, pi * pi / (2 * std::sqrt(3)), 1e-4));
}

TEST(Triangles, TheAnalysisPredictsARun) {
  for (const auto &[name, n] :
       {std::pair{"ML1", 8U}, {"ML2n7", 4U}, {"ML3n12", 3U}, {"ML4n18", 2U}}) {
    const Unknowns<2> space(name, 1, [n = n](Triangulation<2> &mesh) {
      internal::fill_triangulation(internal::make_square(n), mesh);
      for (const auto &face : mesh.active_face_iterators())
        for (unsigned side = 0; side < 4; ++side)
          if (std::abs(face->center()[side / 2] - side % 2) < 1e-9)
            face->set_boundary_id(side);
      GridTools::transform(
          [n](const Point<2> &x) {
            return 1.0 * n * Point<2>(x[0] + x[1] / 2, std::sqrt(0.75) * x[1]);
          },
          mesh);
    });
    AffineConstraints<double> constraints;
    make_periodicity_constraints(space.handler, {{0, 1}, {2, 3}}, constraints);
    constraints.close();
    const auto air = Material<2>::acoustic(1, 1);
    const WaveOperator<2> op(space.handler, constraints, air);
    AnalysisOptions options;
    options.step_fraction = 0.9;
    const DispersionAnalysis<2> analysis(name, air, PeriodicCell<2>(), options);
    const double k = 2 * pi / (n * std::sqrt(0.75));
    const Values wave = space.interpolant(
        ScalarFunctionFromFunctionObject<2>([&](const Point<2> &x) { return std::cos(k * x[1]); }));
    Values u(op.m());
    WaveStepper<2> stepper(op, {0, analysis.step(), {}, {}, {}});
    stepper.set_initial_values(wave, u);
    const double predicted = k * analysis.phase_speeds({0, k})[0];
    stepper.advance(static_cast<unsigned>(100.5 * pi / predicted / stepper.step()));
    stepper.get_solution(u);
    Values weighted;
    op.get_mass_diagonal(weighted);
    constraints.set_zero(weighted);
    weighted.scale(wave);
    const double measured =
        (100 * pi + std::acos(u * weighted / (wave * weighted))) / stepper.time();
    RecordProperty(name, std::to_string((measured - k) / (predicted - k)));
    EXPECT_TRUE(is_close(measured - k, predicted - k, 0.02)) << name;
  }
}

TEST(Triangles, ReceiversInASolidHaveTwoComponentsEach) {
  const Unknowns<2> space("ML3n12", 2, unit_box<2>(3));
  const WaveOperator<2> op(space.handler, Material<2>::elastic(1, 2, 1));
  WaveStepper<2> stepper(op, {0, 0, {}, {}, {{"a", {0.2, 0.3}}, {"b", {0.7, 0.6}}}});
  const Values field = space.interpolant(Functions::ConstantFunction<2>(std::vector{3.0, 5.0}));
  stepper.set_initial_values(field, Values(field.size()));
  const std::vector<double> values = stepper.receiver_values();
  ASSERT_EQ(values.size(), 4U);
  for (unsigned k = 0; k < 4; ++k)
    EXPECT_TRUE(is_close(values[k], k % 2 == 0 ? 3.0 : 5.0, 1e-12)) << k;
}

TEST(OutsideTriangles, SolveLambsProblem) {
  std::array<Values, 2> reference{Values(6000), Values(6000)};
  for (unsigned a = 0; a < 2; ++a) {
    std::ifstream file(std::string(std::getenv("TETWAVE_OUTSIDE_FILES")) + "/solutions/lamb2d_u" +
                       "xz"[a] + ".dat");
    for (double &value : reference[a])
      ASSERT_TRUE(file >> value);
  }
  const Unknowns<2> space("ML3n12", 2, [](Triangulation<2> &mesh) {
    GridGenerator::subdivided_hyper_rectangle_with_simplices(mesh, {130, 30}, {-1300, -1},
                                                             {2200, 0});
    for (const auto &face : mesh.active_face_iterators())
      if (face->at_boundary() && face->center()[1] > -1e-9)
        face->set_boundary_id(1);
    GridTools::transform(
        [](const Point<2> &x) { return Point<2>(x[0], x[1] * (700 - 900 * x[1])); }, mesh);
  });
  const WaveOperator<2> op(space.handler, Material<2>::elastic(2000, 3200, 1847.5));
  WaveStepper<2> stepper(op, {4,
                              0.0005,
                              {0},
                              {{{0, -50}, {0, -1}, {}, Wavelet::ricker(10, 0.15)}},
                              {{"near", {700, 0}}, {"far", {1200, 0}}}});
  std::array<std::array<double, 2>, 2> squares{}; // by receiver: of the misfit and the reference
  for (unsigned n = 0; n < 2000; ++n) {           // until the sides echo
    stepper.advance();
    const std::vector<double> values = stepper.receiver_values();
    for (unsigned k = 0; k < 4; ++k) {
      const double expected = reference[k % 2][k / 2 * 3000 + n];
      squares[k / 2][0] += std::pow(values[k] - expected, 2);
      squares[k / 2][1] += expected * expected;
    }
  }
  for (unsigned k = 0; k < 2; ++k) {
    RecordProperty(std::to_string(k), std::to_string(std::sqrt(squares[k][0] / squares[k][1])));
    EXPECT_LT(std::sqrt(squares[k][0] / squares[k][1]), 0.02);
  }
}

TEST(OnAnyRanks, TrianglesGiveTheSerialTraces) {
  start_mpi();
  for (const char *name : {"ML4n18", "DG2a"}) {
    const auto run = [&](Triangulation<2> &mesh, unsigned n_threads) {
      fill_box(mesh, 24);
      DoFHandler<2> handler(mesh);
      handler.distribute_dofs(*internal::make_element<2>(name, 2));
      const auto materials = MaterialMap<2>::by_point(
          [](const auto &, const Point<2> &x) { return Material<2>::elastic(1 + x[0], 2, 1); });
      const WaveOperator<2> op(handler, materials, {{0}, Penalty::sharp, n_threads});
      WaveStepper<2> stepper(op,
                             {2,
                              5e-4,
                              {2},
                              {{{0.5, 0}, {1, 2}, {{{1, 0}, {0, 1}}}, Wavelet::ricker(10, 0.1)}},
                              {{"a", {0.6, 0.1}}}});
      stepper.advance(300);
      return stepper.receiver_values()[1];
    };
    Triangulation<2> serial;
#ifdef DEAL_II_WITH_MPI
    parallel::shared::Triangulation<2> spread(MPI_COMM_WORLD, Triangulation<2>::none, true,
                                              parallel::shared::Triangulation<2>::partition_zorder);
#else
    Triangulation<2> spread;
#endif
    const double expected = run(serial, 1);
    EXPECT_NE(expected, 0);
    EXPECT_TRUE(is_close(run(spread, 2), expected, 1e-9)) << name;
  }
}

/// Raises the box above y = 1/2 by a parabola, which quadratic cells follow only roughly.
template <int dim>
struct Bulge : Function<dim> {
  Bulge(const Triangulation<dim> &mesh, double height)
      : Function<dim>(dim), height(height), handler(mesh) {
    handler.distribute_dofs(FESystem<dim>(FE_SimplexP<dim>(2), dim));
    positions.reinit(handler.n_dofs());
    VectorTools::interpolate(linear_mapping<dim>(), handler, *this, positions);
    mapping.emplace(handler, positions);
  }

  double value(const Point<dim> &x, unsigned a) const override {
    return x[a] + (a == 1 && x[1] > 0.999 ? height * x[0] * (1 - x[0]) : 0);
  }

  double height;
  DoFHandler<dim> handler;
  Values positions;
  std::optional<MappingFEField<dim>> mapping;
};

template <int dim>
void check_mapping(const Method<dim> &method, unsigned m) {
  SCOPED_TRACE(method.name() + " " + std::to_string(m));
  const Unknowns<dim> space(method, m, unit_box<dim>(2));
  const Bulge<dim> bulge(space.mesh, 0.3);
  const Mapping<dim> &mapping = *bulge.mapping;
  const Material<dim> material = plain<dim>(m);
  const WaveOperator<dim> op(mapping, space.handler, material);

  // A linear field is in the space, and has one energy density. The bulge adds 0.3 / 6.
  const VectorFunctionFromScalarFunctionObject<dim> slope([](const Point<dim> &x) { return x[1]; },
                                                          m - 1, m);
  const Values linear = space.interpolant(slope, mapping);
  EXPECT_TRUE(
      is_close(energy_of(op, linear), 1.05 * material.stiffness(m - 1, 1, m - 1, 1), 1e-10));
  const Point<dim> in_bulge = internal::to_point<dim>({0.3, 1.06, 0.4});
  const PointEvaluator<dim> evaluator(mapping, space.handler, {in_bulge});
  EXPECT_NEAR(evaluator.values(linear)[0][m - 1], 1.06, 1e-10);
  EXPECT_NEAR(evaluator.gradients(linear)[0][m - 1][1], 1, 1e-10);

  const Values rough = space.interpolant(Rough<dim>(m, 1));
  if (method.is_mass_lumped()) {
    const double by_forms = energy_by_forms<dim>(
        mapping, space.handler, method, material,
        internal::to_quadrature<dim>(internal::sampled_stiffness_rule(method)), rough);
    // ML3n32's rule for curved cells is not exact on the straight ones.
    EXPECT_TRUE(method.name() == "ML3n32" || is_close(energy_of(op, rough), by_forms, 1e-10));
  }
  WaveStepper<dim> stepper(op);
  stepper.set_initial_values(rough, rough);
  stepper.advance();
  const double energy = stepper.energy();
  stepper.advance(200);
  EXPECT_TRUE(is_close(stepper.energy(), energy, 1e-9));

  const Bulge<dim> dent(space.mesh, -1.9);
  EXPECT_TRUE(refuses([&] { WaveOperator<dim>(*dent.mapping, space.handler, material); }, "cell"));
}

TEST(Mapped, AManifoldCurvesCellsButMayLeaveNoGap) {
  Unknowns<2> space(Method<2>("ML3n12"), 1, unit_box<2>(2));
  const MappingFE<2> mapping(FE_SimplexP<2>(2));
  const auto energy = [&] {
    const VectorFunctionFromScalarFunctionObject<2> slope([](const Point<2> &x) { return x[1]; }, 0,
                                                          1);
    return energy_of(WaveOperator<2>(mapping, space.handler, Material<2>::acoustic(1, 1)),
                     space.interpolant(slope, mapping));
  };
  space.mesh.begin_active()->set_manifold_id(1);
  space.mesh.set_manifold(1, PolarManifold<2>(Point<2>(-1, -2)));
#if !DEAL_II_VERSION_GTE(9, 7, 0) // since then, an edge follows its own manifold in both its cells
  EXPECT_TRUE(refuses(energy, "different shapes on their common face"));
#endif

  space.mesh.set_all_manifold_ids(1);
  FEValues<2> values(mapping, space.handler.get_fe(), QGaussSimplex<2>(3), update_JxW_values);
  double area = 0;
  for (const auto &cell : space.handler.active_cell_iterators()) {
    values.reinit(cell);
    for (const double weight : values.get_JxW_values())
      area += weight;
  }
  EXPECT_GT(std::abs(area - 1), 1e-4);
  EXPECT_TRUE(is_close(energy(), area, 1e-10));
}

TEST(Mapped, CellsFollowTheMapping) {
  for (const bool elastic : {false, true}) {
    for (const char *name : {"ML3n12", "DG3a", "DG3b"})
      check_mapping<2>(name, elastic ? 2 : 1);
    for (const char *name : {"ML2", "ML3n32", "DG3a"})
      check_mapping<3>(name, elastic ? 3 : 1);
  }
}

} // namespace
} // namespace tetwave::test
