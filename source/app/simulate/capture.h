#pragma once

#include "app/output/report.h"
#include "app/simulate/job.h"

// The focused image of a full matrix capture, whose shots may be run in several sittings. Neither
// function is collective.
namespace tetwave::app {

/// If the shot is one element's, keeps what the elements have received among its files.
void keep_for_image(Report &report, const Scene &scene, std::size_t shot, const Traces &traces);

/// From what the shots have left in the `output` folder. Returns a sentence, if there is an image.
std::optional<std::string> add_focused_image(Report &report, internal::Json &summary,
                                             const Scene &scene,
                                             const std::filesystem::path &output);

} // namespace tetwave::app
