#include "simulation/output/checkpoint.h"

#include "base/bytes.h"
#include "base/errors.h"
#include "base/files.h"

#include <boost/crc.hpp>
#include <fcntl.h>
#include <unistd.h>

#include <fstream>

namespace tetwave::internal {

namespace {

constexpr std::string_view signature = "tetwave checkpoint\n";
constexpr int format = 1;
constexpr std::size_t checksum_size = 9; // eight hexadecimal digits and a line end

Json describe(const Space &space) {
  return {{"mesh", {space.part.n_global, space.part.checksum}},
          {"method", space.method.name()},
          {"number of unknowns", space.n_components * space.layout.n_global}};
}

/// Calls `visit(entry, place)` for the owned entries of a field, with their places in the file.
template <typename Visit>
void for_each_owned(const Space &space, const Visit &visit) {
  const NodeLayout &layout = space.layout;
  for (std::size_t node = 0; node < layout.n_nodes; ++node)
    for (std::size_t a = 0; a < space.n_components && layout.owns(node); ++a)
      visit(a * layout.stride + node,
            (layout.global_index[node] - layout.first_global) * space.n_components + a);
}

void flush_to_disk(const std::filesystem::path &file) {
  if (const int descriptor = open(file.c_str(), O_RDONLY); descriptor >= 0) {
    fsync(descriptor);
    close(descriptor);
  }
}

std::string read_exactly(std::istream &in, std::size_t n) {
  std::string bytes(n, 0);
  in.read(bytes.data(), static_cast<std::streamsize>(n));
  return bytes;
}

/// Returns the header, and leaves the stream after it.
std::string open_verified(const std::filesystem::path &file, std::ifstream &in) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  in.open(file, std::ios::binary);
  if (error || !in)
    reject("the checkpoint cannot be read ({})", error ? error.message() : std::strerror(errno));
  if (size < signature.size() + checksum_size || read_exactly(in, signature.size()) != signature)
    reject("this is not a tetwave checkpoint, or it is damaged");
  boost::crc_32_type crc;
  crc.process_bytes(signature.data(), signature.size());
  for (std::uintmax_t rest = size - signature.size() - checksum_size; rest > 0;) {
    const std::string piece = read_exactly(in, std::min<std::uintmax_t>(rest, 1U << 20U));
    crc.process_bytes(piece.data(), piece.size());
    rest -= piece.size();
  }
  if (read_exactly(in, checksum_size) != fmt::format("{:08x}\n", crc.checksum()))
    reject("the checkpoint is damaged or truncated: its checksum is wrong");
  in.seekg(signature.size());
  std::string header;
  std::getline(in, header);

  const Json parsed = parse_json(header);
  if (!parsed.is_object() || parsed.value("format", Json()) != format)
    reject("the checkpoint is not in format {}; a later release may have written it", format);
  const double n_values = parsed.at("numbers").get<double>() +
                          2 * parsed.at("space").at("number of unknowns").get<double>();
  if (sizeof(double) * n_values !=
      static_cast<double>(size - signature.size() - header.size() - 1 - checksum_size))
    reject("the checkpoint is damaged: its size is not what its header says");
  return header;
}

} // namespace

void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const std::vector<double> &numbers,
                      const std::array<const Field *, 2> &fields) {
  MPI_Comm comm = space.part.comm;
  const bool writes = rank_in(comm) == 0;
  const std::filesystem::path draft = draft_of(file);
  std::ofstream out;
  boost::crc_32_type crc;
  const auto put = [&](std::string_view bytes) {
    crc.process_bytes(bytes.data(), bytes.size());
    out << bytes;
  };
  if (writes) {
    out.open(draft, std::ios::binary);
    Json all{{"format", format}, {"space", describe(space)}, {"numbers", numbers.size()}};
    all.update(header);
    put(fmt::format("{}{}\n", signature, all.dump()));
    put(bytes_of(numbers));
  }
  std::vector<double> owned(space.n_components * space.layout.n_owned);
  for (const Field *field : fields) {
    for_each_owned(space,
                   [&](std::size_t entry, std::size_t place) { owned[place] = (*field)[entry]; });
    if (!writes) {
      send_bytes(comm, 0, bytes_of(owned));
      continue;
    }
    put(bytes_of(owned));
    for (int rank = 1; rank < n_ranks(comm); ++rank)
      put(receive_bytes(comm, rank));
  }
  on_first_rank(comm, [&] {
    out << fmt::format("{:08x}\n", crc.checksum());
    out.close();
    flush_to_disk(draft);
    move_into_place(file, out.good());
  });
}

Checkpoint read_checkpoint(const std::filesystem::path &file, const Space &space) {
  MPI_Comm comm = space.part.comm;
  std::ifstream in;
  std::string header;
  on_first_rank(comm, [&] { header = open_verified(file, in); });
  broadcast(comm, header);
  Checkpoint checkpoint{parse_json(header), {}, {}};
  const Json own = describe(space);
  for (const auto &item : own.items())
    if (checkpoint.header.at("space").at(item.key()) != item.value())
      reject("the checkpoint is of a run with another {}", item.key());

  const std::vector<double> sizes = gather_all(
      comm, {static_cast<double>(sizeof(double) * space.n_components * space.layout.n_owned)});
  const auto next_part = [&](int rank) {
    return read_exactly(in, static_cast<std::size_t>(sizes[rank]));
  };
  const bool reads = rank_in(comm) == 0;
  if (reads)
    checkpoint.numbers = from_bytes<double>(
        read_exactly(in, sizeof(double) * checkpoint.header.at("numbers").get<std::size_t>()));
  for (Field &field : checkpoint.fields) {
    const std::vector<double> owned =
        from_bytes<double>(reads ? next_part(0) : receive_bytes(comm, 0));
    for (int rank = 1; rank < n_ranks(comm) && reads; ++rank)
      send_bytes(comm, rank, next_part(rank));
    field.resize(space.size());
    for_each_owned(space,
                   [&](std::size_t entry, std::size_t place) { field[entry] = owned[place]; });
    space.layout.sum_shared(field.data(), space.n_components);
  }
  return checkpoint;
}

} // namespace tetwave::internal
