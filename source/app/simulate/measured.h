#pragma once

#include "app/simulate/one_run.h"

namespace tetwave::app {

/// Adds what a finished verification has measured to a report and its summary, and returns the
/// sentences that lead their conclusion. With a `shot`, it is only what holds for that one. Only
/// the first rank gets the figures.
std::vector<std::string> add_measurement(Report &report, internal::Json &summary,
                                         const Session &session, std::optional<std::size_t> shot);

} // namespace tetwave::app
