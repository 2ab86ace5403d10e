#include "app/dispersion/study.h"

namespace tetwave::app {
using namespace internal;
namespace {

/// The run with the least value at a JSON pointer, among the first `n` that have it.
const Json *least(const Json &runs, std::size_t n, const std::string &pointer) {
  const Json::json_pointer field(pointer);
  const Json *best = nullptr;
  for (std::size_t i = 0; i < std::min(n, runs.size()); ++i)
    if (runs[i].contains(field) && (best == nullptr || runs[i][field] < (*best)[field]))
      best = &runs[i];
  return best;
}

/// The cheapest of the first `n` runs for one target. One whose modes mix there is refined first.
std::string conclude_on_target(const Json &runs, std::size_t n, std::size_t index, double target,
                               unsigned dim) {
  Json costs = Json::array();
  for (std::size_t i = 0; i < std::min(n, runs.size()); ++i) {
    const Json &cost = runs[i]["targets"][index]["direct"];
    const double resolution = cost["N_E"];
    // A spectral element's branches unfold to one curve, and mix only in narrow gaps.
    const double growth =
        runs[i]["method"].get<std::string>().rfind("SEM", 0) == 0
            ? 1
            : std::max(1.0, runs[i]["mixing_resolution"].get<double>() / resolution);
    costs.push_back({{"method", runs[i]["method"]},
                     {"N_E", growth * resolution},
                     {"n_comp", std::pow(growth, dim + 1) * cost["n_comp"].get<double>()},
                     {"refined", growth > 1}});
  }
  const Json &best = *least(costs, n, "/n_comp");
  return fmt::format("For a dispersion error of {:g}, {} has the least n_comp: {:.2g}, at {:.3g} "
                     "elements per wavelength{}.",
                     target, best["method"].get<std::string>(), best["n_comp"].get<double>(),
                     best["N_E"].get<double>(),
                     best["refined"] ? ", below which its modes would mix" : "");
}

} // namespace

std::vector<std::string> conclude(const Study &study, const Json &runs) {
  std::vector<std::string> paragraphs;
  const auto name = [](const Json &run) { return run["method"].get<std::string>(); };
  const std::size_t n = study.methods.size();
  for (std::size_t m = 0;
       !study.swept_key.empty() && !study.resolutions.empty() && m < n && m + n < runs.size();
       ++m) {
    const Json &last = runs[m + (runs.size() - 1 - m) / n * n];
    if (!last["errors"].empty() && last["errors"].back().contains("e_disp_relative"))
      paragraphs.push_back(
          fmt::format("{}: {} = {} gives {:.3g} times the dispersion error of {}, and {:.3g} times "
                      "the stable step.",
                      name(last), study.swept_key, last["sweep"]["value"].get<std::string>(),
                      last["errors"].back()["e_disp_relative"].get<double>(), study.swept_value,
                      last["stable_dt"].get<double>() / runs[m]["stable_dt"].get<double>()));
  }
  for (std::size_t t = 0; t < study.targets.size(); ++t)
    paragraphs.push_back(conclude_on_target(runs, n, t, study.targets[t], study.dim));
  for (const Json &run : runs)
    if (run.contains("gaps") && !run.contains("sweep"))
      paragraphs.push_back(
          run["gaps"].empty()
              ? fmt::format("{} finds no gap between the bands along the path.", name(run))
              : fmt::format("{} finds the lowest gap along the path between the angular "
                            "frequencies {:.5g} and {:.5g}.",
                            name(run), run["gaps"][0]["from"].get<double>(),
                            run["gaps"][0]["to"].get<double>()));
  if (paragraphs.empty() && !study.resolutions.empty()) {
    const Json &run =
        *least(runs, n, fmt::format("/errors/{}/e_disp", study.resolutions.size() - 1));
    paragraphs.push_back(fmt::format("At {:g} elements per wavelength, {} has {} dispersion error "
                                     "of {:.2g} in its worst direction.",
                                     study.resolutions.back(), name(run),
                                     n > 1 ? "the smallest" : "a",
                                     run["errors"].back()["e_disp"].get<double>()));
  }
  if (paragraphs.empty()) {
    const Json &run = *least(runs, n, "/s_max");
    paragraphs.push_back(fmt::format("{} has {} s_max, {:.5g}, and a stable step of {:.4g}.",
                                     name(run), n > 1 ? "the smallest" : "an",
                                     run["s_max"].get<double>(), run["stable_dt"].get<double>()));
  }
  if (runs.dump().find("\"modes_mix\":true") != std::string::npos)
    paragraphs.push_back(
        fmt::format("Below {:.3g} elements per wavelength, folded branches cross the physical wave "
                    "and the modes mix, as they may a little above it. Avoid the rows marked so.",
                    runs.back()["mixing_resolution"].get<double>()));
  return paragraphs;
}

} // namespace tetwave::app
