#pragma once

#include <tetwave/base/internal/vectors.h>
#include <tetwave/fe/internal/dealii_versions.h>
#include <tetwave/physics/material_map.h>
#include <tetwave/physics/method.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/mapping.h>
#include <deal.II/lac/affine_constraints.h>

#include <optional>
#include <set>

namespace tetwave {

namespace internal {
template <int dim>
class DofOperator;
}

/// The stiffness matrix A and the mass matrix M of M u'' + A u = f, on your own DoFHandler.
///
/// No matrix is stored. Vectorised kernels apply A cell by cell, which is several times as fast as
/// an assembled matrix and takes far less memory. The operator serves deal.II's solvers like any
/// matrix, and WaveStepper steps it in time.
///
/// @code
/// const tetwave::WaveOperator<3> op(dof_handler, constraints,
///                                   tetwave::Material<3>::acoustic(1000, 1500));
/// op.vmult(dst, src);                       // A src
/// op.with_inverse_mass().vmult(dst, src);   // M^-1 A src
/// const double step = 0.9 * op.stable_step(2);
/// @endcode
///
/// The element is FE_SimplexMassLumped, or FE_SimplexOrthogonalDG, which gives SIPDG. For an
/// elastic material it is an `FESystem` of `dim` of them, or FE_SimplexMassLumpedVector. The
/// triangulation may be serial, shared or fully distributed. Vectors are `Vector<double>` on one
/// rank, `LinearAlgebra::distributed::Vector<double>`, or the `MPI::Vector` of Trilinos or PETSc;
/// they need no ghosts.
///
/// In a larger system, AdditionalData::first_component says which components are the field. Cells
/// on which those are `FE_Nothing` are left out, and the faces towards them have the boundary id
/// `numbers::internal_face_boundary_id`. The rows and columns of all other unknowns are zero.
///
/// With constraints u = C u + g, the matrices are C'AC and C'MC, with ones on the diagonal of
/// constrained rows. Only WaveStepper heeds g. All but vmult() needs C'MC to be diagonal, so each
/// constraint may name one other unknown at most, as Dirichlet and periodic ones do.
///
/// Making and using one is collective, and for one thread at a time. Make a new one when the mesh,
/// the numbering or a material has changed. Copies share their data. Bad input is an InputError.
template <int dim>
class WaveOperator : public internal::Observable {
public:
  using value_type = double;
  using size_type = dealii::types::global_dof_index;

  /// The choices that most programs leave as they are.
  struct AdditionalData {
    /// Faces on which the field is zero. SIPDG needs this; lumped elements take constraints too.
    std::set<dealii::types::boundary_id> dirichlet_ids;
    /// The penalty of SIPDG; lumped elements have none.
    Penalty penalty = Penalty::sharp;
    /// The threads of each rank; 0 takes deal.II's `MultithreadInfo::n_threads()`.
    unsigned n_threads = 0;
    /// Where the field begins among the element's components. If it is not set, the field is all of
    /// them.
    std::optional<unsigned> first_component = {};
    /// For Material::fluid() beside solids: the component of the potential chi, which gives the
    /// pressure -chi'' and the displacement grad(chi) / density. It must be `FE_Nothing` in solid
    /// cells, as the displacement must in fluid ones. In a fluid, a Dirichlet face is a free
    /// surface and any other is rigid. Such an operator serves WaveStepper, but has no products.
    std::optional<unsigned> potential_component = {};
    /// The ones in the constrained rows of A and M give A x = lambda M x the false eigenvalue 1.
    /// With this, the ones of M become 1 / largest_eigenvalue(), which puts it above all true ones.
    bool shift_constrained_rows = false;
  };

  /// M^-1 A as a matrix, for `linear_operator()` and eigenvalue solvers.
  class WithInverseMass;

  /// Makes the operator on straight cells.
  /// @param dof_handler It must outlive the operator.
  /// @param constraints Closed constraints; SIPDG takes none.
  /// @param materials One Material for all cells, or a MaterialMap.
  /// @param data Dirichlet faces, the penalty and the threads.
  WaveOperator(const dealii::DoFHandler<dim> &dof_handler,
               const dealii::AffineConstraints<double> &constraints,
               const MaterialMap<dim> &materials, const AdditionalData &data = AdditionalData())
      : WaveOperator(nullptr, dof_handler, constraints, materials, data) {}

  /// Makes the operator without constraints.
  WaveOperator(const dealii::DoFHandler<dim> &dof_handler, const MaterialMap<dim> &materials,
               const AdditionalData &data = AdditionalData())
      : WaveOperator(dof_handler, dealii::AffineConstraints<double>(), materials, data) {}

  /// Makes the operator on curved cells, such as those of a `MappingFE` or `MappingFEField`. Only
  /// the cells that are curved cost more. The mapping is read here and not kept. A tangled cell is
  /// an InputError, as is a gap between two.
  WaveOperator(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
               const dealii::AffineConstraints<double> &constraints,
               const MaterialMap<dim> &materials, const AdditionalData &data = AdditionalData())
      : WaveOperator(&mapping, dof_handler, constraints, materials, data) {}

  /// Makes the operator on curved cells, without constraints.
  WaveOperator(const dealii::Mapping<dim> &mapping, const dealii::DoFHandler<dim> &dof_handler,
               const MaterialMap<dim> &materials, const AdditionalData &data = AdditionalData())
      : WaveOperator(&mapping, dof_handler, dealii::AffineConstraints<double>(), materials, data) {}

  /// The number of rows, over all ranks.
  size_type m() const { return partitioner->size(); }
  /// The number of columns, which is the same.
  size_type n() const { return m(); }
  /// The element and the penalty, as DispersionAnalysis takes them.
  const Method<dim> &method() const;

  /// Gives a vector the size of the operator.
  void initialize_dof_vector(dealii::Vector<double> &vector) const { vector.reinit(m()); }
  /// Gives a distributed vector the owned unknowns, with room for the locally relevant ones.
  void initialize_dof_vector(internal::DistributedVector &vector) const {
    vector.reinit(partitioner);
  }
  /// Gives a vector of Trilinos or PETSc the owned unknowns.
  template <typename VectorType, typename = internal::IfWrapped<VectorType>>
  void initialize_dof_vector(VectorType &vector) const {
    vector.reinit(partitioner->locally_owned_range(), partitioner->get_mpi_communicator());
  }

  /// dst = A src
  template <typename VectorType>
  void vmult(VectorType &dst, const VectorType &src) const {
    multiply(Product::stiffness, dst, src);
  }

  /// The same as vmult(), since A is symmetric.
  template <typename VectorType>
  void Tvmult(VectorType &dst, const VectorType &src) const {
    vmult(dst, src);
  }

  /// `with_inverse_mass().vmult(dst, src)` is M^-1 A src, in one pass.
  WithInverseMass with_inverse_mass() const { return WithInverseMass(*this); }

  /// dst = M^-1 src, which may be one vector. The result meets the homogeneous constraints.
  template <typename VectorType>
  void apply_inverse_mass(VectorType &dst, const VectorType &src) const {
    multiply(Product::inverse_mass, dst, src);
  }

  /// Sizes and fills a vector. Where DG cells are curved or their inertia varies, M has blocks
  /// instead, and this is an InputError.
  template <typename VectorType>
  void get_mass_diagonal(VectorType &diagonal) const {
    initialize_dof_vector(diagonal);
    internal::change_entries(diagonal, [&](const auto &values) { fill_mass_diagonal(values); });
  }

  /// Sizes a vector and fills it with the diagonal of A. The first call of this or the next two
  /// functions costs as much as assembling A.
  template <typename VectorType>
  void get_diagonal(VectorType &diagonal) const {
    initialize_dof_vector(diagonal);
    internal::change_entries(diagonal, [&](const auto &values) { fill_diagonal(values); });
  }

  /// An entry on the diagonal of A, which lets `PreconditionChebyshev` set itself up on one rank.
  /// On several, give that the inverse of get_diagonal().
  double el(size_type row, size_type column) const;

  /// dst = relaxation * src over the diagonal of A, for `PreconditionJacobi`.
  template <typename VectorType>
  void precondition_Jacobi(VectorType &dst, const VectorType &src, double relaxation = 1) const {
    multiply(Product::inverse_diagonal, dst, src);
    dst *= relaxation;
  }

  /// An estimate of the largest eigenvalue of M^-1 A, enlarged by 0.5%. The first call costs about
  /// 60 products.
  double largest_eigenvalue() const;
  /// The longest stable step of the Lax-Wendroff scheme.
  /// @param time_order An even number. 2 is leap-frog, and 0 stands for twice the method's degree.
  double stable_step(unsigned time_order = 0) const;

  /// For the library's own use.
  const std::shared_ptr<internal::DofOperator<dim>> &data() const { return self; }

private:
  WaveOperator(const dealii::Mapping<dim> *mapping, const dealii::DoFHandler<dim> &dof_handler,
               const dealii::AffineConstraints<double> &constraints,
               const MaterialMap<dim> &materials, const AdditionalData &data);

  enum class Product { stiffness, inverse_mass, inverse_diagonal, both, both_transposed };

  template <typename VectorType>
  void multiply(Product product, VectorType &dst, const VectorType &src) const {
    internal::change_entries(
        dst, [&](const auto &values) { apply(product, values, internal::entries(src)); });
  }
  void apply(Product product, const internal::Entries &dst,
             const internal::ConstEntries &src) const;
  void fill_mass_diagonal(const internal::Entries &diagonal) const;
  void fill_diagonal(const internal::Entries &diagonal) const;

  std::shared_ptr<internal::DofOperator<dim>> self;
  std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;
};

/// The result of vmult() meets the homogeneous constraints.
template <int dim>
class WaveOperator<dim>::WithInverseMass : public internal::Observable {
public:
  explicit WithInverseMass(const WaveOperator &op) : op(op) {}

  size_type m() const { return op.m(); }
  size_type n() const { return op.n(); }

  template <typename VectorType>
  void initialize_dof_vector(VectorType &vector) const {
    op.initialize_dof_vector(vector);
  }

  template <typename VectorType>
  void vmult(VectorType &dst, const VectorType &src) const {
    op.multiply(Product::both, dst, src);
  }

  template <typename VectorType>
  void Tvmult(VectorType &dst, const VectorType &src) const {
    op.multiply(Product::both_transposed, dst, src);
  }

private:
  WaveOperator op;
};

/// Numbers the unknowns in the order in which a WaveOperator with so many threads visits them,
/// which makes its products faster. WaveStepper has its full speed with any numbering. Call it
/// before making constraints. The order depends on the processor's vector width.
template <int dim>
void renumber_for_wave_operator(dealii::DoFHandler<dim> &dof_handler, unsigned n_threads = 0);

} // namespace tetwave
