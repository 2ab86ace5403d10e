#pragma once

/// \file
/// Finds new mass-lumped triangles and tetrahedra. Bad input is an InputError.

#include <tetwave/base/types.h>
#include <tetwave/fe/element_definition.h>

#include <cstdint>
#include <vector>

namespace tetwave {

/// What the lumping rule must integrate exactly for an element of degree p to keep its order.
enum class LumpingCondition {
  /// The products of the space with P_{p-2}: Geevers, Mulder and van der Vegt, arXiv 1803.10065.
  weak,
  /// All polynomials up to the degree of those products.
  classical
};

/// An element without its figures. `space` and `orbits` are as in an element file.
struct ElementPattern {
  unsigned dimension = 3;
  unsigned degree = 0;
  /// Barycentric exponents; the space is spanned by all their permutations.
  std::vector<std::vector<unsigned>> space;
  /// Such as "vertex", "edge", "edge". A space allows only one pattern, which empty stands for.
  std::vector<std::string> orbits;
  LumpingCondition condition = LumpingCondition::weak;
};

/// What parameters are spent on if the conditions leave some free.
enum class DesignGoal {
  cost,
  step,
  /// The dispersion error, as long as the step does not halve.
  error
};

/// How design_elements() searches, and what it takes for cheap.
struct DesignOptions {
  /// The random starts of the iteration, for each pattern.
  unsigned n_starts = 1000;
  /// The same seed gives the same elements, with any number of threads.
  std::uint64_t seed = 1;
  DesignGoal goal = DesignGoal::cost;
  /// Costs are those of this dispersion error.
  double target_error = 1e-3;
  /// The P speed over the S speed of an elastic material; 1 means an acoustic one.
  double speed_ratio = 1;
  /// 0 uses every core.
  unsigned n_threads = 0;
  Progress progress;
};

struct DesignedElement {
  /// A verified element file with over 30 digits, for ElementDefinition::from_text().
  std::string text;
  unsigned n_nodes = 0;
  unsigned n_free_parameters = 0;
  /// In multiplications for a cube of one wavelength over one period, from a quick analysis.
  double estimated_cost = 0;
};

/// What a dispersion error costs on disphenoids or equilateral triangles, with Lax-Wendroff steps
/// of twice the degree.
struct ElementCost {
  /// At least 1.1 times that at which modes mix.
  double elements_per_wavelength = 0;
  /// In the worst direction, at that resolution.
  double e_disp = 0;
  double e_vec = 0;
  double steps_per_period = 0;
  /// The time of one product with the operator, measured on one thread.
  double seconds_per_cell = 0;
  /// The time for a cube or square of one wavelength over one period.
  double seconds = 0;
};

/// By ascending number of nodes, each space that adds monomial bubbles of up to `highest_degree` to
/// P_degree, and whose pattern has figures enough for its conditions. A `highest_degree` of 0 is
/// twice the degree for tetrahedra, and two more than it for triangles.
std::vector<ElementPattern> enumerate_patterns(unsigned dimension, unsigned degree,
                                               LumpingCondition condition, unsigned most_nodes,
                                               unsigned highest_degree = 0,
                                               const Progress &progress = {});

/// Finds the elements of a pattern that are positive, unisolvent and conforming, cheapest first. Of
/// a family with free parameters it gives the best member that it finds.
///
/// @code
/// const auto patterns = tetwave::enumerate_patterns(3, 2, tetwave::LumpingCondition::weak, 15);
/// for (const tetwave::DesignedElement &found : tetwave::design_elements(patterns.at(0)))
///   std::cout << found.text;
/// @endcode
std::vector<DesignedElement> design_elements(const ElementPattern &pattern,
                                             const DesignOptions &options = {});

/// The element next to one whose file has rounded figures.
DesignedElement polish_element(const std::string &text, const DesignOptions &options = {});

/// Finds an element's cost from the full dispersion analysis, and from timing its kernel.
template <int dim>
ElementCost measure_cost(const ElementDefinition<dim> &element, const DesignOptions &options = {});

} // namespace tetwave
