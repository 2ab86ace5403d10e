#include "waves/stages/coupling.h"

#include <utility>

namespace tetwave::internal {

namespace {

/// The shape functions of a lumped element on its faces.
class FaceShapes {
public:
  explicit FaceShapes(const Model &model)
      : basis(model.basis), rule(gauss_face_rule(2 * basis.max_degree() + 2, basis.dim)) {
    for (unsigned face = first_face(basis.dim); face < 4; ++face)
      for (Index i = 0; i < basis.size(); ++i)
        if (model.mass_points.points[i][vertex_opposite(face)] == 0)
          nodes[face].push_back(i);
  }

  /// At the rule's points (rows) of a triangle whose vertex k is vertex `matching[k]` of the face.
  const RealMatrix &values(unsigned face, const std::array<unsigned, 3> &matching) {
    RealMatrix &known = all[{face, matching}];
    if (known.size() == 0) {
      FaceRule turned = rule;
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        for (unsigned k = 0; k < 3; ++k)
          turned.points[q][matching[k]] = rule.points[q][k];
      known = values_at(basis, on_face(face, turned).points)(Eigen::all, nodes[face]);
    }
    return known;
  }

  const Basis &basis;
  const FaceRule rule;
  std::array<std::vector<Index>, 4> nodes;

private:
  std::map<std::pair<unsigned, std::array<unsigned, 3>>, RealMatrix> all;
};

} // namespace

template <typename Real>
Coupling<Real>::Coupling(const Model &model)
    : model(model), into_fluid(true, model.part.comm), into_solid(false, model.part.comm),
      sums(model.layout.exchange.peers.empty() ? 0 : model.size()) {
  const MeshPart &part = model.part;
  FaceShapes shapes(model);
  nodes_per_face = length(shapes.nodes[3]);
  std::map<std::array<const RealMatrix *, 2>, std::shared_ptr<const Matrix>> of_straight_faces;
  const auto terms_of = [&](std::uint32_t side) {
    const RealMatrix &own = shapes.values(side % 4, {0, 1, 2});
    const RealMatrix &other = shapes.values(part.other_side[side] % 4, part.match_vertices(side));
    const auto products = [&](const RealVector &weights) {
      return std::make_shared<const Matrix>(
          (own.transpose() * weights.asDiagonal() * other).template cast<Real>());
    };
    const CellMap shape = part.map(side / 4);
    if (!shape.is_curved()) {
      std::shared_ptr<const Matrix> &known = of_straight_faces[{&own, &other}];
      known = known ? known : products(weights_of(shapes.rule));
      return std::vector<Term>{{known, shape.straight.area_vector(side % 4).template cast<Real>()}};
    }
    RealMatrix areas(own.rows(), 3);
    for (Index q = 0; q < areas.rows(); ++q)
      areas.row(q) = shapes.rule.weights[q] *
                     shape.area_vector(side % 4, on_face(side % 4, shapes.rule.points[q]));
    std::vector<Term> terms;
    for (Index d = 0; d < model.n_components; ++d)
      terms.push_back({products(areas.col(d)), Eigen::Vector3<Real>::Unit(d)});
    return terms;
  };

  std::map<std::uint32_t, std::size_t> ghost_sides; // and where their values go
  for (std::uint32_t side = 0; side < part.other_side.size(); ++side) {
    const std::uint32_t other = part.other_side[side];
    const bool is_fluid = model.medium.is_fluid(side / 4);
    if (is_fluid == model.medium.is_fluid(other / 4))
      continue;
    Direction &own = is_fluid ? into_fluid : into_solid;
    const bool is_remote = other / 4 >= part.n_owned;
    if (is_remote)
      ghost_sides[other] = own.nodes.size();
    own.faces.push_back({side / 4, terms_of(side), {}});
    for (Index k = 0; k < nodes_per_face; ++k) {
      own.nodes.push_back(model.layout.node(side / 4, shapes.nodes[side % 4][k]));
      own.other_nodes.push_back(
          is_remote ? NodeLayout::none : model.layout.node(other / 4, shapes.nodes[other % 4][k]));
      if (is_remote)
        (is_fluid ? into_solid : into_fluid)
            .exchange.peers[part.owner(other / 4)]
            .sent.push_back(own.nodes.back());
    }
  }
  for (const auto &[side, first] : ghost_sides)
    for (Index k = 0; k < nodes_per_face; ++k)
      (model.medium.is_fluid(side / 4) ? into_solid : into_fluid)
          .exchange.peers[part.owner(side / 4)]
          .received.push_back(first + k);
  for (Direction *to : {&into_fluid, &into_solid}) {
    to->other_values.resize((to->is_fluid ? model.n_components : 1) * to->nodes.size());
    to->loads.resize((to->is_fluid ? 1 : model.n_components) * to->nodes.size());
  }
}

template <typename Real>
void Coupling<Real>::start(double step) {
  gain = low_pass_gain(model.stretching.shift, step);
  for (Direction *to : {&into_fluid, &into_solid})
    for (Face &face : to->faces)
      face.memory.setZero(nodes_per_face, model.stretching.n_axes(face.cell));
}

template <typename Real>
void Coupling<Real>::integrate(Direction &to, std::size_t index, bool with_memory) {
  using Columns = Eigen::Map<Matrix, 0, Eigen::OuterStride<>>;
  using Values = Eigen::Matrix<Real, Eigen::Dynamic, 1, Eigen::ColMajor, 200>;
  const Eigen::OuterStride<> stride(length(to.nodes));
  const std::size_t first = index * nodes_per_face;
  const Columns other(&to.other_values[first], nodes_per_face, to.is_fluid ? model.n_components : 1,
                      stride);
  Columns loads(&to.loads[first], nodes_per_face, to.is_fluid ? 1 : model.n_components, stride);
  loads.setZero();
  Face &face = to.faces[index];
  for (const Term &term : face.terms) {
    const Values given =
        to.is_fluid ? Values(other.lazyProduct(term.area.head(other.cols()))) : Values(other);
    Values sum = term.products->lazyProduct(given);
    // The face lies along each stretched axis.
    for (Index k = 0, column = 0; with_memory && column < face.memory.cols(); ++k)
      if (const double rate = model.stretching.rates[face.cell][k]; rate > 0) {
        const Values low = static_cast<Real>(gain) * sum + face.memory.col(column);
        face.memory.col(column++) += static_cast<Real>(2 * gain) * (sum - low);
        sum += static_cast<Real>(rate / model.stretching.shift) * low;
      }
    for (Index a = 0; a < loads.cols(); ++a)
      loads.col(a) += (to.is_fluid ? 1 : term.area[a]) * sum;
  }
}

template <typename Real>
void Coupling<Real>::add(Direction &to, const Real *from, double factor, Real *acceleration,
                         bool with_memory) {
  const NodeLayout &layout = model.layout;
  const std::size_t n = to.nodes.size();
  const std::size_t n_given = to.is_fluid ? model.n_components : 1;
  const std::size_t n_loaded = to.is_fluid ? 1 : model.n_components;
  to.exchange.start(from, n_given, layout.stride);
  for (std::size_t a = 0; a < n_given; ++a)
    for (std::size_t k = 0; k < n; ++k)
      if (to.other_nodes[k] != NodeLayout::none)
        to.other_values[a * n + k] = from[a * layout.stride + to.other_nodes[k]];
  to.exchange.finish_copying(to.other_values.data(), n);

#pragma omp parallel num_threads(layout.workers.size())
  {
    const FlushSubnormals flush;
#pragma omp for schedule(static) nowait
    for (std::size_t index = 0; index < to.faces.size(); ++index)
      integrate(to, index, with_memory);
  }

  const auto accelerate = [&](std::size_t a, std::size_t node, Real load) {
    acceleration[a * layout.stride + node] +=
        static_cast<Real>(factor * model.inverse_mass[node] * load);
  };
  for (std::size_t a = 0; a < n_loaded; ++a)
    for (std::size_t k = 0; k < n; ++k)
      if (to.nodes[k] < layout.first_shared)
        accelerate(a, to.nodes[k], to.loads[a * n + k]);
      else
        sums[a * layout.stride + to.nodes[k]] += to.loads[a * n + k];
  layout.exchange.start(sums.data(), n_loaded, layout.stride);
  layout.exchange.finish_adding(sums.data(), layout.first_shared, layout.n_nodes);
  for (std::size_t a = 0; a < n_loaded; ++a)
    for (std::size_t node = layout.first_shared; node < layout.n_nodes; ++node)
      accelerate(a, node, std::exchange(sums[a * layout.stride + node], 0));
}

template <typename Real>
void Coupling<Real>::copy_state(StateCopy &copy) {
  copy.begin("layer faces");
  for (Direction *to : {&into_fluid, &into_solid})
    copy.of_cells<Real>([&](const auto &visit) {
      for (Face &face : to->faces)
        std::for_each(face.memory.data(), face.memory.data() + face.memory.size(), visit);
    });
}

template <typename Real>
std::shared_ptr<Operator<Real>> make_coupled_operator(const Model &model) {
  struct Coupled : Operator<Real> {
    Coupled(const Model &model, std::shared_ptr<Operator<Real>> stiffness)
        : model(model), stiffness(std::move(stiffness)), coupling(model), image(model.size()) {}

    void apply(const Real *x, const Update<Real> &update) override {
      stiffness->apply(x, {image.data(), x});
      coupling.to_fluid(x, -1, image.data(), false);
      coupling.to_solid(image.data(), image.data(), false);
      finish_update(model, update, image.data());
    }

    const Model &model;
    const std::shared_ptr<Operator<Real>> stiffness;
    Coupling<Real> coupling;
    KernelArray<Real> image;
  };
  const auto stiffness = in_cell_bases<Real>(model, make_matrix_free_operator<Real>(model));
  return model.has_fluid ? std::make_shared<Coupled>(model, stiffness) : stiffness;
}

template std::shared_ptr<Operator<double>> make_coupled_operator(const Model &);
template std::shared_ptr<Operator<float>> make_coupled_operator(const Model &);
template class Coupling<double>;
template class Coupling<float>;

} // namespace tetwave::internal
