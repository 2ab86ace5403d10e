#pragma once

#include "app/input/value.h"
#include "app/output/warning_log.h"

#include <deque>
#include <map>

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

  /// Reads the key Dimension, and makes all points and expressions have so many coordinates.
  unsigned heed_dimension();
  /// Also in the copies of its section. A value that is set stays.
  void change_default(const std::string &key, const std::string &text);

  /// Sets a key, given in any letter case.
  void set(const Value &value);

  /// From the argument of --set.
  void set_from_command_line(const std::string &assignment);

  /// Warns if nothing is set.
  void warn_if_empty(const std::filesystem::path &file);

  void read(const std::filesystem::path &file);
  void parse(const std::string &text, const std::filesystem::path &file);

  Value &operator[](const std::string &key) { return find(key).value; }
  const Value &operator[](const std::string &key) const { return declared(key).value; }
  const std::string &default_text(const std::string &key) const {
    return declared(key).default_text;
  }
  bool is_default(const std::string &key) const { return (*this)[key].text == default_text(key); }

  /// Whether the command has this key.
  bool has(const std::string &key) const;

  /// Whether a file or --set has given it, even with its default value.
  bool is_set(const std::string &key) const { return !(*this)[key].origin.empty(); }
  /// Whether it is set, and not empty.
  bool is_given(const std::string &key) const { return is_set(key) && !(*this)[key].empty(); }
  /// By key, the texts that are not the default. The first key is always among them.
  std::map<std::string, std::string> changed_values() const;

  /// The message follows the key's place.
  void warn(const std::string &kind, const std::string &key, const std::string &message) {
    warnings.add({kind, find(key).value.place() + " " + message});
  }
  /// Warns if the key is not at its default.
  void warn_if_unused(const std::string &key, const std::string &reason);

  /// A parameter file with the present values.
  std::string print(bool with_descriptions) const;

  /// A Markdown table of the keys.
  std::string reference() const;

  WarningLog warnings;
  /// What was understood of the files that keys name.
  std::vector<std::string> notes;

private:
  struct Entry {
    Value value;
    std::string default_text;
    std::string description;
  };

  struct Section {
    std::string name;
    std::deque<Entry> entries;
  };

  /// Adds the section if it is a new copy.
  Section &resolve_section(const std::string &name);
  Entry &find(const std::string &key);
  /// For a key as the program has declared it.
  const Entry &declared(const std::string &key) const;
  /// `outer_section` is the one in which an included file begins and ends.
  void parse_prm(const std::string &text, const std::filesystem::path &file,
                 const std::string &outer_section);
  void include(const std::string &name, const std::filesystem::path &from,
               const std::string &section, const std::string &origin);
  void parse_json(const std::string &text, const std::filesystem::path &file);

  /// The first has no name, and holds the keys outside all sections.
  std::deque<Section> sections{Section()};
  /// By folded name.
  std::map<std::string, std::size_t> section_indices{{"", 0}};
  std::string repeatable;
  unsigned n_copies = 0;
  std::vector<std::filesystem::path> open_includes;
  unsigned n_includes = 0;
  bool any_is_set = false;
};

} // namespace tetwave::app
