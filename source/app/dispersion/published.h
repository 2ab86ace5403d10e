#pragma once

#include "app/dispersion/study.h"

namespace tetwave::app {

/// The text of published.json; the build generates the definition.
extern const char *const published_tables;

/// Adds `published` to the constants and the asymptotic costs of a run, where the paper has figures
/// for the same method, material, cell and time scheme.
void add_published_figures(const Study &study, const Method<3> &method, internal::Json &run);

} // namespace tetwave::app
