// deal.II and its users size rules by `fe.degree`, which here is up to 8. Its rules on simplices
// stop well before that, and its MatrixFree takes no others.

#include "dealii/patches/interposition.h"
#include "fe/dealii_conversions.h"
#include "fe/polynomials.h"

#include <tetwave/fe/quadrature.h>

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/grid/reference_cell.h>
#include <deal.II/hp/q_collection.h>
#include <deal.II/matrix_free/util.h>

namespace tetwave::internal {
namespace {

/// Exact to a degree. Rules on faces are symmetric, so that both cells have the same points.
template <int dim>
dealii::Quadrature<dim> rule_of_degree(unsigned degree) {
  if constexpr (dim == 3) {
    return to_quadrature<3>(gauss_cell_rule(degree));
  } else {
    const FaceRule collapsed = gauss_face_rule(degree);
    FaceRule symmetric;
    for (std::size_t q = 0; q < collapsed.points.size(); ++q) {
      const std::size_t n = FaceRule().add_orbit(collapsed.points[q], 0);
      symmetric.add_orbit(collapsed.points[q], collapsed.weights[q] / static_cast<double>(n));
    }
    return to_quadrature<2>(symmetric);
  }
}

/// A rule from deal.II's own constructor.
template <int dim, typename Rule, typename... Arguments>
dealii::Quadrature<dim> construct(const char *symbol, Arguments... arguments) {
  static const auto constructor =
      reinterpret_cast<void (*)(void *, Arguments...)>(find_in_dealii(symbol));
  alignas(Rule) std::byte memory[sizeof(Rule)];
  constructor(memory, arguments...);
  Rule *rule = std::launder(reinterpret_cast<Rule *>(memory));
  dealii::Quadrature<dim> copy(*rule);
  rule->~Rule();
  return copy;
}

} // namespace
} // namespace tetwave::internal

namespace dealii {

using tetwave::internal::construct;
using tetwave::internal::rule_of_degree;

#if TETWAVE_FAULT_SYMMETRIC_RULES
template <>
QWitherdenVincentSimplex<2>::QWitherdenVincentSimplex(unsigned n_points_1D, bool use_odd_order)
    : QSimplex<2>(Quadrature<2>()) {
  Quadrature<2>::operator=(n_points_1D > 7 ? rule_of_degree<2>(2 * n_points_1D - use_odd_order)
                                           : construct<2, QWitherdenVincentSimplex>(
                                                 "_ZN6dealii24QWitherdenVincentSimplexILi2EEC1Ejb",
                                                 n_points_1D, use_odd_order));
}

template <>
QWitherdenVincentSimplex<3>::QWitherdenVincentSimplex(unsigned n_points_1D, bool use_odd_order)
    : QSimplex<3>(Quadrature<3>()) {
  Quadrature<3>::operator=(n_points_1D > 5 ? rule_of_degree<3>(2 * n_points_1D - use_odd_order)
                                           : construct<3, QWitherdenVincentSimplex>(
                                                 "_ZN6dealii24QWitherdenVincentSimplexILi3EEC1Ejb",
                                                 n_points_1D, use_odd_order));
}

#endif

#if TETWAVE_FAULT_GAUSS_RULES
template <>
QGaussSimplex<2>::QGaussSimplex(unsigned n_points_1D) : QSimplex<2>(Quadrature<2>()) {
  Quadrature<2>::operator=(
      n_points_1D > 4
          ? Quadrature<2>(QWitherdenVincentSimplex<2>(n_points_1D))
          : construct<2, QGaussSimplex>("_ZN6dealii13QGaussSimplexILi2EEC1Ej", n_points_1D));
}

template <>
QGaussSimplex<3>::QGaussSimplex(unsigned n_points_1D) : QSimplex<3>(Quadrature<3>()) {
  Quadrature<3>::operator=(
      n_points_1D > 4
          ? Quadrature<3>(QWitherdenVincentSimplex<3>(n_points_1D))
          : construct<3, QGaussSimplex>("_ZN6dealii13QGaussSimplexILi3EEC1Ej", n_points_1D));
}

#endif

#if TETWAVE_FAULT_MATRIX_FREE_RULES
namespace internal::MatrixFreeFunctions {

namespace {

/// The rule on faces that is as exact as one on the simplex, up to degree 13; nothing if that
/// is no such rule.
template <int dim>
std::optional<Quadrature<dim - 1>> matching_face_rule(const Quadrature<dim> &rule) {
  const auto is_exact = [&](unsigned degree) {
    double sum = 0;
    for (unsigned q = 0; q < rule.size(); ++q)
      sum += tetwave::internal::simplices_in_cube(dim) * rule.weight(q) *
             std::pow(rule.point(q)[0], degree);
    return std::abs(
               sum / static_cast<double>(tetwave::internal::monomial_mean({degree, 0, 0, 0}, dim)) -
               1) < 1e-12;
  };
  unsigned n_exact = 0;
  while (n_exact < 14 && is_exact(n_exact))
    ++n_exact;
  if (n_exact == 0)
    return std::nullopt;
  return tetwave::QSymmetricFace<dim>(n_exact - 1);
}

template <int dim>
using FaceRules = std::pair<decltype(tetwave::internal::reference_simplex<dim>()),
                            dealii::hp::QCollection<dim - 1>>;

template <int dim>
FaceRules<dim> rules_on_faces(FaceRules<dim> (*ours)(const Quadrature<dim> &, bool),
                              const Quadrature<dim> &rule, bool do_assert) {
  static const auto look_up = tetwave::internal::original(ours);
  if (look_up(rule, false).second.size() == 0)
    if (const auto on_faces = matching_face_rule(rule))
      return {tetwave::internal::reference_simplex<dim>(),
              dealii::hp::QCollection<dim - 1>(*on_faces)};
  return look_up(rule, do_assert);
}

} // namespace

template <>
FaceRules<2> get_face_quadrature_collection(const Quadrature<2> &quad, bool do_assert) {
  return rules_on_faces<2>(&get_face_quadrature_collection<2>, quad, do_assert);
}

template <>
FaceRules<3> get_face_quadrature_collection(const Quadrature<3> &quad, bool do_assert) {
  return rules_on_faces<3>(&get_face_quadrature_collection<3>, quad, do_assert);
}

template <>
std::pair<Quadrature<1>, Quadrature<1>> get_unique_face_quadratures(const Quadrature<2> &quad) {
  static const auto look_up = tetwave::internal::original(&get_unique_face_quadratures<2>);
  if (const auto [cell, on_faces] = get_face_quadrature_collection(quad, false);
      cell == dealii::ReferenceCells::Triangle)
    return {on_faces[0], Quadrature<1>()};
  return look_up(quad);
}

template <>
std::pair<Quadrature<2>, Quadrature<2>> get_unique_face_quadratures(const Quadrature<3> &quad) {
  static const auto look_up = tetwave::internal::original(&get_unique_face_quadratures<3>);
  if (const auto [cell, on_faces] = get_face_quadrature_collection(quad, false);
      cell == dealii::ReferenceCells::Tetrahedron)
    return {Quadrature<2>(), on_faces[0]};
  return look_up(quad);
}

} // namespace internal::MatrixFreeFunctions
#endif
} // namespace dealii
