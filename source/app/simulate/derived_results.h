#pragma once

#include "app/output/report.h"
#include "app/simulate/job.h"

namespace tetwave::app {

/// Adds the envelopes, spectral ratios, response spectra and peaks of the traces that the job asks
/// for.
void add_derived_results(Report &report, internal::Json &summary, const Scene &scene,
                         const Traces &traces);

} // namespace tetwave::app
