#include "waves/incident/column.h"

#include "base/errors.h"
#include "base/lagrange.h"

namespace tetwave::internal {

namespace {

/// Lobatto's rule on [-1, 1].
const Column::NodeValues lobatto_nodes{
    -1, -0.830223896278567, -0.468848793470714, 0, 0.468848793470714, 0.830223896278567, 1};
const Column::NodeValues lobatto_weights{1.0 / 21,    0.276826047361566, 0.431745381209863,
                                         256.0 / 525, 0.431745381209863, 0.276826047361566,
                                         1.0 / 21};

/// The derivative of shape function i at node q is entry (i, q).
const RealMatrix lobatto_slopes = lagrange_slopes(lobatto_nodes);

} // namespace

/// With the axis e and the direction h across it: e.C.e, e.C.h and h.C.h.
struct Column::Blocks {
  /// The matrices Z with traction = -s Z u, for the waves that go along the axis and for those that
  /// come back. They come from the sign of Stroh's matrix, whose eigenvalues are the slownesses
  /// along the axis. Its eigenvectors would not do, since two S waves may share one.
  std::array<ComplexMatrix, 2> impedances(Complex slowness) const {
    const Index m = along.rows();
    const ComplexMatrix one = ComplexMatrix::Identity(m, m);
    const double unit = std::sqrt(std::abs(inertia * along.trace()));
    const ComplexMatrix compliance = solve_square(along, one);
    const ComplexMatrix tilt = -slowness * compliance.lazyProduct(mixed);
    ComplexMatrix sign(2 * m, 2 * m);
    sign << tilt, unit * compliance,
        (inertia * one - slowness * slowness * across -
         slowness * mixed.transpose().lazyProduct(tilt)) /
            unit,
        tilt.transpose();
    sign *= Complex(1, 1) *
            (unit / std::abs(inertia)); // so that waves which only decay have a sign too
    for (unsigned k = 0; k < 60; ++k) {
      const ComplexMatrix change =
          (solve_square(sign, ComplexMatrix::Identity(2 * m, 2 * m)) - sign) / 2;
      sign += change;
      if (change.norm() < 1e-9 * sign.norm())
        break;
    }
    const auto of = [&](double way) -> ComplexMatrix {
      return unit * solve_square(sign.topRightCorner(m, m), way * one - sign.topLeftCorner(m, m));
    };
    return {of(1), of(-1)};
  }

  ComplexMatrix along;
  ComplexMatrix mixed;
  ComplexMatrix across;
  Complex inertia;
};

Column::NodeValues Column::Element::shapes(double place) const {
  return lagrange_values<NodeValues>(lobatto_nodes, 2 * (place - from) / (to - from) - 1);
}

Column::NodeValues Column::Element::slopes(double place) const {
  return 2 / (to - from) * lobatto_slopes.lazyProduct(shapes(place));
}

Column::Column(const FlatLayers &layers, const IncidentWave &wave, double highest, double step)
    : across(wave.direction - wave.direction.dot(layers.axis) * layers.axis), axis(layers.axis),
      end(layers.end), mechanisms(layers.mechanisms), wave(wave), step(step) {
  constexpr std::size_t max_elements = 5000;
  std::vector<double> waiting(layers.breaks.rbegin(), layers.breaks.rend() - 1);
  for (double from = layers.breaks[0]; !waiting.empty();) {
    Element element{from, waiting.back(), n_unknowns, {}};
    double slow = std::numeric_limits<double>::infinity();
    for (const double node : lobatto_nodes) {
      element.materials.push_back(
          layers.at(from + (element.to - from) * (1 + (1 - 1e-7) * node) / 2));
      slow = std::min(slow, rough_speeds(element.materials.back().fields[0]).first);
    }
    if (elements.size() == max_elements)
      reject("the mesh is more than {} wavelengths deep", max_elements / 4);
    if (const double count = std::ceil((element.to - from) * 2 * highest / slow); count > 1) {
      waiting.push_back(from + (element.to - from) / count);
      continue;
    }
    const Index m = element.n_components();
    if (!elements.empty() && elements.back().n_components() == m)
      element.first_unknown -= m;
    n_unknowns = element.first_unknown + n_nodes * m;
    from = element.to;
    elements.push_back(std::move(element));
    waiting.pop_back();
  }
}

const Column::Element &Column::element_at(double place) const {
  return *std::partition_point(elements.begin(), elements.end() - 1,
                               [&](const Element &element) { return element.to < place; });
}

ComplexVector Column::relaxed_fields(Complex s) const {
  if (!mechanisms.of_solids)
    return ComplexVector::Ones(1);
  const RealMatrix &terms = mechanisms.of_solids->terms;
  return ComplexVector::Unit(terms.cols(), 0) -
         terms.transpose().cast<Complex>().lazyProduct(mechanisms.of_solids->filters(stepped(s)));
}

Complex Column::inertia_factor(const RelaxingMaterial &material, Complex s) const {
  const auto &fluids = mechanisms.of_fluids;
  return fluids && material.fields[0].n_components() == 1
             ? 1.0 + fluids->weights(material.fluid_loss)
                         .cast<Complex>()
                         .dot(fluids->filters(stepped(s)))
             : 1.0;
}

Column::Blocks Column::blocks_of(const RelaxingMaterial &material, Complex s) const {
  const Index m = material.fields[0].n_components();
  const ComplexMatrix zero = ComplexMatrix::Zero(m, m);
  Blocks blocks{zero, zero, zero, material.fields[0].inertia() * inertia_factor(material, s)};
  const ComplexVector factors = m == 1 ? ComplexVector::Ones(1) : relaxed_fields(s);
  for (Index field = 0; field < factors.size(); ++field) {
    const RealMatrix stiffness = stiffness_matrix(material.fields[field]);
    for (Index a = 0; a < m; ++a)
      for (Index b = 0; b < m; ++b) {
        const Mat3 part = stiffness.block<3, 3>(3 * a, 3 * b);
        blocks.along(a, b) += factors(field) * axis.dot(part * axis);
        blocks.mixed(a, b) += factors(field) * axis.dot(part * across);
        blocks.across(a, b) += factors(field) * across.dot(part * across);
      }
  }
  return blocks;
}

Complex Column::slowness(Complex s) const {
  const Blocks blocks = blocks_of(elements[0].materials[0], s);
  const double cosine = wave.direction.dot(axis);
  const ComplexVector way = wave.amplitude.normalized().cast<Complex>();
  const ComplexMatrix christoffel =
      cosine * (cosine * blocks.along + 2 * blocks.mixed) + blocks.across;
  return std::sqrt(blocks.inertia / way.dot(christoffel.lazyProduct(way)));
}

// A gradient is e d/dz - k h for the field, and e d/dz + k h for a test function.
void Column::add_element(const Element &element, Complex s, Complex slowness_of_wave,
                         BandMatrix &matrix) const {
  const Index m = element.n_components();
  const Complex k = s * slowness_of_wave;
  const double half = (element.to - element.from) / 2;
  for (Index q = 0; q < n_nodes; ++q) {
    const Blocks blocks = blocks_of(element.materials[q], s);
    for (Index a = 0; a < m; ++a)
      for (Index b = 0; b < m; ++b) {
        const auto add = [&](Index i, Index j, Complex value) {
          matrix(element.first_unknown + m * i + a, element.first_unknown + m * j + b) +=
              lobatto_weights(q) * value;
        };
        add(q, q, half * ((a == b ? s * s * blocks.inertia : 0) - k * k * blocks.across(a, b)));
        for (Index i = 0; i < n_nodes; ++i) {
          add(i, q, -k * lobatto_slopes(i, q) * blocks.mixed(a, b));
          add(q, i, k * lobatto_slopes(i, q) * blocks.mixed(b, a));
          for (Index j = 0; j < n_nodes; ++j)
            add(i, j, lobatto_slopes(i, q) * lobatto_slopes(j, q) / half * blocks.along(a, b));
        }
      }
  }
}

ComplexVector Column::solve(Complex s) const {
  const Complex of_wave = slowness(s);
  BandMatrix matrix(n_unknowns, 3 * n_nodes);
  for (std::size_t k = 0; k < elements.size(); ++k) {
    const Element &element = elements[k];
    add_element(element, s, of_wave, matrix);
    if (k == 0 || elements[k - 1].n_components() == element.n_components())
      continue;
    // A fluid meets a solid, as in Coupling.
    const bool enters_solid = element.n_components() > 1;
    const Index m = elements[enters_solid ? k : k - 1].n_components();
    const Index fluid = element.first_unknown - (enters_solid ? 1 : 0);
    const Index solid = element.first_unknown - (enters_solid ? 0 : m);
    for (Index a = 0; a < m; ++a) {
      const double normal = enters_solid ? axis[a] : -axis[a];
      matrix(fluid, solid + a) = -normal;
      matrix(solid + a, fluid) = s * s * normal;
    }
  }
  const auto add_block = [&](Index first, const ComplexMatrix &block) {
    for (Index k = 0; k < block.size(); ++k)
      matrix(first + k % block.rows(), first + k / block.rows()) += block(k);
  };
  const auto [onward, back] = blocks_of(elements[0].materials[0], s).impedances(of_wave);
  add_block(0, -s * back);
  ComplexVector load = ComplexVector::Zero(n_unknowns);
  load.head(back.rows()) = s * (onward - back).lazyProduct(wave.amplitude.cast<Complex>());

  const Index last = n_unknowns - elements.back().n_components();
  if (end == FlatLayers::End::same_medium)
    add_block(last, s * blocks_of(elements.back().materials.back(), s).impedances(of_wave)[0]);
  for (Index row = last; row < n_unknowns && end == FlatLayers::End::no_field; ++row)
    matrix(row, row) *= 1e30;
  return matrix.solve(load);
}

} // namespace tetwave::internal
