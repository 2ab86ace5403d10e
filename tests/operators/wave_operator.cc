#include <support/boxes.h>

#include <physics/method_data.h>
#include <tetwave/time/lax_wendroff.h>

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/linear_operator_tools.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

namespace tetwave::test {
namespace {

using namespace dealii;
using Values = Vector<double>;
using Operator = WaveOperator<3>;

/// A and M from the public forms, in a user's own loop.
struct Assembled {
  Assembled(const Box &box, const Method<3> &method, const MaterialMap<3> &materials,
            const Ids &dirichlet_ids = {})
      : handler(box.handler), fe(handler.get_fe()), materials(materials),
        stiffness(handler.n_dofs()), mass(handler.n_dofs()) {
    const bool lumped = method.is_mass_lumped();
    add_cells(add_stiffness<3>, internal::sampled_stiffness_rule(method), stiffness,
              materials.varies_within_cells());
    add_cells(add_mass<3>,
              lumped ? internal::mass_rule(method) : internal::gauss_cell_rule(2 * fe.degree + 2),
              mass, true);
    if (!lumped)
      add_faces(SIPDG<3>(fe.degree, method.penalty()), dirichlet_ids);
  }

  void add_cells(void (*form)(const FEValuesBase<3> &, const std::vector<Material<3>> &,
                              FullMatrix<double> &),
                 const internal::CellRule &rule, FullMatrix<double> &matrix, bool by_rule) const {
    FEValues<3> values(
        linear_mapping(), fe,
        by_rule ? internal::to_quadrature<3>(rule) : QCollapsedGauss<3>(2 * fe.degree - 2),
        update_values | update_gradients | update_quadrature_points | update_JxW_values);
    for (const auto &cell : handler.active_cell_iterators()) {
      values.reinit(cell);
      std::vector<Material<3>> samples;
      for (const Point<3> &x : values.get_quadrature_points())
        samples.push_back(materials(cell, x));
      FullMatrix<double> local(fe.n_dofs_per_cell());
      form(values, samples, local);
      add(dofs_of(cell), local, matrix);
    }
  }

  void add_faces(const SIPDG<3> &form, const Ids &dirichlet_ids) {
    FEFaceValues<3> here(linear_mapping(), fe, QSymmetricFace<3>(2 * fe.degree), form.face_flags());
    FEFaceValues<3> there(linear_mapping(), fe, here.get_quadrature(), form.face_flags());
    for (const auto &cell : handler.active_cell_iterators()) {
      const Material<3> own = materials(cell, {});
      const std::array<double, 4> penalties = form.penalties(cell, own);
      for (const unsigned f : cell->face_indices()) {
        here.reinit(cell, f);
        DofIndices dofs = dofs_of(cell);
        FullMatrix<double> local((cell->at_boundary(f) ? 1 : 2) * dofs.size());
        if (dirichlet_ids.count(cell->face(f)->boundary_id()) > 0) {
          form.add_dirichlet_face({here, own, penalties[f]}, local);
        } else if (!cell->at_boundary(f) && cell < cell->neighbor(f)) {
          const Material<3> other = materials(cell->neighbor(f), {});
          const unsigned back = cell->neighbor_of_neighbor(f);
          there.reinit(cell->neighbor(f), back);
          form.add_interior_face({here, own, penalties[f]},
                                 {there, other, form.penalties(cell->neighbor(f), other)[back]},
                                 local);
          for (const auto dof : dofs_of(cell->neighbor(f)))
            dofs.push_back(dof);
        }
        add(dofs, local, stiffness);
      }
    }
  }

  static void add(const DofIndices &dofs, const FullMatrix<double> &local, FullMatrix<double> &to) {
    for (std::size_t i = 0; i < dofs.size(); ++i)
      for (std::size_t j = 0; j < dofs.size(); ++j)
        to(dofs[i], dofs[j]) += local(i, j);
  }

  const DoFHandler<3> &handler;
  const FiniteElement<3> &fe;
  const MaterialMap<3> &materials;
  FullMatrix<double> stiffness;
  FullMatrix<double> mass;
};

template <typename Matrix>
Values times(const Matrix &matrix, const Values &x) {
  Values y(x.size());
  y = 7; // a product overwrites
  matrix.vmult(y, x);
  return y;
}

/// C' matrix C x
Values condensed(const FullMatrix<double> &matrix, const AffineConstraints<double> &constraints,
                 Values x) {
  constraints.distribute(x);
  Values y = times(matrix, x);
  constraints.condense(y);
  return y;
}

/// The products of an operator against those of the assembled matrices.
void expect_products(const Operator &op, const Assembled &matrices, const Values &x,
                     const AffineConstraints<double> &constraints = AffineConstraints<double>()) {
  const Values force = condensed(matrices.stiffness, constraints, x);
  Values expected = force;
  for (const auto &line : constraints.get_lines())
    expected[line.index] = x[line.index];
  EXPECT_LT(relative_distance(times(op, x), expected), 1e-10);

  const Values acceleration = times(op.with_inverse_mass(), x);
  EXPECT_LT(relative_distance(condensed(matrices.mass, constraints, acceleration), force), 1e-9);
  Values resolved = acceleration;
  constraints.distribute(resolved);
  EXPECT_LT(relative_distance(resolved, acceleration), 1e-14);
  resolved = times(op, x);
  constraints.set_zero(resolved);
  op.apply_inverse_mass(resolved, resolved);
  EXPECT_LT(relative_distance(resolved, acceleration), 1e-12);
  op.with_inverse_mass().Tvmult(resolved, force);
  EXPECT_TRUE(is_close(resolved * x, force * acceleration, 1e-9));
}

TEST(WaveOperator, EqualsTheAssembledFormsInAnyNumbering) {
  for (const std::string &name : only_quick(Method<3>::names()))
    for (const unsigned m : {1, 3}) {
      SCOPED_TRACE(name + (m == 1 ? " acoustic" : " elastic"));
      const Method<3> method(name);
      Box box(method, m, m * method.n_dofs_per_cell() > 50 ? 1 : 2);
      if ((name.size() + m / 2) % 2 == 0)
        box.shuffle_dofs();
      else
        renumber_for_wave_operator(box.handler);
      const Ids walls = method.is_mass_lumped() ? Ids() : Ids{0, 5};
      const MaterialMap<3> materials = layered(m);
      const Operator op(box.handler, materials, {walls, method.penalty()});
      const Assembled matrices(box, method, materials, walls);
      expect_products(op, matrices, box.rough<Values>());
      Values diagonal;
      op.get_mass_diagonal(diagonal);
      diagonal.scale(box.rough<Values>());
      EXPECT_LT(relative_distance(diagonal, times(matrices.mass, box.rough<Values>())), 1e-9);
    }
}

TEST(WaveOperator, TakesMaterialsByFunction) {
  for (const unsigned m : {1, 3}) {
    const MaterialMap<3> materials = smoothly_graded(m);
    for (const char *name : {"ML1", "ML3n32"}) {
      const Box box(name, m, 1);
      expect_products(Operator(box.handler, materials), Assembled(box, name, materials),
                      box.rough<Values>());
    }
    // The public SIPDG forms take constant materials, so only the mass matrix is compared.
    const Box box("DG2b", m, 1);
    const Operator op(box.handler, materials);
    const auto x = box.rough<Values>();
    EXPECT_LT(relative_distance(
                  times(Assembled(box, "DG2b", materials).mass, times(op.with_inverse_mass(), x)),
                  times(op, x)),
              1e-9);
    Values diagonal;
    EXPECT_TRUE(refuses([&] { op.get_mass_diagonal(diagonal); }, "apply_inverse_mass"));
  }
}

TEST(WaveOperator, HeedsConstraintsAndFindsTheirLargestEigenvalue) {
  for (const bool periodic : {false, true}) {
    Box box("ML2n15", 3, 1);
    renumber_for_wave_operator(box.handler);
    AffineConstraints<double> constraints;
    VectorTools::interpolate_boundary_values(linear_mapping(), box.handler, 4,
                                             Functions::ZeroFunction<3>(3), constraints,
                                             ComponentMask(std::vector{false, false, true}));
    if (periodic)
      make_periodicity_constraints(box.handler, {{0, 1}, {2, 3}}, constraints);
    constraints.close();
    const MaterialMap<3> materials = layered(3);
    const Operator op(box.handler, constraints, materials);
    const Assembled matrices(box, "ML2n15", materials);
    auto x = box.rough<Values>();
    expect_products(op, matrices, x, constraints);
    constraints.set_zero(x);
    expect_products(op, matrices, x, constraints);

    double by_powers = 0;
    for (unsigned k = 0; k < 3000; ++k) {
      x = times(op.with_inverse_mass(), x);
      x /= by_powers = x.l2_norm();
    }
    EXPECT_TRUE(is_close(op.largest_eigenvalue(), 1.005 * by_powers, 0.003));
    EXPECT_EQ(op.stable_step(), LaxWendroff(4).max_step(op.largest_eigenvalue()));
  }
}

TEST(WaveOperator, WorksInSolversAndLinearOperators) {
  const Box box("ML3n32", 1, 2);
  const Operator op(box.handler, Material<3>::acoustic(1, 1), {{0, 1, 2, 3, 4, 5}});
  const auto solve = [&](auto expected) {
    using VectorType = decltype(expected);
    const auto stiffness = linear_operator<VectorType>(op);
    const VectorType load = stiffness * expected;
    DiagonalMatrix<VectorType> mass;
    op.get_mass_diagonal(mass.get_vector());
    SolverControl control(2000, 1e-12);
    SolverCG<VectorType> cg(control);
    VectorType solution;
    op.initialize_dof_vector(solution);
    cg.solve(op, solution, load, PreconditionIdentity());
    EXPECT_LT(relative_distance(solution, expected), 1e-9);

    const auto implicit = linear_operator<VectorType>(op, mass) + 0.01 * stiffness;
    solution = inverse_operator(implicit, cg, PreconditionIdentity()) * implicit * expected;
    EXPECT_LT(relative_distance(solution, expected), 1e-7);
    const auto scaled = op.with_inverse_mass();
    op.apply_inverse_mass(solution, load);
    EXPECT_LT(
        relative_distance<VectorType>(linear_operator<VectorType>(scaled) * expected, solution),
        1e-12);
  };
  solve(box.rough<Values>());
  solve(box.rough<Distributed>());
}

TEST(WaveOperator, RefusesWhatItCannotDo) {
  const Material<3> air = Material<3>::acoustic(1, 1);
  Box box("ML2n15", 1, 2);
  const Box dg("DG1a", 1, 1);
  EXPECT_TRUE(refuses([&] { Operator(box.handler, layered(3)); }, "3 components"));
  EXPECT_TRUE(refuses([&] { Operator(box.handler, MaterialMap<3>::by_id({{0, air}})); }, "id 1"));
  EXPECT_TRUE(refuses([&] { Operator(box.handler, air, {{9}}); }, "boundary id 9"));

  AffineConstraints<double> mixing;
  mixing.add_line(0);
  mixing.add_entries(0, {{1, 0.5}, {2, 0.25}});
  mixing.close();
  EXPECT_TRUE(refuses([&] { Operator(dg.handler, mixing, air); }, "dirichlet_ids"));
  const Operator op(box.handler, mixing, air);
  auto x = box.rough<Values>();
  Values expected = condensed(Assembled(box, "ML2n15", air).stiffness, mixing, x);
  expected[0] = x[0];
  EXPECT_LT(relative_distance(times(op, x), expected), 1e-11);
  EXPECT_TRUE(refuses([&] { times(op.with_inverse_mass(), x); }, "not diagonal"));
  EXPECT_TRUE(refuses([&] { op.stable_step(); }, "not diagonal"));
  EXPECT_TRUE(refuses([&] { times(op, Values(3)); }, "3 entries"));
  EXPECT_TRUE(refuses([&] { op.vmult(x, x); }, "overwrite"));

  DoFHandler<3> other(*box.triangulation);
  EXPECT_TRUE(refuses([&] { Operator(other, air); }, "distribute_dofs"));
  other.distribute_dofs(FE_SimplexP<3>(2));
  EXPECT_TRUE(refuses([&] { Operator(other, air); }, "not FE_SimplexP"));
  box.triangulation->begin_active()->set_refine_flag();
  box.triangulation->execute_coarsening_and_refinement();
  other.distribute_dofs(FE_SimplexOrthogonalDG<3>(1));
  EXPECT_TRUE(refuses([&] { Operator(other, air); }, "hanging nodes"));
}

} // namespace
} // namespace tetwave::test
