#include <benchmarks/benchmarks.h>

#include <operators/assembled_operator.h>
#include <operators/kernels/tables.h>
#include <simulation/setup_equation.h>
#include <tetwave/simulation/simulation.h>
#include <waves/propagator.h>

#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

namespace tetwave::benchmark {

using namespace internal;

namespace {

/// The same matrix in Trilinos's and in deal.II's own format, with nodes as the cells touch them.
struct Assembled {
  explicit Assembled(const Model &model) {
    assemble_stiffness(model, trilinos);
    const Epetra_CrsMatrix &rows = trilinos.trilinos_matrix();
    std::vector<std::vector<dealii::types::global_dof_index>> columns(trilinos.m());
    for (int row = 0; row < rows.NumMyRows(); ++row)
      columns[row].assign(rows.Graph()[row], rows.Graph()[row] + rows.NumMyEntries(row));
    pattern.copy_from(trilinos.m(), trilinos.n(), columns.begin(), columns.end());
    native.reinit(pattern);
    for (int row = 0; row < rows.NumMyRows(); ++row)
      native.add(row, columns[row].size(), columns[row].data(), rows[row], false, true);

    x.reinit(trilinos.m());
    x = 1;
    y = x;
    trilinos_x.reinit(trilinos.locally_owned_range_indices(), model.part.comm);
    trilinos_x = 1;
    trilinos_y = trilinos_x;
  }

  dealii::TrilinosWrappers::SparseMatrix trilinos;
  dealii::TrilinosWrappers::MPI::Vector trilinos_x;
  dealii::TrilinosWrappers::MPI::Vector trilinos_y;
  dealii::SparsityPattern pattern;
  dealii::SparseMatrix<double> native;
  dealii::Vector<double> x;
  dealii::Vector<double> y;
};

/// For one application: the multiply-adds, and the bytes if each array is passed over once.
std::pair<double, double> count_work(const Model &model) {
  const std::size_t m = model.n_components;
  const std::size_t n = model.layout.nodes_per_cell;
  const auto cells = static_cast<double>(model.part.n_owned);
  const auto nodes = static_cast<double>(model.layout.n_nodes);
  const auto of_law = [&](const Law &law, std::size_t n_changed) {
    return m == 1 ? 9 * law.n_points : 39 * law.n_points + 18 * n_changed;
  };
  const double vectors =
      nodes * static_cast<double>(8 + 24 * m); // x, the mass, and out read and written
  if (!model.method.is_mass_lumped()) {
    const DgKernel k = make_dg_kernel(model.method, {m}, model.layout.lanes);
    const std::size_t products =
        2 * std::get<0>(k.gradient.values).size() + std::get<0>(k.values.values).size() +
        std::get<0>(k.tractions.values).size() + std::get<0>(k.lift.values).size() +
        std::get<0>(k.test.values).size();
    return {cells * static_cast<double>(m * (products + k.n_trace_rows()) +
                                        2 * of_law(k.law, k.n_fluxes) + 4 * m * m * k.n_values),
            vectors + cells * static_cast<double>(32 + 8 * k.n_coefficient_rows())};
  }
  const double with_sums = vectors + nodes * static_cast<double>(16 * m);
  if (n == 4) {
    const double blocks = 3 * nodes + 2 * cells; // by Euler's formula
    return {blocks * static_cast<double>(m * m),
            with_sums + blocks * static_cast<double>(4 + 8 * m * m)};
  }
  const LumpedKernel k = make_lumped_kernel(model.method, {m});
  return {cells * static_cast<double>(m * (std::get<0>(k.gradient.values).size() +
                                           std::get<0>(k.divergence.values).size() + 4 * n) +
                                      of_law(k.law, n)),
          with_sums + cells * static_cast<double>(4 * n + 8 * k.law.n_rows())};
}

/// The lumped kernel with its arithmetic taken out.
double gather_and_scatter_seconds(const Model &model, const Field &x) {
  LumpedKernel empty;
  empty.n_nodes = model.layout.nodes_per_cell;
  empty.law.n_components = model.n_components;
  const NodeLayout &layout = model.layout;
  const Field coefficients(layout.cell_in_slot.size() * empty.law.n_rows());
  Field scratch(layout.lanes * empty.n_scratch_rows());
  Field sums(x.size());
  const std::vector<std::size_t> no_lines(layout.cell_in_slot.size() / layout.lanes + 1);
  const Operands<double> operands{x.data(), layout.stride, coefficients.data(), x.data(),
                                  scratch.data()};
  const LumpedChunk all{layout.table.data(), nullptr, no_lines.data(), 0, no_lines.size() - 1};
  return median_seconds({[&] {
    kernels<double>().add_lumped(empty, operands, all, {sums.data(), x.data()}, sums.data());
  }})[0];
}

} // namespace

Json time_precisions(const std::string &mesh_file, const Method<3> &method, bool elastic) {
  SimulationSetup<3> setup;
  setup.method = method;
  setup.materials = {elastic ? Material<3>::elastic(1, 2, 1) : Material<3>::acoustic(1, 1)};
  setup.sources = {{{}, {1, 0, 0}, {}, Wavelet::ricker(1, 0)}};
  setup.time = {1e-3, 1e-8, 1, 2, false, false, false, true};
  setup.n_threads = 1;
  const auto mesh = SimulationMesh<3>::from_gmsh(mesh_file);
  Simulation<3> in_double(mesh, setup);
  setup.precision = Precision::single_precision;
  Simulation<3> in_single(mesh, setup);
  const std::vector<double> seconds =
      median_seconds({[&] { in_double.advance(3); }, [&] { in_single.advance(3); }}, 21);
  return {{"method", method.name()},
          {"model", elastic ? "elastic" : "acoustic"},
          {"unknowns", in_single.n_unknowns()},
          {"single_ns_per_cell", 1e9 * seconds[1] / 3 / static_cast<double>(mesh.n_cells())},
          {"speedup", seconds[0] / seconds[1]}};
}

Json time_operator(const std::string &mesh_file, const Method<3> &method, bool elastic,
                   bool compare, bool with_public) {
  SimulationSetup<3> setup;
  setup.method = method;
  const Material<3> material =
      elastic ? Material<3>::elastic(1, 2, 1) : Material<3>::acoustic(1, 1);
  setup.materials = {material};
  setup.n_threads = 1;
  const Equation equation = equation_of(
      {std::make_shared<MeshPart>(SimulationMesh<3>::from_gmsh(mesh_file).data()), {}}, setup);
  const Model &model = *equation.model;
  const auto op = make_matrix_free_operator<double>(model);
  const Field x = model.noise_field<double>();
  Field y(x.size());
  StepRequest request;
  request.largest_eigenvalue = 1;
  const auto stepper = Propagator::make(equation, request);
  stepper->start(1e-6);
  stepper->set_fields(x, {}, 0);

  std::vector<std::function<void()>> tasks{[&] {
                                             op->apply(x.data(), {y.data(), x.data()});
                                           },
                                           [&] { stepper->advance(); }};
  std::optional<Assembled> matrix;
  if (compare) {
    matrix.emplace(model);
    tasks.emplace_back([&] { matrix->trilinos.vmult(matrix->trilinos_y, matrix->trilinos_x); });
    tasks.emplace_back([&] { matrix->native.vmult(matrix->y, matrix->x); });
  }
  const std::size_t first_public = tasks.size();
  const Tasks of_public = with_public ? public_tasks(mesh_file, method, material) : Tasks();
  for (const auto &task : of_public)
    tasks.push_back(task.second);
  const std::vector<double> seconds = median_seconds(tasks, with_public ? 21 : 9);
  const auto [multiply_adds, bytes] = count_work(model);
  const double peak = multiply_adds_per_second();
  const double bandwidth = bytes_per_second();
  Json result{{"method", method.name()},
              {"model", elastic ? "elastic" : "acoustic"},
              {"instructions", kernels<double>().instruction_set},
              {"cells", model.part.n_global},
              {"unknowns", model.n_components * model.layout.n_global},
              {"ns_per_cell", 1e9 * seconds[0] / model.part.n_global},
              {"step_over_applications", seconds[1] / (stepper->series.n_stages() * seconds[0])},
              {"peak_multiply_adds", peak},
              {"share_of_peak", multiply_adds / seconds[0] / peak},
              {"bandwidth", bandwidth},
              {"share_of_bandwidth", bytes / seconds[0] / bandwidth}};
  if (method.is_mass_lumped() && method.n_dofs_per_cell() > 4)
    result["share_in_gather_and_scatter"] = gather_and_scatter_seconds(model, x) / seconds[0];
  if (compare)
    result.update({{"over_trilinos", seconds[2] / seconds[0]},
                   {"over_dealii", seconds[3] / seconds[0]},
                   {"speedup", std::min(seconds[2], seconds[3]) / seconds[0]}});
  for (std::size_t k = 0; k < of_public.size(); ++k)
    result["share_of_our_rate"][of_public[k].first] =
        seconds[of_public[k].first == "WaveStepper" ? 1 : 0] / seconds[first_public + k];
  return result;
}

} // namespace tetwave::benchmark
