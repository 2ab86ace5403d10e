#pragma once

#include <support/boxes.h>

#include <deal.II/fe/fe_nothing.h>
#include <deal.II/grid/grid_generator.h>

// Problems on triangles, for tests that run on any number of ranks.
namespace tetwave::test {

using PlanePoint = dealii::Point<2>;
using PlaneField = std::function<double(const PlanePoint &, unsigned component)>;

/// An empty triangulation, which all ranks share in slanted stripes.
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> empty_mesh() {
  start_mpi();
#ifdef DEAL_II_WITH_MPI
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  auto shared =
      std::make_unique<Shared>(MPI_COMM_WORLD, Shared::none, true, Shared::partition_custom_signal);
  shared->signals.create.connect([&whole = *shared] {
    for (const auto &cell : whole.active_cell_iterators())
      cell->set_subdomain_id(
          static_cast<unsigned>(100 + 2.5 * cell->center()[0] + cell->center()[dim - 1]) %
          internal::n_ranks(MPI_COMM_WORLD));
  });
  return shared;
#else
  return std::make_unique<dealii::Triangulation<dim>>();
#endif
}

/// A rectangle in halved squares of one size, with the boundary ids 0 (left) to 3 (top). Then
/// `move` may shift its vertices.
inline std::unique_ptr<dealii::Triangulation<2>>
rectangle(const PlanePoint &lower, const PlanePoint &upper, double size,
          const std::function<void(PlanePoint &)> &move = {}) {
  const auto count = [&](unsigned d) {
    return static_cast<unsigned>(std::round((upper[d] - lower[d]) / size));
  };
  dealii::Triangulation<2> serial;
  dealii::GridGenerator::subdivided_hyper_rectangle_with_simplices(serial, {count(0), count(1)},
                                                                   lower, upper);
  for (const auto &face : serial.active_face_iterators())
    for (unsigned side = 0; side < 4; ++side)
      if (std::abs(face->center()[side / 2] - (side % 2 == 0 ? lower : upper)[side / 2]) < 1e-9)
        face->set_boundary_id(side);
  for (auto vertex = serial.begin_vertex(); move && vertex != serial.end_vertex(); ++vertex)
    move(vertex->vertex());
  auto mesh = empty_mesh<2>();
  mesh->copy_triangulation(serial);
  return mesh;
}

/// A dealii::Function from a formula of time, place and component.
template <int dim>
struct Formula : dealii::Function<dim> {
  using Values = std::function<double(double, const dealii::Point<dim> &, unsigned)>;
  Formula(unsigned n_components, Values values)
      : dealii::Function<dim>(n_components), values(std::move(values)) {}
  double value(const dealii::Point<dim> &x, unsigned a) const override {
    return values(this->get_time(), x, a);
  }
  Values values;
};

template <int dim>
Distributed vector_for(const dealii::DoFHandler<dim> &handler) {
  return {handler.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(handler),
          internal::communicator_of(handler)};
}

/// A method's unknowns on triangles.
struct Sheet {
  Sheet(std::unique_ptr<dealii::Triangulation<2>> given, const Method<2> &method,
        unsigned n_components = 1)
      : mesh(std::move(given)), handler(*mesh) {
    const auto scalar = method.is_mass_lumped()
                            ? FE_SimplexMassLumped<2>(method.element()).clone()
                            : FE_SimplexOrthogonalDG<2>(method.degree()).clone();
    handler.distribute_dofs(*(
        n_components == 1 ? scalar->clone() : dealii::FESystem<2>(*scalar, n_components).clone()));
  }

  Distributed vector() const { return vector_for(handler); }

  Distributed interpolant(const PlaneField &field) const {
    Distributed values = vector();
    dealii::VectorTools::interpolate(
        linear_mapping<2>(), handler,
        Formula<2>(handler.get_fe().n_components(),
                   [&](double, const PlanePoint &x, unsigned a) { return field(x, a); }),
        values);
    return values;
  }

  Distributed solution(const WaveStepper<2> &stepper) const {
    Distributed values = vector();
    stepper.get_solution(values);
    return values;
  }

  std::unique_ptr<dealii::Triangulation<2>> mesh;
  dealii::DoFHandler<2> handler;
};

/// The receivers' values after each of so many steps.
template <int dim>
dealii::Vector<double> record(WaveStepper<dim> &stepper, std::uint64_t n_steps) {
  std::vector<double> all;
  for (; n_steps > 0; --n_steps) {
    stepper.advance();
    for (const double value : stepper.receiver_values())
      all.push_back(value);
  }
  dealii::Vector<double> values(all.size());
  std::copy(all.begin(), all.end(), values.begin());
  return values;
}

inline std::string warning_kinds(const Warnings &warnings) {
  std::string kinds;
  for (const Warning &warning : warnings)
    kinds += warning.kind + " ";
  return kinds;
}

} // namespace tetwave::test
