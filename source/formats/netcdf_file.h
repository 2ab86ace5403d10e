#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <vector>

// All that is asked of the netCDF library, which also reads and writes HDF5.
namespace tetwave::internal {

/// An array of numbers or characters, or one member of an array of compounds.
struct NetcdfVariable {
  std::string name;
  /// Slowest first. HDF5 without scales has names that begin with "phony_dim".
  std::vector<std::string> dimensions;
  std::vector<std::size_t> shape;

  int group = 0;
  int id = 0;
  /// For a member: its type, its offset and the compound's size.
  int type = 0;
  std::size_t offset = 0;
  std::size_t compound_size = 0;
};

class NetcdfFile {
public:
  explicit NetcdfFile(const std::filesystem::path &file);

  /// The variables of all groups.
  std::vector<NetcdfVariable> variables;

  /// By any of the names, compared by fold_name(); or null.
  const NetcdfVariable *find(const std::vector<std::string> &names) const;
  const NetcdfVariable &get(const std::string &name) const;
  /// For messages.
  std::string names() const;

  /// An attribute of a variable, or for null of the file. Empty if there is none.
  std::string text_attribute(const NetcdfVariable *variable, const char *name) const;
  std::vector<double> number_attribute(const NetcdfVariable &variable, const char *name) const;
  std::vector<double> number_attribute(const char *name) const;

  /// As stored, last index fastest.
  std::vector<double> read(const NetcdfVariable &variable, const std::vector<std::size_t> &start,
                           const std::vector<std::size_t> &count) const;
  /// All of it. An array that the file is far too short for is an InputError.
  std::vector<double> read(const NetcdfVariable &variable) const;
  /// The same without loss, for integers of 64 bits. Unsigned ones wrap round.
  std::vector<long long> read_integers(const NetcdfVariable &variable) const;

  /// What the library puts where nothing was written, if the variable names no fill value.
  static std::optional<double> default_fill(const NetcdfVariable &variable);
  /// How many values a signed integer type has; 0 for other types.
  static double signed_range(const NetcdfVariable &variable);
  /// The rows of an array of characters.
  std::vector<std::string> read_texts(const NetcdfVariable &variable) const;

private:
  void list(int group, unsigned depth);
  void require_room(const NetcdfVariable &variable) const;

  double file_size = 0;
  std::shared_ptr<int> handle;
};

/// Makes an HDF5 file that netCDF can read too. A failure is a std::runtime_error.
class Hdf5Writer {
public:
  using Dimension = std::pair<std::string, std::size_t>;

  explicit Hdf5Writer(const std::filesystem::path &file);

  void attribute(const std::string &name, const std::string &text);
  void attribute(int variable, const std::string &name, const std::string &text);
  void attribute(const std::string &name, const std::vector<double> &numbers);
  /// Returns its number.
  int add(const std::string &name, const std::vector<Dimension> &dimensions,
          const std::string &unit);
  void write(int variable, const std::vector<std::size_t> &start,
             const std::vector<std::size_t> &count, const double *values);
  void add_texts(const std::string &name, const std::string &dimension,
                 const std::vector<std::string> &texts);
  void close();

private:
  int dimension_of(const Dimension &dimension);
  void check(int status) const;

  std::filesystem::path file;
  std::shared_ptr<int> handle;
};

/// An InputError if tetwave was built without the library.
void require_netcdf();

} // namespace tetwave::internal
