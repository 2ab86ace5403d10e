#include "app/simulate/measured.h"

#include "base/text.h"
#include "simulation/setup/dimensions.h"

namespace tetwave::app {

using namespace internal;

namespace {

constexpr std::size_t most_rows = 10;
constexpr std::size_t most_points = 2000;

/// The names of a job's receivers and quantities.
class TraceNames {
public:
  explicit TraceNames(const Job &job)
      : setup(job.problem.setup()), n_components(job.n_components()) {}

  const std::string &receiver(const Misfit &misfit) const {
    return setup.receivers[misfit.receiver].name;
  }
  std::string quantity(Quantity own) const {
    return trace_columns({own}, n_components, dimension_of(setup))[0].quantity;
  }
  std::string both(const Misfit &misfit) const {
    return excerpt(receiver(misfit)) +
           (setup.quantities.size() > 1 ? ", " + quantity(misfit.quantity) : "");
  }

  const SimulationSetup<3> &setup;
  const unsigned n_components;
};

/// If there are many receivers, the plot shows the worst of each stretch.
std::optional<Figure> draw_misfits(const TraceNames &names, const std::vector<Misfit> &misfits,
                                   const std::optional<Request> &request) {
  const std::size_t n_receivers = names.setup.receivers.size();
  const std::size_t stride = n_receivers / most_points + 1;
  LinePlot plot{"Measured misfit by receiver", {"number of the receiver"}, {"misfit (%)"}, {}, {}};
  for (const Quantity quantity : names.setup.quantities) {
    std::map<std::size_t, double> worst;
    for (const Misfit &misfit : misfits)
      if (misfit.quantity == quantity && misfit.relative_l2)
        worst[misfit.receiver / stride] =
            std::max(worst[misfit.receiver / stride], *misfit.relative_l2);
    Series &series = plot.series.emplace_back(Series{names.quantity(quantity),
                                                     {static_cast<unsigned>(plot.series.size()), 0},
                                                     {},
                                                     n_receivers <= 100});
    for (const auto &[place, value] : worst)
      series.points.emplace_back(place * stride + 1, 100 * value);
  }
  if (request)
    plot.series.push_back({"Tolerance",
                           {static_cast<unsigned>(plot.series.size()), 1},
                           {{0.5, 100 * request->tolerance},
                            {static_cast<double>(n_receivers) + 0.5, 100 * request->tolerance}},
                           false});
  return plot.draw("measured_misfits");
}

std::optional<Figure> draw_both_traces(const TraceNames &names, const Verification<3> &verification,
                                       const Misfit &worst, bool is_in_si_units) {
  const Measurement<3> &found = verification.result();
  const std::vector<std::size_t> &shots = verification.shots();
  const auto shot = std::find(shots.begin(), shots.end(), worst.shot) - shots.begin();
  const std::vector<TraceColumn> columns =
      trace_columns(names.setup.quantities, names.n_components, dimension_of(names.setup));
  std::size_t first = 0;
  for (std::size_t k = 0; names.setup.quantities[k] != worst.quantity; ++k)
    first += columns[first].n_components;
  LinePlot plot{"The two runs at the worst receiver, " + names.receiver(worst),
                axis_in("time", is_in_si_units ? "s" : ""),
                axis_in(columns[first].quantity, is_in_si_units ? columns[first].unit : ""),
                {},
                {}};
  const unsigned m = columns[first].n_components;
  for (unsigned k = 0; k < 2 * m; ++k) {
    const std::size_t run = k < m ? found.run : found.other_run;
    const Traces &traces = verification.traces(run)[shot];
    Series &series = plot.series.emplace_back(
        Series{fmt::format("{}{}", m == 1 ? "" : columns[first + k % m].component + ", ",
                           k < m ? "written" : fmt::format("run {}", run + 1)),
               {m == 1 ? k : k % m, k < m ? 0U : 1U},
               {},
               false});
    for (std::size_t row = 0; row < traces.times.size();
         row += traces.times.size() / most_points + 1)
      series.points.emplace_back(
          traces.times[row],
          traces.values[(row * names.setup.receivers.size() + worst.receiver) * columns.size() +
                        first + k % m]);
  }
  return plot.draw("worst_receiver");
}

/// `misfits` have their figures, and the worst is first.
Table misfit_table(const TraceNames &names, const std::vector<Misfit> &misfits) {
  Table table{"greatest_misfits",
              misfits.size() > most_rows
                  ? fmt::format("The {} greatest measured misfits", most_rows)
                  : "Measured misfits",
              {{"receiver", "the receiver's name"},
               {"quantity", "what it records"},
               {"measured misfit", "the root mean square of the trace's error over that of the "
                                   "trace, from its difference to another run"}},
              {}};
  for (std::size_t k = 0; k < std::min(misfits.size(), most_rows); ++k)
    table.rows.push_back({names.receiver(misfits[k]), names.quantity(misfits[k].quantity),
                          misfits[k].relative_l2.value_or(0)});
  return table;
}

std::string describe_verdict(const Job &job, const TraceNames &names,
                             const std::vector<Misfit> &measured, std::size_t n_unknown) {
  if (measured.empty())
    return "The misfit could not be measured; see the warnings.";
  const double worst = measured[0].relative_l2.value_or(0);
  std::string verdict = fmt::format("The measured misfit is {} at the worst receiver, {}",
                                    describe_share(worst), names.both(measured[0]));
  if (job.request)
    verdict += fmt::format(", which {} the Tolerance of {}",
                           worst <= job.request->tolerance ? "meets" : "misses",
                           describe_share(job.request->tolerance));
  if (n_unknown > 0)
    verdict += fmt::format(
        "; for {} of the traces the runs do not converge, and there is no figure", n_unknown);
  return verdict + ".";
}

} // namespace

std::vector<std::string> add_measurement(Report &report, Json &summary, const Session &session,
                                         std::optional<std::size_t> shot) {
  const Job &job = session.job;
  const Verification<3> &verification = *session.verification;
  const Measurement<3> &found = verification.result();
  const TraceNames names(job);
  std::vector<std::size_t> numbers = verification.shots();
  const bool is_verified = !shot || std::count(numbers.begin(), numbers.end(), *shot) > 0;
  for (std::size_t &number : numbers)
    ++number;

  std::vector<Misfit> measured;
  Json entries = Json::array();
  Json unknown = Json::array();
  for (const Misfit &misfit : found.misfits) {
    if (is_verified && shot && misfit.shot != *shot)
      continue;
    Json entry{{"receiver", names.receiver(misfit)}, {"quantity", names.quantity(misfit.quantity)}};
    if (job.has_shots)
      entry["shot"] = misfit.shot + 1;
    if (misfit.relative_l2) {
      entry["relative_l2"] = *misfit.relative_l2;
      measured.push_back(misfit);
    }
    (misfit.relative_l2 ? entries : unknown).push_back(entry);
  }
  const Json &runs = session.saved.records;
  double seconds = 0;
  for (std::size_t run = 0; run < runs.size(); ++run)
    seconds += run == found.run && summary.value("run", 0U) == run + 1
                   ? runs[run]["seconds_comparing"].get<double>()
                   : runs[run]["seconds"].get<double>();
  summary["seconds_verifying"] = seconds;
  summary["verification"] = {
      {"runs", runs}, {"result", found.run + 1}, {"compared_with", found.other_run + 1}};
  if (job.has_shots)
    summary["verification"]["shots"] = numbers;
  std::stable_sort(measured.begin(), measured.end(),
                   [](const Misfit &a, const Misfit &b) { return a.relative_l2 > b.relative_l2; });
  std::vector<std::string> sentences{describe_verdict(job, names, measured, unknown.size())};
  if (job.has_shots && !(shot && is_verified))
    sentences[0] = fmt::format("Of the {} shots, these were verified: {}. {}", job.shots.size(),
                               fmt::join(numbers, ", "), sentences[0]);
  if (!is_verified)
    return sentences;

  summary["measured_misfits"] = entries;
  summary["unmeasured_traces"] = unknown;
  if (job.request && !measured.empty())
    summary["choice"]["misfit"] = measured[0].relative_l2.value_or(0);
  report.tables.insert(report.tables.begin(),
                       tabulate({"runs",
                                 "The runs that were made",
                                 {{"run", "its number"},
                                  {"purpose", "why it was made"},
                                  {"method", "the element"},
                                  {"cells", "those of the mesh"},
                                  {"steps", "those in time"},
                                  {"precision", "of its numbers"},
                                  {"seconds", "with its set-up"}},
                                 {},
                                 fmt::format("The traces are those of run {}.", found.run + 1)},
                                runs));
  if (!measured.empty() && rank_in(MPI_COMM_WORLD) == 0) {
    report.tables.insert(report.tables.begin(), misfit_table(names, measured));
    for (const std::optional<Figure> &figure :
         {draw_both_traces(names, verification, measured[0], session.is_in_si_units),
          draw_misfits(names, measured, job.request)})
      if (figure)
        report.figures.insert(report.figures.begin(), *figure);
  }
  sentences.push_back(fmt::format("Verifying took {}, in {} runs in all.",
                                  describe_duration(seconds), runs.size()));
  return sentences;
}

} // namespace tetwave::app
