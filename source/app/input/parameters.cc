#include "app/input/parameters.h"

#include "base/json.h"
#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <set>

namespace tetwave::app {
using namespace internal;
namespace {

constexpr unsigned max_copies = 10000;
constexpr unsigned max_includes = 1000;

std::string section_of(const std::string &key) {
  const std::size_t slash = key.rfind('/');
  return slash == std::string::npos ? "" : trim(key.substr(0, slash));
}

std::string name_of(const std::string &key) {
  return trim(key.substr(key.rfind('/') + 1));
}

std::string join_key(const std::string &section, const std::string &name) {
  return section.empty() ? name : section + "/" + name;
}

std::string without_comment(const std::string &line) {
  std::size_t hash = line.find('#');
  while (hash != std::string::npos && hash > 0 && line[hash - 1] == '\\')
    hash = line.find('#', hash + 1);
  return trim(boost::replace_all_copy(line.substr(0, hash), "\\#", "#"));
}

std::string as_comment(const std::string &text, const std::string &indent) {
  std::string lines;
  std::string line = indent + "#";
  for (const std::string &word : split_words(text)) {
    if (line.size() + word.size() >= 96) {
      lines += line + "\n";
      line = indent + "#";
    }
    line += " " + word;
  }
  return lines + line + "\n";
}

/// Lists are joined by commas, and lists of lists by semicolons.
std::string json_to_text(const Json &value) {
  if (!value.is_structured())
    return value.is_string() ? value.get<std::string>() : value.is_null() ? "" : value.dump();
  if (value.is_object() && value.contains("value")) // as ParameterHandler prints it
    return json_to_text(value["value"]);
  std::string text;
  for (const auto &item : value.items())
    text += (text.empty()              ? ""
             : item.value().is_array() ? "; "
                                       : ", ") +
            (value.is_object() ? item.key() + ": " : "") +
            (item.value().is_null() ? "null" : json_to_text(item.value()));
  return text;
}

} // namespace

void Parameters::declare(const std::string &key, const std::string &default_text,
                         const std::string &description) {
  const auto [found, is_new] = section_indices.emplace(fold_name(section_of(key)), sections.size());
  if (is_new)
    sections.push_back({section_of(key), {}});
  sections[found->second].entries.push_back(
      {{key, default_text, "", ""}, default_text, description});
}

std::vector<std::string> Parameters::copies() const {
  std::vector<std::string> names;
  for (const Section &section : sections)
    if (!repeatable.empty() && section.name.rfind(repeatable, 0) == 0)
      names.push_back(section.name);
  return names;
}

Parameters::Section &Parameters::resolve_section(const std::string &name) {
  if (const auto found = section_indices.find(fold_name(name)); found != section_indices.end())
    return sections[found->second];
  const std::size_t n = repeatable.size();
  if (n == 0 || name.size() <= n || fold_name(name.substr(0, n)) != fold_name(repeatable) ||
      std::isalpha(static_cast<unsigned char>(name[n])) != 0 ||
      name.find('/') != std::string::npos) {
    std::vector<std::string> known;
    for (std::size_t k = 1; k < sections.size(); ++k)
      known.push_back(sections[k].name);
    reject("unknown subsection '{}'; {}", excerpt(name), suggest(name, known));
  }
  if (n_copies++ >= max_copies)
    reject("there may be at most {} further subsections '{}'; list many positions in one of them",
           max_copies, repeatable);
  const std::string section = repeatable + " " + trim(name.substr(n));
  for (const Entry &entry : sections[section_indices.at(fold_name(repeatable))].entries)
    declare(join_key(section, name_of(entry.value.key)), entry.default_text, entry.description);
  return sections.back();
}

Parameters::Entry &Parameters::find(const std::string &key) {
  Section &section = resolve_section(section_of(key));
  std::vector<std::string> names;
  names.reserve(section.entries.size());
  for (const Entry &entry : section.entries)
    names.push_back(name_of(entry.value.key));
  if (const std::optional<std::size_t> index = find_name(name_of(key), names))
    return section.entries[*index];
  std::string advice = suggest(name_of(key), names);
  for (const Section &other : sections)
    for (const Entry &entry : other.entries)
      if (fold_name(name_of(entry.value.key)) == fold_name(name_of(key)))
        advice = fmt::format("did you mean '{}'?", entry.value.key);
  reject("unknown key '{}'; {}", excerpt(key), advice);
}

const Parameters::Entry &Parameters::declared(const std::string &key) const {
  for (const Entry &entry : sections[section_indices.at(fold_name(section_of(key)))].entries)
    if (entry.value.key == key)
      return entry;
  throw std::logic_error("the key " + key + " is not declared");
}

unsigned Parameters::heed_dimension() {
  const unsigned dim = (*this)["Dimension"].integer(2, 3);
  for (Section &section : sections)
    for (Entry &entry : section.entries)
      entry.value.dim = dim;
  return dim;
}

void Parameters::change_default(const std::string &key, const std::string &text) {
  const std::string section = section_of(key);
  for (const std::string &name : section == repeatable ? copies() : std::vector{section}) {
    Entry &entry = find(join_key(name, name_of(key)));
    entry.default_text = text;
    if (entry.value.origin.empty())
      entry.value.text = text;
  }
}

void Parameters::set(const Value &value) {
  Value &target = in_context(value.origin, [&]() -> Value & { return find(value.key).value; });
  std::string text = unquote(trim(value.text));
  std::replace(text.begin(), text.end(), '\n', ' ');
  // A file may override what it includes, and --set anything; the reverse is seldom meant.
  const auto was_set_in = [&](const std::filesystem::path &file) {
    return target.origin.rfind(file.string() + ":", 0) == 0;
  };
  if (target.text != text && std::any_of(open_includes.begin(), open_includes.end(), was_set_in))
    warnings.add(
        {"repeated-key",
         fmt::format("{}: {} was already set at {}, and the later value holds. Remove one.",
                     value.origin, target.key, target.origin)});
  any_is_set = true;
  target = {target.key, text, value.origin, value.folder, target.dim};
}

void Parameters::set_from_command_line(const std::string &assignment) {
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    reject("--set: '{}' is not of the form Section/Key=value", excerpt(assignment));
  set({trim(assignment.substr(0, equals)), decode_text(assignment.substr(equals + 1)), "--set",
       ""});
}

void Parameters::warn_if_empty(const std::filesystem::path &file) {
  if (!any_is_set)
    warnings.add({"empty-parameters",
                  fmt::format("{} sets no key, so every default holds. 'tetwave parameters' prints "
                              "a file to start from.",
                              file.string())});
}

bool Parameters::has(const std::string &key) const {
  return std::any_of(sections.begin(), sections.end(), [&](const Section &section) {
    return std::any_of(section.entries.begin(), section.entries.end(),
                       [&](const Entry &entry) { return entry.value.key == key; });
  });
}

void Parameters::warn_if_unused(const std::string &key, const std::string &reason) {
  if (!is_default(key))
    warn("unused-key", key, fmt::format("has no effect {}. Remove it.", reason));
}

std::map<std::string, std::string> Parameters::changed_values() const {
  std::map<std::string, std::string> texts;
  for (const Section &section : sections)
    for (const Entry &entry : section.entries)
      if (entry.value.text != entry.default_text || texts.empty())
        texts[entry.value.key] = entry.value.text;
  return texts;
}

void Parameters::read(const std::filesystem::path &file) {
  parse(read_text(file), file);
}

void Parameters::parse(const std::string &text, const std::filesystem::path &file) {
  open_includes = {file};
  if (trim(text).find_first_of("{/") == 0) // JSON may begin with a comment
    parse_json(text, file);
  else
    parse_prm(text, file, "");
  open_includes.clear();
}

void Parameters::include(const std::string &name, const std::filesystem::path &from,
                         const std::string &section, const std::string &origin) {
  // ParameterHandler looks in the working folder; all our other paths start at the file.
  std::filesystem::path file = from.parent_path() / name;
  std::error_code ignored;
  if (!std::filesystem::exists(file, ignored) && std::filesystem::exists(name, ignored))
    file = name;
  for (const std::filesystem::path &open : open_includes)
    if (std::filesystem::equivalent(open, file, ignored))
      reject("{}: '{}' includes itself", origin, file.string());
  if (n_includes++ >= max_includes)
    reject("{}: at most {} files may be included", origin, max_includes);
  const std::string text = in_context(origin, [&] { return read_text(file); });
  open_includes.push_back(file);
  parse_prm(text, file, section);
  open_includes.pop_back();
}

void Parameters::parse_prm(const std::string &text, const std::filesystem::path &file,
                           const std::string &outer_section) {
  const std::vector<std::string> lines = split(text, "\n");
  std::string section = outer_section;
  std::string section_origin;
  std::set<std::string> set_in_copies;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::string origin = fmt::format("{}:{}", file.string(), i + 1);
    std::string line = without_comment(lines[i]);
    while (!line.empty() && line.back() == '\\' && i + 1 < lines.size())
      line.replace(line.size() - 1, 1, without_comment(lines[++i]));
    if (line.empty())
      continue;
    const std::size_t space = std::min(line.find_first_of(" \t"), line.size());
    const std::string keyword = fold_name(line.substr(0, space));
    const std::string rest = trim(line.substr(space));
    const std::size_t equals = rest.find('=');
    if (keyword == "set" && equals != std::string::npos) {
      const std::string key = join_key(section, trim(rest.substr(0, equals)));
      set({key, rest.substr(equals + 1), origin, file.parent_path()});
      if (!repeatable.empty() && section.rfind(repeatable, 0) == 0 &&
          !set_in_copies.insert(fold_name(key)).second)
        reject("{}: '{}' is set twice; for another one, open 'subsection {} 2'", origin, key,
               repeatable);
    } else if (keyword == "subsection" && !rest.empty()) {
      if (!section.empty())
        reject("{}: 'subsection {}' needs its 'end' before another begins", origin, section);
      section = in_context(origin, [&] { return resolve_section(rest).name; });
      section_origin = origin;
    } else if (keyword == "include" && !rest.empty()) {
      include(unquote(rest), file, section, origin);
    } else if (keyword == "end" && rest.empty()) {
      if (section == outer_section)
        reject("{}: this 'end' has no subsection", origin);
      section.clear();
    } else {
      reject("{}: expected 'set Key = value', 'subsection Name', 'end', 'include File' or a # "
             "comment, but found '{}'",
             origin, excerpt(line));
    }
  }
  if (section != outer_section)
    reject("{}: 'subsection {}' has no 'end'", section_origin, section);
}

void Parameters::parse_json(const std::string &text, const std::filesystem::path &file) {
  const Json root = in_context(file.string(), [&] { return internal::parse_json(text); });
  // The parser keeps no positions, but it keeps the order of the keys.
  std::size_t position = 0;
  std::size_t line = 1;
  const auto origin_of = [&](const std::string &name) {
    if (const std::size_t found = text.find('"' + name + '"', position); found != std::string::npos)
      for (; position < found; ++position)
        line += text[position] == '\n' ? 1 : 0;
    return fmt::format("{}:{}", file.string(), line);
  };
  const auto set_key = [&](const std::string &section, const std::string &name, const Json &value) {
    set({join_key(section, boost::replace_all_copy(name, "_20", " ")), json_to_text(value),
         origin_of(name), file.parent_path()});
  };
  for (const auto &item : root.items()) {
    if (!item.value().is_object() || item.value().contains("value")) {
      set_key("", item.key(), item.value());
      continue;
    }
    const std::string section = in_context(origin_of(item.key()), [&] {
      return resolve_section(boost::replace_all_copy(item.key(), "_20", " ")).name;
    });
    for (const auto &inner : item.value().items())
      set_key(section, inner.key(), inner.value());
  }
}

std::string Parameters::print(bool with_descriptions) const {
  std::string text;
  for (const auto &[section, entries] : sections) {
    const std::string indent = section.empty() ? "" : "  ";
    if (!section.empty())
      text += fmt::format("\nsubsection {}\n", section);
    for (const Entry &entry : entries)
      text += (with_descriptions ? as_comment(entry.description, indent) : "") + indent +
              trim(fmt::format("set {} = {}", name_of(entry.value.key),
                               boost::replace_all_copy(entry.value.text, "#", "\\#"))) +
              "\n";
    if (!section.empty())
      text += "end\n";
  }
  return text;
}

std::string Parameters::reference() const {
  std::string table = "| Key | Default | Meaning |\n|---|---|---|\n";
  for (const Section &section : sections)
    for (const Entry &entry : section.entries)
      table += fmt::format("| `{}` | {} | {} |\n", entry.value.key,
                           entry.default_text.empty() ? "" : "`" + entry.default_text + "`",
                           boost::replace_all_copy(entry.description, "|", "\\|"));
  return table;
}

} // namespace tetwave::app
