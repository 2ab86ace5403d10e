#include "app/output/report.h"

#include "base/files.h"
#include "base/text.h"

#include <fmt/format.h>

#include <cmath>
#include <csignal>

namespace tetwave::app {
using namespace internal;
namespace {

void require_finite(const Json &value, const std::string &path) {
  if (value.is_number_float() && !std::isfinite(value.get<double>()))
    throw std::runtime_error(fmt::format("the result {} is not finite", path));
  if (value.is_structured())
    for (const auto &item : value.items())
      require_finite(item.value(), path + "/" + item.key());
}

/// Holds back Ctrl-C and kill while it lives.
class DeferredSignals {
public:
  DeferredSignals()
      : on_interrupt(std::signal(SIGINT, remember)), on_terminate(std::signal(SIGTERM, remember)) {}
  DeferredSignals(const DeferredSignals &) = delete;
  DeferredSignals &operator=(const DeferredSignals &) = delete;

  ~DeferredSignals() {
    std::signal(SIGINT, on_interrupt);
    std::signal(SIGTERM, on_terminate);
    if (pending != 0)
      std::raise(pending);
  }

private:
  static void remember(int signal) { pending = signal; }

  static inline volatile std::sig_atomic_t pending = 0;
  void (*on_interrupt)(int);
  void (*on_terminate)(int);
};

constexpr const char *page_head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; max-width: 920px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; } h2 { font-size: 1.1em; margin: 1.6em 0 0.4em; }
#conclusion { border-left: 4px solid #0072B2; background: #f2f7fb; padding: 0.1em 1em; }
.table, pre { overflow-x: auto; } table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: right; white-space: nowrap; } th:first-child, td:first-child { text-align: left; }
th { border-bottom: 1px solid #444; } tr:nth-child(odd) td { background: #f4f4f4; }
figure { margin: 2em 0; } svg { max-width: 100%; height: auto; } figcaption, footer { color: #555; font-size: 13px; }
</style>
)";

} // namespace

void Report::add_json(const std::string &name, const Json &contents) {
  require_finite(contents, name);
  Json all{{"format", 1}, {"version", TETWAVE_VERSION}};
  all.update(contents);
  files[name] = all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string Report::as_text() const {
  std::string text;
  for (const Table &table : tables)
    text += table.as_text() + "\n";
  for (const std::string &paragraph : conclusion)
    text += paragraph + "\n";
  return text;
}

std::string Report::as_html() const {
  std::string html =
      page_head +
      fmt::format("<title>{0}</title></head><body>\n<h1>{0}</h1>\n<section id=\"conclusion\">\n",
                  escape_markup(title));
  for (const std::string &paragraph : conclusion)
    html += fmt::format("<p>{}</p>\n", escape_markup(paragraph));
  html += "</section>\n";
  for (const Table &table : tables)
    html += table.as_html();
  for (const Figure &figure : figures)
    html += fmt::format("<figure>{}<figcaption>Saved as {}.svg</figcaption></figure>\n", figure.svg,
                        escape_markup(figure.name));
  return html + fmt::format("<details><summary>Parameters</summary><pre>{}</pre></"
                            "details>\n<footer>Made by tetwave {}</footer>\n</body></html>\n",
                            escape_markup(parameters), TETWAVE_VERSION);
}

void Report::save(const std::filesystem::path &folder, const std::string &command) const {
  std::map<std::string, std::string> made{{"report.html", as_html()},
                                          {"parameters-used.prm", parameters}};
  for (const Table &table : tables)
    made[table.name + ".csv"] = table.as_csv();
  for (const Figure &figure : figures)
    made[figure.name + ".svg"] = figure.svg;
  std::map<std::string, std::string_view> all(made.begin(), made.end());
  all.insert(files.begin(), files.end());

  const std::filesystem::path list_file = folder / ("." + command + "-files");
  const std::string earlier = std::filesystem::exists(list_file) ? read_text(list_file) : "";
  const DeferredSignals deferred;
  std::string list;
  for (const auto &[name, contents] : all) {
    write_atomically(draft_of(folder / name), contents);
    list += name + "\n";
  }
  for (const auto &file : all)
    std::filesystem::rename(draft_of(folder / file.first), folder / file.first);
  for (const std::string &name : split(earlier, "\n"))
    if (const std::filesystem::path stale = folder / std::filesystem::path(name).filename();
        all.count(name) == 0 && std::filesystem::is_regular_file(stale))
      std::filesystem::remove(stale);
  write_atomically(list_file, list);
}

} // namespace tetwave::app
