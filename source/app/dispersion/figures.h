#pragma once

#include "app/dispersion/study.h"
#include "base/text.h"

namespace tetwave::app {

/// `study` is the first of a sweep; `runs` are by value, and then by method.
void add_dispersion_figures(Report &report, const Study &study, const internal::Json &runs);

} // namespace tetwave::app
