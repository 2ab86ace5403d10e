#pragma once

#include "app/input/value.h"

#include <deque>

namespace tetwave::app {

/// The keys of one command, with their values.
///
/// Files have the syntax of deal.II's ParameterHandler, or are JSON. That class is not used because
/// it knows one spelling of each key and fixed sections, and forgets where a value came from.
class Parameters {
public:
  /// `key` is "Section/Key" or "Key".
  void declare(const std::string &key, const std::string &default_text,
               const std::string &description);

  /// Lets users add copies of a section, such as "Source 2".
  void allow_copies(const std::string &section) { repeatable = section; }

  /// The repeatable section and its copies.
  std::vector<std::string> copies() const;

  /// Sets a key, given in any letter case.
  void set(const Value &value);

  /// From the argument of --set.
  void set_from_command_line(const std::string &assignment);

  void read(const std::filesystem::path &file);
  void parse(const std::string &text, const std::filesystem::path &file);

  Value &operator[](const std::string &key) { return find(key).value; }
  bool is_default(const std::string &key) { return find(key).value.text == find(key).default_text; }

  /// A parameter file with the present values.
  std::string print(bool with_descriptions) const;

  /// A Markdown table of the keys.
  std::string reference() const;

private:
  struct Entry {
    Value value;
    std::string default_text;
    std::string description;
  };

  /// The declared spelling of a section; adds it if it is a new copy.
  std::string resolve_section(const std::string &name);
  std::vector<std::string> sections() const;
  Entry &find(const std::string &key);
  void parse_prm(const std::string &text, const std::filesystem::path &file);
  void parse_json(const std::string &text, const std::filesystem::path &file);

  std::deque<Entry> entries;
  std::string repeatable;
};

} // namespace tetwave::app
