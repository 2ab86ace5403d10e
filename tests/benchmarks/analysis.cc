#include <benchmarks/benchmarks.h>

#include <physics/material_tensors.h>
#include <tetwave/dispersion/analysis.h>

namespace tetwave::benchmark {

using namespace internal;

Json time_analysis() {
  AnalysisOptions options;
  options.n_threads = 1;
  const Material<3> solid = Material<3>::elastic(1, 2, 1);
  const auto all_constants = [&] {
    for (const std::string &name : Method<3>::paper_names())
      for (const Material<3> &material : {Material<3>::acoustic(1, 1), solid})
        DispersionAnalysis<3>(name, material, PeriodicCell<3>(), options).constants();
  };
  const ComplexMatrix random = ComplexMatrix::Random(441, 441);
  const std::vector<double> seconds = median_seconds(
      {all_constants, [&] { eigenpairs(ComplexMatrix(random + random.adjoint())); }}, 3);
  Json result{{"constants_seconds", seconds[0]},
              {"constants_in_dense_decompositions", seconds[0] / seconds[1]}};

  for (const char *name : {"ML3b", "ML3n32", "DG3a"}) {
    options.dense = false;
    const DispersionAnalysis<3> fast(name, solid, PeriodicCell<3>(), options);
    options.dense = true;
    const DispersionAnalysis<3> dense(name, solid, PeriodicCell<3>(), options);
    const auto sweep = [](const DispersionAnalysis<3> &analysis) {
      for (std::size_t i = 0; i < 10; ++i)
        analysis.errors(6, to_coordinates(sphere_point(i, 20)));
    };
    const std::vector<double> times =
        median_seconds({[&] { sweep(dense); }, [&] { sweep(fast); }}, 3);
    result["elastic_fast_over_dense"][name] = times[0] / times[1];
  }
  return result;
}

} // namespace tetwave::benchmark
