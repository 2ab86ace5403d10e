#pragma once

/// \file
/// The field of a Simulation on your own DoFHandler.

#include <tetwave/numerics/field_transfer.h>
#include <tetwave/simulation/simulation.h>

namespace tetwave {

/// Gives a vector the field at the simulation's time(), as a FieldTransfer would. Collective.
/// @param simulation In its fluids, the field is the displacement.
/// @param dof_handler On any simplex mesh within the simulation's, with the field's components.
/// @param solution It must have its size.
/// @param mapping For curved cells; null takes them to be straight.
template <int dim, typename VectorType>
void get_solution(const Simulation<dim> &simulation, const dealii::DoFHandler<dim> &dof_handler,
                  VectorType &solution, const dealii::Mapping<dim> *mapping = nullptr) {
  internal::change_entries(solution, [&](const auto &values) {
    internal::represent<dim>(
        mapping, dof_handler, [&](const auto &points) { return simulation.field_at(points); },
        values);
  });
}

/// The same for the field's derivative in time, with which a WaveStepper can go on.
template <int dim, typename VectorType>
void get_velocity(const Simulation<dim> &simulation, const dealii::DoFHandler<dim> &dof_handler,
                  VectorType &velocity, const dealii::Mapping<dim> *mapping = nullptr) {
  internal::change_entries(velocity, [&](const auto &values) {
    internal::represent<dim>(
        mapping, dof_handler, [&](const auto &points) { return simulation.velocity_at(points); },
        values);
  });
}

} // namespace tetwave
