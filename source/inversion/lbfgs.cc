#include "inversion/lbfgs.h"

#include <nlopt.h>

#include <memory>

namespace tetwave::internal {

void minimize_by_lbfgs(
    Index n_variables,
    const std::function<std::optional<ValueAndGradient>(const RealVector &)> &function) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimizer(
      nlopt_create(NLOPT_LD_LBFGS, static_cast<unsigned>(n_variables)), nlopt_destroy);
  std::exception_ptr failure;
  // No exception may pass through NLopt, and it ends a line search before it heeds a stop.
  std::function<double(const double *, double *)> guarded = [&](const double *x, double *gradient) {
    std::optional<ValueAndGradient> found;
    try {
      if (nlopt_get_force_stop(optimizer.get()) == 0)
        found = function(Eigen::Map<const RealVector>(x, n_variables));
    } catch (...) {
      failure = std::current_exception();
    }
    if (!found)
      nlopt_force_stop(optimizer.get());
    Eigen::Map<RealVector>(gradient, n_variables) =
        found ? found->gradient : RealVector::Zero(n_variables);
    return found ? found->value : 0;
  };
  nlopt_set_min_objective(
      optimizer.get(),
      [](unsigned, const double *x, double *gradient, void *own) {
        return (*static_cast<decltype(guarded) *>(own))(x, gradient);
      },
      &guarded);
  constexpr unsigned n_remembered = 20;
  nlopt_set_vector_storage(optimizer.get(), n_remembered);
  RealVector variables = RealVector::Zero(n_variables);
  double least = 0;
  const nlopt_result result = nlopt_optimize(optimizer.get(), variables.data(), &least);
  if (failure)
    std::rethrow_exception(failure);
  if (result == NLOPT_INVALID_ARGS || result == NLOPT_OUT_OF_MEMORY)
    throw std::runtime_error(
        "NLopt cannot run its L-BFGS: it lacks memory, or was built without it");
}

} // namespace tetwave::internal
