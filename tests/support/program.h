#pragma once

#include <base/json.h>
#include <support/checks.h>

#include <filesystem>
#include <string>
#include <vector>

// Running the program as a user does.
namespace tetwave::test {

std::filesystem::path source_file(const std::string &relative);
std::string contents(const std::filesystem::path &file);
/// A JSON file in tests/data.
internal::Json test_data(const std::string &name);
/// Starts MPI in this process, once.
void start_mpi();

struct Outcome {
  int status = 0;
  std::string out;
  std::string error;
};

/// A temporary folder in which commands run.
class Workspace {
public:
  Workspace();
  ~Workspace();
  Workspace(const Workspace &) = delete;
  Workspace &operator=(const Workspace &) = delete;

  std::filesystem::path operator/(const std::string &name) const { return folder / name; }
  void write(const std::string &name, const std::string &text) const;
  internal::Json json(const std::string &name) const;
  /// The numbers below the header of a CSV file.
  std::vector<std::vector<double>> csv(const std::string &name) const;

  /// `tetwave` and `mpirun` are on the path, and `$SOURCE` is the source folder.
  Outcome shell(const std::string &command) const;
  /// The same, but a failure throws.
  std::string run(const std::string &command) const;
  /// Whether the command ends with status 2 and a short message that has `part` in it.
  testing::AssertionResult refuses(const std::string &command, const std::string &part) const;

private:
  std::filesystem::path folder;
};

} // namespace tetwave::test
