#pragma once

#include <map>
#include <tetwave/dispersion/baseline.h>
#include <tetwave/mesh/periodic_cell.h>
#include <tetwave/physics/material.h>
#include <tetwave/physics/method.h>

namespace tetwave {

/// How a plane wave is put into a DG space. Mass-lumped elements interpolate it in either case.
enum class Projection {
  exact,
  /// The conventions of the published tables: the rules of degree 2p (exact for degree 4, and in
  /// 2-D), and leading constants that are read at a finite resolution instead of being
  /// extrapolated.
  published
};

/// How the numerical waves that stand for the physical ones are chosen.
enum class ModeMatching {
  speed,  ///< nearest in speed, which can pick a folded branch on a coarse mesh
  overlap ///< largest overlap with the plane wave
};

/// Which waves of an elastic material are analysed.
enum class Wave { shear, pressure };

/// The conventions and the time scheme of a DispersionAnalysis.
struct AnalysisOptions {
  Projection projection = Projection::exact;
  ModeMatching matching = ModeMatching::speed;
  Wave wave = Wave::shear;
  /// The order of the Lax-Wendroff scheme; 0 means twice the method's degree.
  unsigned time_order = 0;
  /// The step over the largest stable one; 0 leaves out the error of the time steps.
  double step_fraction = 1;
  /// Whether WaveErrors::e_group is computed.
  bool group_speed = false;
  /// Decompose every matrix in full: the slow reference for the default path.
  bool dense = false;
  /// 0 uses every core.
  unsigned n_threads = 0;
  Progress progress;
};

/// Relative errors. For shear waves each is the larger of the two waves'.
struct WaveErrors {
  double e_disp = 0; ///< of the phase speed
  double e_vec = 0;  ///< the part of the plane wave that falls into other modes
  /// The error of the group velocity along the wave vector, if AnalysisOptions::group_speed.
  double e_group = 0;
};

/// The errors tend to e_disp N_E^-disp_order and e_vec N_E^-vec_order.
struct LeadingConstants {
  double e_disp = 0;
  double e_vec = 0;
  unsigned disp_order = 0;
  unsigned vec_order = 0;
};

/// What a resolution costs in a cube or square of one wavelength over one period.
struct Cost {
  double elements_per_wavelength = 0;
  double n_vec = 0;  ///< unknowns
  double n_mat = 0;  ///< non-zeros of the stiffness matrix
  double n_dt = 0;   ///< time steps; of the largest stable size in the semi-discrete limit
  double n_comp = 0; ///< n_mat times the number of matrix-vector products
};

/// Tells how accurately and how cheaply a method carries waves, without running a simulation.
///
/// On an endless periodic mesh of one material, a plane wave reduces the operator to a small matrix
/// on one cell (Bloch's theorem). Its eigenvalues give the speeds of the numerical waves and the
/// stable step. This is the analysis of Geevers, Mulder and van der Vegt, "Dispersion properties of
/// explicit finite element methods for wave propagation modelling on tetrahedral meshes" (2018),
/// and docs/analysis.md explains its terms.
///
/// @code
/// const tetwave::DispersionAnalysis<3> analysis("ML3n32", tetwave::Material<3>::acoustic(1, 1));
/// const double error = analysis.worst_errors(4).e_disp;
/// const double needed = analysis.direct_resolution(1e-3);
/// @endcode
///
/// Resolutions are elements per wavelength, N_E: the wavelength over PeriodicCell::element_size().
/// The analysis knows nothing of boundaries or sources.
template <int dim>
class DispersionAnalysis {
public:
  static constexpr std::size_t max_unknowns = 8000;
  static constexpr double min_resolution = 1;
  static constexpr double max_resolution = 1e5;

  /// Assembles the cell's operator, and searches all wave vectors for its largest eigenvalue.
  /// @param method A lumped element or SIPDG, usually by name.
  /// @param material The material of all cells.
  /// @param cell The periodic mesh, with at most `max_unknowns` unknowns.
  /// @param options The time scheme, and which waves are judged.
  DispersionAnalysis(const Method<dim> &method, const Material<dim> &material,
                     const PeriodicCell<dim> &cell = PeriodicCell<dim>(),
                     const AnalysisOptions &options = {});

  /// For a method to compare with. A spectral element fills the whole cell of the lattice, which
  /// unless it is given is a cube or square, and takes resolutions down to 2 over its degree. Costs
  /// leave out the solves with a consistent mass.
  DispersionAnalysis(const Baseline<dim> &baseline, const Material<dim> &material,
                     const std::optional<PeriodicCell<dim>> &cell = {},
                     const AnalysisOptions &options = {});
  /// For a cell from a file with a material for each tag. It has eigenvalues, frequencies and a
  /// stable step. But no plane wave is exact in it, so to ask for errors is an InputError.
  static DispersionAnalysis of_composite(const Method<dim> &method,
                                         const std::map<int, Material<dim>> &materials,
                                         const PeriodicCell<dim> &cell,
                                         const AnalysisOptions &options = {});

  /// The side of a cube or square with the mean volume of an element.
  double element_size() const;
  /// The unknowns of one periodic cell.
  std::size_t n_unknowns() const;
  /// The entries of the stiffness matrix in those unknowns' rows.
  std::size_t n_nonzeros() const;

  /// The largest eigenvalue of M^-1 A on the infinite mesh, and a wave vector that has it.
  double s_max() const;
  Coordinates<dim> s_max_wave_vector() const;

  /// The longest stable step at the order in time that the options give.
  double stable_step() const;
  /// For SIPDG: the least factor on its plain penalty at which no mode of this cell grows.
  double least_penalty_factor() const;
  /// The step that the errors are for.
  double step() const;

  /// All eigenvalues of M^-1 A at a wave vector, ascending.
  std::vector<double> eigenvalues(const Coordinates<dim> &wave_vector) const;
  /// The angular frequencies of those modes under time stepping.
  std::vector<double> frequencies(const Coordinates<dim> &wave_vector) const;

  /// The speeds of the numerical waves that match the physical ones, slowest first.
  std::vector<double> phase_speeds(const Coordinates<dim> &wave_vector) const;

  /// The errors of the plane wave with this wave vector.
  WaveErrors errors(const Coordinates<dim> &wave_vector) const;
  /// The errors of the plane wave of this resolution and direction.
  WaveErrors errors(double elements_per_wavelength, const Coordinates<dim> &direction) const;

  /// The maximum of each error over all directions.
  WaveErrors worst_errors(double elements_per_wavelength) const;

  /// At and below this resolution, folded branches cross the physical one in some directions. The
  /// modes mix there, and e_vec approaches 0.7 or more on thin ridges.
  double mixing_resolution() const;

  /// The e_disp below which round-off may dominate.
  double round_off(double elements_per_wavelength) const;

  /// The constants of the errors on fine meshes. They are extrapolated, once, from the finest
  /// resolutions that round-off allows.
  LeadingConstants constants() const;

  /// The resolution at which the worst e_disp equals `target`, according to constants().
  double asymptotic_resolution(double target) const;

  /// The resolution at which the true worst e_disp equals `target`; min_resolution if even that
  /// meets it.
  double direct_resolution(double target) const;

  /// The unknowns, steps and operations that a resolution takes.
  Cost cost(double elements_per_wavelength) const;

private:
  struct Implementation;
  explicit DispersionAnalysis(std::shared_ptr<Implementation> made) : self(std::move(made)) {}

  std::shared_ptr<Implementation> self;
};

} // namespace tetwave
