#include <support/program.h>

#include <tetwave/base/mpi.h>

#include <fmt/format.h>
#include <sys/wait.h>

#include <fstream>
#include <sstream>

namespace tetwave::test {

std::filesystem::path source_file(const std::string &relative) {
  return std::filesystem::path(SOURCE_DIR) / relative;
}

std::string contents(const std::filesystem::path &file) {
  const std::ifstream stream(file, std::ios::binary);
  if (!stream)
    throw std::runtime_error("cannot read " + file.string());
  std::ostringstream text;
  text << stream.rdbuf();
  return text.str();
}

internal::Json test_data(const std::string &name) {
  return internal::Json::parse(contents(source_file("tests/data/" + name)));
}

void start_mpi() {
#ifdef DEAL_II_WITH_MPI
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0)
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &started);
#endif
}

Workspace::Workspace() {
  std::string pattern = std::filesystem::temp_directory_path() / "tetwave-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr)
    throw std::runtime_error("cannot make " + pattern);
  folder = pattern;
}

Workspace::~Workspace() {
  std::error_code ignored;
  std::filesystem::remove_all(folder, ignored);
}

void Workspace::write(const std::string &name, const std::string &text) const {
  std::filesystem::create_directories((folder / name).parent_path());
  std::ofstream(folder / name, std::ios::binary) << text;
}

internal::Json Workspace::json(const std::string &name) const {
  return internal::Json::parse(contents(folder / name));
}

std::vector<std::vector<double>> Workspace::csv(const std::string &name) const {
  std::istringstream lines(contents(folder / name));
  std::vector<std::vector<double>> rows;
  std::string line;
  std::getline(lines, line);
  while (std::getline(lines, line)) {
    std::istringstream fields(line);
    rows.emplace_back();
    for (std::string field; std::getline(fields, field, ',');)
      rows.back().push_back(std::strtod(field.c_str(), nullptr));
  }
  return rows;
}

Outcome Workspace::shell(const std::string &command) const {
  write(".command",
        fmt::format("unset $(compgen -e | grep -E '^(PMIX|OMPI|ORTE)_') # from start_mpi()\n"
                    "export SOURCE='{}' PATH='{}':'{}':\"$PATH\" OMPI_ALLOW_RUN_AS_ROOT=1 "
                    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
                    "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe "
                    "OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none\n{}\n",
                    SOURCE_DIR, std::filesystem::path(PROGRAM).parent_path().string(),
                    std::filesystem::path(MPIEXEC).parent_path().string(), command));
  const int status = std::system(
      fmt::format("cd '{}' && bash -e .command >.out 2>.error", folder.string()).c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, contents(folder / ".out"),
          contents(folder / ".error")};
}

std::string Workspace::run(const std::string &command) const {
  const Outcome outcome = shell(command);
  if (outcome.status != 0)
    throw std::runtime_error(
        fmt::format("{}\nended with {}:\n{}", command, outcome.status, outcome.error));
  return outcome.out;
}

testing::AssertionResult Workspace::refuses(const std::string &command,
                                            const std::string &part) const {
  const Outcome outcome = shell(command);
  if (outcome.status != 2 || outcome.error.size() > 1000)
    return testing::AssertionFailure()
           << command << "\nended with " << outcome.status << ": " << outcome.error;
  return contains(outcome.error, part);
}

} // namespace tetwave::test
