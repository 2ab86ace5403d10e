#pragma once

#include "app/invert/task.h"
#include "inversion/least_squares.h"

namespace tetwave::app {

/// For each property on a grid, a vertical section of the first model and of another, in one scale.
void add_models(Report &report, const InverseTask &task, const std::vector<double> &values);

/// For each property on a grid, a section of the gradient, without the entries that are held.
void add_gradients(Report &report, const InverseTask &task, const std::vector<double> &by_entry);

/// One shot's data beside our traces.
void add_comparison(Report &report, const InverseTask &task, std::size_t shot,
                    const internal::ShotComparison &comparison);

/// The entries of a vector for each region, where there is no grid.
Table table_by_tag(const InverseTask &task, const std::string &name, const std::string &title,
                   const std::vector<double> &values);

} // namespace tetwave::app
