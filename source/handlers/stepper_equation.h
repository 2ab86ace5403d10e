#pragma once

#include "handlers/dof_operator.h"
#include "waves/equation/layer_on_cells.h"
#include "waves/scheme.h"

#include <tetwave/simulation/wave_stepper.h>

namespace tetwave::internal {

/// What a WaveStepper steps: the Equation of its operator, with the terms of its AdditionalData. It
/// shares the operator's Model where that serves. Making one is collective.
template <int dim>
struct StepperEquation {
  using Data = typename WaveStepper<dim>::AdditionalData;

  /// The operator must outlive it.
  StepperEquation(DofOperator<dim> &op, const Data &data);
  StepperEquation(const StepperEquation &) = delete;
  StepperEquation &operator=(const StepperEquation &) = delete;

  /// On the steps' clock, which reads 0 at the start time.
  std::vector<Source<3>> sources;
  std::optional<LayerOnCells> pml;
  Equation equation;
  /// For the equation's Model.
  std::shared_ptr<const DofMap> map;
  StepRequest request;
  Warnings warnings;

private:
  void add_attenuation(const DofOperator<dim> &op, const Data &data);
  void add_layer(const DofOperator<dim> &op, const Data &data);
  void add_damping(const DofOperator<dim> &op, const Data &data);
  void choose_precision(const DofOperator<dim> &op, const Data &data);
  void make_own_model(const DofOperator<dim> &op);
  void mark_bound_cells(const HandlerPart<dim> &part);
};

} // namespace tetwave::internal
