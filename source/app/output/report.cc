#include "app/output/report.h"

#include "app/output/signals.h"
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

constexpr const char *page_head = R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:; script-src 'sha256-T1sXbI4M1DL42pNOU8mUr5S6nA4VjiOIBG3HXz32Rqs='">
<style>
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #1a1a1a; max-width: 920px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.5em; } h2 { font-size: 1.1em; margin: 1.6em 0 0.4em; }
#conclusion { border-left: 4px solid #0072B2; background: #f2f7fb; padding: 0.1em 1em; }
#warnings { border-left: 4px solid #D55E00; background: #fdf3ec; padding: 0.1em 1em; margin-bottom: 1em; }
.table, pre { overflow-x: auto; } table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 10px; text-align: right; white-space: nowrap; } th:first-child, td:first-child { text-align: left; }
td.pair { white-space: normal; } th { border-bottom: 1px solid #444; } tr:nth-child(odd) td { background: #f4f4f4; }
dl { display: grid; grid-template-columns: auto 1fr; gap: 0 1em; } dt { font-weight: bold; } dd { margin: 0; }
input { width: min(610px, 77%); margin-left: min(78px, 10%); display: block; } figure { margin: 2em 0; } figure > svg { max-width: 100%; height: auto; } figcaption, footer, dl, .remark { color: #555; font-size: 13px; }
</style>
)";

/// The page's policy allows this script alone, by its SHA-256.
constexpr const char *slider_script = R"(<script>
for (const slider of document.querySelectorAll("input[data-frames]"))
  slider.addEventListener("input", () => {
    const figure = slider.closest("figure");
    const box = figure.querySelector(".film").viewBox.baseVal;
    box.y = slider.value * box.height;
    figure.querySelector(".time").textContent = slider.dataset.frames.split("|")[slider.value];
  });
</script>
)";

std::string figure_as_html(const Figure &figure) {
  const std::string slider =
      figure.frames.size() < 2
          ? ""
          : fmt::format(
                R"(<input type="range" aria-label="time" autocomplete="off" max="{}" value="{}" data-frames="{}">)",
                figure.frames.size() - 1, figure.first_frame,
                escape_markup(fmt::format("{}", fmt::join(figure.frames, "|"))));
  return fmt::format("<figure>{}{}<figcaption>Saved as {}.svg</figcaption></figure>\n", figure.svg,
                     slider, escape_markup(figure.name));
}

/// The one folder in which a report may have files.
const std::filesystem::path subfolder = "sac";

bool has_subfolder(const std::filesystem::path &folder) {
  return std::filesystem::is_directory(std::filesystem::symlink_status(folder / subfolder));
}

std::filesystem::path list_of_files(const std::filesystem::path &folder,
                                    const std::string &command) {
  return folder / ("." + command + "-files");
}

void remove_listed(const std::filesystem::path &folder, const std::string &list,
                   const std::function<bool(const std::string &)> &stays) {
  const bool goes_deeper = has_subfolder(folder);
  for (const std::filesystem::path name : split(list, "\n"))
    if (const auto stale =
            folder / (goes_deeper && name.parent_path() == subfolder ? name : name.filename());
        !stays(name) && is_plain_file(stale))
      std::filesystem::remove(stale);
  if (std::error_code not_empty; goes_deeper)
    std::filesystem::remove(folder / subfolder, not_empty);
}

/// Also those that a run left when it was killed.
void remove_drafts(const std::filesystem::path &folder) {
  std::error_code ignored;
  for (const std::filesystem::path &own : {folder, has_subfolder(folder) ? folder / subfolder : ""})
    for (const auto &entry : std::filesystem::directory_iterator(own, ignored))
      if (const std::string stem = entry.path().stem();
          stem[0] == '.' && entry.path().extension() == ".part")
        remove_draft(own / stem.substr(1));
}

} // namespace

Table tabulate(Table table, const Json &entries) {
  for (const Json &entry : entries) {
    table.rows.emplace_back();
    for (const Column &column : table.columns) {
      const Json &value = entry[std::string(column.name)];
      table.rows.back().push_back(value.is_string() ? Table::Cell(value.get<std::string>())
                                                    : Table::Cell(value.get<double>()));
    }
  }
  return table;
}

void Report::add_json(const std::string &name, const Json &contents) {
  require_finite(contents, name);
  Json all{{"format", 1}, {"version", TETWAVE_VERSION}};
  all["warnings"] = Json::array();
  for (const Warning &warning : warnings)
    all["warnings"].push_back({{"kind", warning.kind}, {"message", warning.message}});
  all.update(contents);
  files[name] = all.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string Report::as_text() const {
  std::string text;
  std::set<std::string_view> explained;
  for (const Table &table : tables)
    text += table.as_text(explained) + "\n";
  for (const std::string &paragraph : conclusion)
    text += paragraph + "\n";
  return text;
}

std::string Report::as_html() const {
  std::string html = page_head + fmt::format("<title>{0}</title></head><body>\n<h1>{0}</h1>\n",
                                             escape_markup(title));
  if (!warnings.empty()) {
    html += "<section id=\"warnings\">\n";
    for (const Warning &warning : warnings)
      html += fmt::format("<p>{}</p>\n", escape_markup(describe_warning(warning)));
    html += "</section>\n";
  }
  html += "<section id=\"conclusion\">\n";
  for (const std::string &paragraph : conclusion)
    html += fmt::format("<p>{}</p>\n", escape_markup(paragraph));
  html += "</section>\n";
  for (const Table &table : tables)
    html += table.as_html();
  for (const Figure &figure : figures)
    html += figure_as_html(figure);
  if (std::any_of(figures.begin(), figures.end(),
                  [](const Figure &figure) { return figure.frames.size() > 1; }))
    html += slider_script;
  return html + fmt::format("<details><summary>Parameters</summary><pre>{}</pre></"
                            "details>\n<footer>Made by tetwave {}</footer>\n</body></html>\n",
                            escape_markup(parameters), TETWAVE_VERSION);
}

void remove_report(const std::filesystem::path &folder, const std::string &command) {
  const std::filesystem::path list_file = list_of_files(folder, command);
  if (!is_plain_file(list_file))
    return;
  remove_listed(folder, read_text(list_file), [](const std::string &) { return false; });
  std::filesystem::remove(list_file);
}

void Report::save(const std::filesystem::path &folder, const std::string &command) const {
  std::map<std::string, std::string> made{{"report.html", as_html()},
                                          {"parameters-used.prm", parameters}};
  for (const Table &table : tables)
    made[table.name + ".csv"] = table.as_csv();
  for (const Figure &figure : figures)
    made[figure.name + ".svg"] = figure.svg;
  if (is_for_papers) {
    for (const Table &table : tables)
      made[table.name + ".tex"] = table.as_latex();
    for (const Figure &figure : figures)
      if (!figure.data.empty())
        made[figure.name + "-data.csv"] = figure.data;
  }
  std::map<std::string, std::string_view> all(made.begin(), made.end());
  all.insert(files.begin(), files.end());

  const std::filesystem::path list_file = list_of_files(folder, command);
  const std::string earlier = is_plain_file(list_file) ? read_text(list_file) : "";
  const HeldSignals held({SIGINT, SIGTERM});
  std::string list;
  if (!has_subfolder(folder) && std::any_of(all.begin(), all.end(), [](const auto &file) {
        return file.first.find('/') != std::string::npos;
      })) {
    set_aside(folder / subfolder);
    std::filesystem::create_directory(folder / subfolder);
  }
  remove_drafts(folder);
  try {
    for (const auto &[name, contents] : all)
      write_draft(folder / name, contents);
    for (const auto &[name, write] : writers) {
      create_draft(folder / name);
      write(draft_of(folder / name));
      all[name] = {};
    }
  } catch (const std::exception &) {
    remove_drafts(folder);
    throw;
  }
  for (const auto &file : all) {
    move_into_place(folder / file.first);
    list += file.first + "\n";
  }
  remove_listed(folder, earlier, [&](const std::string &name) { return all.count(name) > 0; });
  write_atomically(list_file, list);
}

} // namespace tetwave::app
