#pragma once

#include "app/output/report.h"

#include <tetwave/studies/convergence.h>

namespace tetwave::app {

/// The table, the figures and study.json, for a study of at least one method that began with these
/// time settings.
Report report_study(const tetwave::Study<3> &study, const TimeSettings &time,
                    const std::vector<StudyRun> &runs, const Warnings &warnings);

} // namespace tetwave::app
