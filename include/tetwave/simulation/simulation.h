#pragma once

#include <tetwave/simulation/setup.h>
#include <tetwave/simulation/simulation_mesh.h>

#include <map>

namespace tetwave {

/// What the dispersion analysis expects in the bulk of one region of the mesh.
struct PredictedError {
  /// The tags of the region.
  std::string region;
  /// The highest frequency of the sources. The next four are for the slowest wave that has it.
  double frequency = 0;
  double elements_per_wavelength = 0;
  double e_disp = 0;
  double e_vec = 0;
  /// In radians, after the time that waves travel to the receivers.
  double phase_error = 0;
  /// The relative L2 error of a trace over the source's whole band, at most 1. It is for the worst
  /// direction, and only a guide.
  double misfit = 0;
};

/// The Q that a run has for one that was asked for.
struct QualityCurve {
  double asked = 0;
  /// The frequencies between which it is kept, and its largest relative error there.
  std::array<double, 2> band{};
  double error = 0;
  /// Pairs of frequency and Q, which reach past the band.
  std::vector<std::array<double, 2>> points;
};

/// An acoustic or elastic wave simulation: what `tetwave simulate` runs, as a class. In 2-D the
/// strain is plane, y is the vertical, and a source is a line, with its strength for each unit of
/// length.
///
/// It numbers its own unknowns, so it needs no DoFHandler; to keep yours, take WaveStepper. It
/// makes one run at the resolution that it is given. A Verification measures the error of such
/// runs.
///
/// @code
/// tetwave::SimulationSetup<3> setup;
/// setup.materials = {tetwave::Material<3>::acoustic(1000, 1500)};
/// setup.sources = {{{0, 0, 0}, {1}, {}, tetwave::Wavelet::ricker(2, 0.6)}};
/// setup.receivers = {{"near", {500, 0, 0}}};
/// setup.time.end_time = 1.5;
/// tetwave::Simulation<3> simulation(tetwave::SimulationMesh<3>::from_gmsh("sea.msh"), setup);
/// simulation.run();
/// const tetwave::Traces traces = simulation.traces();
/// @endcode
///
/// The constructor, and every function that computes or writes something, is collective. Bad input
/// is an InputError on every rank, and a field that blows up a `std::runtime_error`.
template <int dim>
class Simulation {
public:
  static constexpr std::uint64_t max_steps = 100'000'000;
  static constexpr std::uint64_t max_trace_values = 500'000'000;

  /// Sets up the operator and finds the step. The field is then that of time 0.
  /// @param mesh The cells and their tags, spread over the ranks.
  /// @param setup The method, materials, boundaries, sources, receivers and end time.
  /// @param progress If given, it is told how far the set-up has come.
  Simulation(const SimulationMesh<dim> &mesh, const SimulationSetup<dim> &setup,
             const Progress &progress = {});
  Simulation(Simulation &&other) noexcept;
  Simulation &operator=(Simulation &&other) noexcept;
  ~Simulation();

  /// The components of the field: 1 in an acoustic model, and `dim` in an elastic one.
  unsigned n_components() const;
  /// The unknowns of all ranks and components.
  std::uint64_t n_unknowns() const;
  /// The set-up's precision, unless single precision would not hold.
  Precision precision() const;
  /// The length of a time step.
  double step() const;
  /// The longest stable step, from an estimate of the largest eigenvalue that is enlarged by 0.5%.
  double stable_step() const;
  /// Entry k is the number of cells that take at least 2^(k + 1) local steps for each step.
  const std::vector<std::uint64_t> &local_step_levels() const;
  /// How many steps reach the end time, and for corrected traces a few more.
  std::uint64_t n_steps() const;
  std::uint64_t n_steps_done() const;
  /// It begins before 0 if a plane wave is in the mesh by then.
  double time() const;

  /// What is doubtful in the mesh and the set-up; a sound problem has nothing.
  Warnings warnings() const;
  /// The warnings that the steps so far have given: an energy that grows with no source at work.
  Warnings warnings_of_run() const;

  /// What users should be told of a perfectly matched layer, attenuation and fluids.
  std::vector<std::string> notes() const;

  /// The Q that is obtained for the least and the greatest that were asked for, and for a few
  /// between. It is empty without attenuation.
  std::vector<QualityCurve> quality_curves() const;

  /// An estimate of the errors in each region that waves cross; empty without a source.
  std::vector<PredictedError> predicted_errors() const;

  /// Takes so many steps, but none past the end time.
  void advance(std::uint64_t count = 1);
  /// Steps to the end time.
  void run() { advance(n_steps()); }

  /// Goes back to time 0 and to rest, and from then on only these of the set-up's sources act. All
  /// that was set up is kept. There may be no initial conditions.
  void begin_shot(const std::vector<std::size_t> &sources);

  /// For pictures: a function that gives the pressure of an acoustic field at the points, or else
  /// the components of the velocity over the last step. Outside the mesh and its layer they are
  /// zero. It must not outlive the simulation.
  std::function<std::vector<double>()> sampler(const std::vector<Coordinates<dim>> &points) const;

  /// The field at time(), by point and then component, at points that may differ between ranks. In
  /// a fluid it is the displacement. A point outside the mesh and its layer is an InputError.
  /// get_solution() fills a vector of your DoFHandler from it.
  std::vector<double> field_at(const std::vector<Coordinates<dim>> &points) const;
  /// The same for its derivative in time. That costs one step less than the order in time.
  std::vector<double> velocity_at(const std::vector<Coordinates<dim>> &points) const;

  /// The samples up to time(), on every rank. Corrected ones stop a few steps earlier.
  Traces traces() const;
  /// The same with values on one rank alone, which spares the others' memory.
  Traces traces(int rank) const;
  /// The discrete energy half a step before time(), which the scheme conserves if there is no
  /// source and no damping. Before the first step, that of the initial conditions. It costs one
  /// step. With attenuation it is that of the stiffness at high frequencies, and it includes a
  /// perfectly matched layer.
  double energy() const;
  /// Pairs of time and energy(): after the first and last steps, and at most 200 times in between.
  const std::vector<std::array<double, 2>> &energy_history() const;
  /// The L2 norm of the field at time() minus `reference`, which may be empty.
  double l2_distance(const FieldFunction<dim> &reference) const;
  /// The same in the norm of the stiffness: the root of the integral of grad e : C : grad e over
  /// each cell, but for fluids in an elastic model. The reference must be smooth within each cell.
  double energy_distance(const FieldFunction<dim> &reference) const;

  /// Writes the field to `stem`.vtu, or with several ranks to pieces and `stem`.pvtu. Returns the
  /// file to open.
  std::filesystem::path write_snapshot(const std::filesystem::path &stem) const;
  /// The same, perhaps with the derivative in time. That costs as much as for velocity_at().
  std::filesystem::path write_snapshot(const std::filesystem::path &stem, bool with_velocity) const;

  /// Numbers that tell the problem of the sources that act from any other, by what they depend on.
  /// They agree to round-off on any number of ranks, so they can show that results are still valid.
  std::map<std::string, std::vector<double>> fingerprint() const;

  /// Replaces the file in one step; a failure throws, and keeps the old file. The `labels` are
  /// stored in its header, for your own use.
  void save_checkpoint(const std::filesystem::path &file,
                       const std::map<std::string, std::string> &labels) const;
  void save_checkpoint(const std::filesystem::path &file) const { save_checkpoint(file, {}); }
  /// Goes on from a checkpoint of the same problem, with its step. The number of ranks and threads,
  /// the operator and the end time may differ; anything else, or damage, is an InputError. It takes
  /// the checkpoint's own layer, fit of Q and local steps, if this release would choose others. If
  /// your mesh may come out otherwise too, take SimulationMesh::from_checkpoint().
  void load_checkpoint(const std::filesystem::path &file);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};

} // namespace tetwave
