#include "formats/netcdf_file.h"

#include "base/errors.h"
#include "base/text.h"
#include "formats/binary.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <utility>

#ifdef TETWAVE_WITH_NETCDF
#include <netcdf.h>
#endif

namespace tetwave::internal {

const NetcdfVariable *NetcdfFile::find(const std::vector<std::string> &names) const {
  for (const std::string &name : names)
    for (const NetcdfVariable &variable : variables)
      if (fold_name(variable.name) == fold_name(name))
        return &variable;
  return nullptr;
}

const NetcdfVariable &NetcdfFile::get(const std::string &name) const {
  const NetcdfVariable *found = find({name});
  if (found == nullptr)
    reject("it has no variable '{}'", name);
  return *found;
}

std::string NetcdfFile::names() const {
  std::vector<std::string> all;
  for (std::size_t k = 0; k < variables.size() && k < 12; ++k)
    all.push_back(excerpt(variables[k].name));
  return all.empty() ? "none" : fmt::format("{}", fmt::join(all, ", "));
}

void NetcdfFile::require_room(const NetcdfVariable &variable) const {
  constexpr double best_compression = 1032;
  double n = 1;
  for (const std::size_t count : variable.shape)
    n *= static_cast<double>(count);
  if (n > best_compression * file_size)
    reject("its variable '{}' claims {:g} numbers, which its {:.0f} bytes cannot hold",
           variable.name, n, file_size);
}

std::vector<double> NetcdfFile::read(const NetcdfVariable &variable) const {
  require_room(variable);
  return read(variable, std::vector<std::size_t>(variable.shape.size()), variable.shape);
}

#ifdef TETWAVE_WITH_NETCDF

namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

void require(int status) {
  if (status != NC_NOERR)
    reject("it is damaged, or netCDF cannot read it ({})", nc_strerror(status));
}

std::shared_ptr<int> new_handle() {
  return {new int(-1), [](const int *id) {
            if (*id >= 0)
              nc_close(*id);
            delete id;
          }};
}

std::size_t product_of(const std::vector<std::size_t> &counts) {
  double n = 1;
  for (const std::size_t count : counts)
    n *= static_cast<double>(count);
  if (n > 2e9)
    reject("it has an array of {:g} numbers, more than the limit of 2e9", n);
  return static_cast<std::size_t>(n);
}

/// The library reads zeros past the end of a file in the classic formats.
void require_length(const std::filesystem::path &file, int id,
                    const std::vector<NetcdfVariable> &variables) {
  double needed = 0;
  for (const NetcdfVariable &variable : variables) {
    std::size_t size = 0;
    require(nc_inq_type(id, variable.type, nullptr, &size));
    auto bytes = static_cast<double>(size);
    for (const std::size_t count : variable.shape)
      bytes *= static_cast<double>(count);
    needed += bytes;
  }
  if (needed > static_cast<double>(std::filesystem::file_size(file)))
    reject("it is truncated: its arrays need {:.0f} bytes", needed);
}

} // namespace

void require_netcdf() {}

NetcdfFile::NetcdfFile(const std::filesystem::path &file) : handle(new_handle()) {
  int id = -1;
  require(nc_open(std::filesystem::canonical(file).c_str(), NC_NOWRITE, &id)); // and so never a URL
  *handle = id;
  file_size = static_cast<double>(std::filesystem::file_size(file));
  list(id, 0);
  if (read_stretch(file, 0, 3) == "CDF")
    require_length(file, id, variables);
}

void NetcdfFile::list(int group, unsigned depth) {
  int n = 0;
  require(nc_inq_nvars(group, &n));
  for (int id = 0; id < n; ++id) {
    Name name{};
    nc_type type = 0;
    int rank = 0;
    require(nc_inq_var(group, id, name.data(), &type, &rank, nullptr, nullptr));
    NetcdfVariable variable{name.data(), {}, {}, group, id, type};
    std::vector<int> dimensions(rank);
    require(nc_inq_vardimid(group, id, dimensions.data()));
    for (const int dimension : dimensions) {
      require(nc_inq_dim(group, dimension, name.data(), &variable.shape.emplace_back()));
      variable.dimensions.emplace_back(name.data());
    }
    std::size_t n_members = 0;
    if (type <= NC_MAX_ATOMIC_TYPE)
      variables.push_back(variable);
    else if (nc_inq_compound(group, type, nullptr, &variable.compound_size, &n_members) != NC_NOERR)
      continue;
    for (int k = 0; k < static_cast<int>(n_members); ++k) {
      require(nc_inq_compound_field(group, type, k, name.data(), &variable.offset, &variable.type,
                                    &rank, nullptr));
      variable.name = name.data();
      if (rank == 0 && (variable.type == NC_FLOAT || variable.type == NC_DOUBLE))
        variables.push_back(variable);
    }
  }
  require(nc_inq_grps(group, &n, nullptr));
  std::vector<int> groups(depth < 8 ? n : 0);
  if (!groups.empty())
    require(nc_inq_grps(group, nullptr, groups.data()));
  for (const int inner : groups)
    list(inner, depth + 1);
}

std::string NetcdfFile::text_attribute(const NetcdfVariable *variable, const char *name) const {
  const auto [group, id] = variable != nullptr ? std::pair(variable->group, variable->id)
                                               : std::pair(*handle, NC_GLOBAL);
  nc_type type = 0;
  std::size_t n = 0;
  if (nc_inq_att(group, id, name, &type, &n) != NC_NOERR || n == 0)
    return "";
  std::string text(n, 0);
  if (type == NC_STRING) {
    std::vector<char *> texts(n);
    require(nc_get_att_string(group, id, name, texts.data()));
    text = texts[0] != nullptr ? texts[0] : "";
    nc_free_string(n, texts.data());
  } else if (type == NC_CHAR) {
    require(nc_get_att_text(group, id, name, text.data()));
  }
  return trim(decode_text(text.substr(0, text.find('\0'))));
}

std::vector<double> NetcdfFile::number_attribute(const NetcdfVariable &variable,
                                                 const char *name) const {
  std::size_t n = 0;
  if (nc_inq_attlen(variable.group, variable.id, name, &n) != NC_NOERR)
    return {};
  std::vector<double> values(n);
  const bool is_read =
      nc_get_att_double(variable.group, variable.id, name, values.data()) == NC_NOERR;
  return is_read ? values : std::vector<double>();
}

std::vector<double> NetcdfFile::read(const NetcdfVariable &variable,
                                     const std::vector<std::size_t> &start,
                                     const std::vector<std::size_t> &count) const {
  std::vector<double> values(product_of(count));
  if (variable.compound_size == 0) {
    require(
        nc_get_vara_double(variable.group, variable.id, start.data(), count.data(), values.data()));
    return values;
  }
  std::string bytes(values.size() * variable.compound_size, 0);
  require(nc_get_vara(variable.group, variable.id, start.data(), count.data(), bytes.data()));
  const NumberType type{NumberType::real, variable.type == NC_FLOAT ? 4U : 8U};
  for (std::size_t k = 0; k < values.size(); ++k)
    values[k] = type.at(&bytes[k * variable.compound_size + variable.offset]);
  return values;
}

std::vector<long long> NetcdfFile::read_integers(const NetcdfVariable &variable) const {
  require_room(variable);
  std::vector<long long> values(product_of(variable.shape));
  require(variable.type == NC_UINT64
              ? nc_get_var(variable.group, variable.id, values.data())
              : nc_get_var_longlong(variable.group, variable.id, values.data()));
  return values;
}

std::optional<double> NetcdfFile::default_fill(const NetcdfVariable &variable) {
  const std::map<int, double> fills{{NC_SHORT, NC_FILL_SHORT}, {NC_USHORT, NC_FILL_USHORT},
                                    {NC_INT, NC_FILL_INT},     {NC_UINT, NC_FILL_UINT},
                                    {NC_INT64, NC_FILL_INT64}, {NC_UINT64, NC_FILL_UINT64}};
  const auto found = fills.find(variable.type);
  return found == fills.end() ? std::nullopt : std::optional(found->second);
}

double NetcdfFile::signed_range(const NetcdfVariable &variable) {
  return variable.type == NC_BYTE    ? 0x1p8
         : variable.type == NC_SHORT ? 0x1p16
         : variable.type == NC_INT   ? 0x1p32
                                     : 0;
}

std::vector<std::string> NetcdfFile::read_texts(const NetcdfVariable &variable) const {
  require_room(variable);
  std::vector<std::string> texts;
  if (variable.type != NC_CHAR || variable.shape.size() != 2)
    return texts;
  std::string all(product_of(variable.shape), 0);
  require(nc_get_var_text(variable.group, variable.id, all.data()));
  for (std::size_t start = 0; start < all.size(); start += variable.shape[1]) {
    const std::string row = all.substr(start, variable.shape[1]);
    texts.push_back(trim(decode_text(row.substr(0, row.find('\0')))));
  }
  return texts;
}

std::vector<double> NetcdfFile::number_attribute(const char *name) const {
  return number_attribute({"", {}, {}, *handle, NC_GLOBAL}, name);
}

Hdf5Writer::Hdf5Writer(const std::filesystem::path &file) : file(file), handle(new_handle()) {
  int id = -1;
  check(nc_create(std::filesystem::weakly_canonical(std::filesystem::absolute(file)).c_str(),
                  NC_NETCDF4, &id));
  *handle = id;
  check(nc_set_fill(id, NC_NOFILL, nullptr));
}

void Hdf5Writer::check(int status) const {
  if (status != NC_NOERR)
    throw std::runtime_error(
        fmt::format("{}: cannot be written ({})", file.string(), nc_strerror(status)));
}

void Hdf5Writer::attribute(const std::string &name, const std::string &text) {
  attribute(NC_GLOBAL, name, text);
}

void Hdf5Writer::attribute(int variable, const std::string &name, const std::string &text) {
  check(nc_put_att_text(*handle, variable, name.c_str(), text.size(), text.data()));
}

void Hdf5Writer::attribute(const std::string &name, const std::vector<double> &numbers) {
  check(nc_put_att_double(*handle, NC_GLOBAL, name.c_str(), NC_DOUBLE, numbers.size(),
                          numbers.data()));
}

int Hdf5Writer::dimension_of(const Dimension &dimension) {
  int id = 0;
  if (nc_inq_dimid(*handle, dimension.first.c_str(), &id) != NC_NOERR)
    check(nc_def_dim(*handle, dimension.first.c_str(), dimension.second, &id));
  return id;
}

int Hdf5Writer::add(const std::string &name, const std::vector<Dimension> &dimensions,
                    const std::string &unit) {
  std::vector<int> ids(dimensions.size());
  std::transform(dimensions.begin(), dimensions.end(), ids.begin(),
                 [&](const Dimension &dimension) { return dimension_of(dimension); });
  int id = 0;
  check(
      nc_def_var(*handle, name.c_str(), NC_DOUBLE, static_cast<int>(ids.size()), ids.data(), &id));
  if (!unit.empty())
    attribute(id, "units", unit);
  return id;
}

void Hdf5Writer::write(int variable, const std::vector<std::size_t> &start,
                       const std::vector<std::size_t> &count, const double *values) {
  check(nc_put_vara_double(*handle, variable, start.data(), count.data(), values));
}

void Hdf5Writer::add_texts(const std::string &name, const std::string &dimension,
                           const std::vector<std::string> &texts) {
  const int along = dimension_of({dimension, texts.size()});
  int id = 0;
  check(nc_def_var(*handle, name.c_str(), NC_STRING, 1, &along, &id));
  std::vector<const char *> pointers(texts.size());
  std::transform(texts.begin(), texts.end(), pointers.begin(),
                 [](const std::string &text) { return text.c_str(); });
  check(nc_put_var_string(*handle, id, pointers.data()));
}

void Hdf5Writer::close() {
  check(nc_close(std::exchange(*handle, -1)));
}

#else

void require_netcdf() {
  reject("this tetwave was built without netCDF (libnetcdf-dev), which it needs for netCDF, HDF5, "
         "Exodus and PUML");
}

// No object is ever made, so the rest is never called.
NetcdfFile::NetcdfFile(const std::filesystem::path &) {
  require_netcdf();
}
std::vector<double> NetcdfFile::number_attribute(const char *) const {
  return {};
}
Hdf5Writer::Hdf5Writer(const std::filesystem::path &) {
  require_netcdf();
}
std::string NetcdfFile::text_attribute(const NetcdfVariable *, const char *) const {
  return {};
}
std::vector<double> NetcdfFile::number_attribute(const NetcdfVariable &, const char *) const {
  return {};
}
std::vector<double> NetcdfFile::read(const NetcdfVariable &, const std::vector<std::size_t> &,
                                     const std::vector<std::size_t> &) const {
  return {};
}
std::vector<long long> NetcdfFile::read_integers(const NetcdfVariable &) const {
  return {};
}
std::optional<double> NetcdfFile::default_fill(const NetcdfVariable &) {
  return {};
}
double NetcdfFile::signed_range(const NetcdfVariable &) {
  return 0;
}
std::vector<std::string> NetcdfFile::read_texts(const NetcdfVariable &) const {
  return {};
}
void Hdf5Writer::attribute(const std::string &, const std::string &) {}
void Hdf5Writer::attribute(int, const std::string &, const std::string &) {}
void Hdf5Writer::attribute(const std::string &, const std::vector<double> &) {}
int Hdf5Writer::add(const std::string &, const std::vector<Dimension> &, const std::string &) {
  return 0;
}
void Hdf5Writer::write(int, const std::vector<std::size_t> &, const std::vector<std::size_t> &,
                       const double *) {}
void Hdf5Writer::add_texts(const std::string &, const std::string &,
                           const std::vector<std::string> &) {}
void Hdf5Writer::close() {}

#endif

} // namespace tetwave::internal
