#include "simulation/output/checkpoint.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/errors.h"
#include "base/files.h"
#include "base/shared_file.h"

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

/// The last line of the file, from each rank's share of the checksum.
std::string checksum_line(MPI_Comm comm, std::uint32_t share) {
  std::uint32_t checksum = 0;
  for (const double each : gather_all(comm, {static_cast<double>(share)}))
    checksum ^= static_cast<std::uint32_t>(each);
  return fmt::format("{:08x}\n", checksum);
}

std::uint64_t count_of(const Space &space, const std::vector<double> &section) {
  return static_cast<std::uint64_t>(sum_over(space.part.comm, static_cast<double>(section.size())));
}

std::uint64_t count_of(const Space &space, const MemorySections &memory) {
  std::uint64_t count = 0;
  for (const std::vector<double> &section : memory)
    count += count_of(space, section);
  return count;
}

MemorySections in_file_order(Checkpoint::Memory memory) {
  std::move(memory.of_damping.begin(), memory.of_damping.end(),
            std::back_inserter(memory.of_media));
  return std::move(memory.of_media);
}

/// Where this rank's stretches are, in bytes.
struct Places {
  Places(std::uint64_t head_size, const Space &space, const Recorder &recorder, std::size_t n_rows,
         const MemorySections &memory)
      : recorded(head_size + sizeof(double) * recorder.n_columns() *
                                 recorder.stretch_starts(n_rows)[rank_in(space.part.comm)]),
        end(head_size + sizeof(double) * recorder.n_columns() * n_rows) {
    for (std::uint64_t &field : fields) {
      field = end + sizeof(double) * space.n_components * space.layout.first_global;
      end += sizeof(double) * space.n_components * space.layout.n_global;
    }
    for (const std::vector<double> &section : memory) {
      sections.push_back(end + sizeof(double) * sum_before(space.part.comm, section.size()));
      end += sizeof(double) * count_of(space, section);
    }
  }

  std::uint32_t checksum(std::uint64_t place, std::string_view bytes) const {
    return checksum_share(bytes, end - place - bytes.size());
  }

  std::uint64_t recorded;
  std::array<std::uint64_t, 2> fields{};
  std::vector<std::uint64_t> sections;
  /// Before the checksum.
  std::uint64_t end;
};

/// The first two lines.
std::string read_head(const std::filesystem::path &file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  std::ifstream in(file, std::ios::binary);
  if (error || !in)
    reject("the checkpoint cannot be read ({})", error ? error.message() : std::strerror(errno));
  std::string head(signature.size(), 0);
  if (!in.read(head.data(), signature.size()) || head != signature)
    reject("this is not a tetwave checkpoint, or it is damaged");
  std::string line;
  std::getline(in, line);
  const Json header = in_context("the checkpoint is damaged", [&] { return parse_json(line); });
  if (!header.is_object() || header.value("format", Json()) != format)
    reject("the checkpoint is damaged, or not in format {}; a later release may have written it",
           format);
  head += line + "\n";
  const auto count = [&](const char *pointer) {
    const Json value = header.value(Json::json_pointer(pointer), Json());
    return value.is_number_unsigned() ? value.get<double>() : std::nan("");
  };
  if (sizeof(double) * (count("/numbers") + 2 * count("/space/number of unknowns") +
                        (header.contains("memory") ? count("/memory") : 0)) !=
      static_cast<double>(size - head.size() - checksum_size))
    reject("the checkpoint is damaged or truncated: its size is not what its header says");
  return head;
}

void write_contents(const std::filesystem::path &draft, const Space &space, const Json &header,
                    const Recorder &recorder, const FieldValues &fields,
                    const MemorySections &memory) {
  MPI_Comm comm = space.part.comm;
  Json all{{"format", format},
           {"space", describe(space)},
           {"numbers", recorder.state.n_rows * recorder.n_columns()}};
  if (!memory.empty())
    all["memory"] = count_of(space, memory);
  all.update(header);
  std::string head =
      fmt::format("{}{}\n", signature, all.dump(-1, ' ', false, Json::error_handler_t::replace));
  broadcast(comm, head);
  const Places places(head.size(), space, recorder, recorder.state.n_rows, memory);
  SharedFile out(comm, draft, SharedFile::Access::write);
  std::uint32_t checksum = 0;
  const auto put = [&](std::uint64_t place, std::string_view bytes) {
    checksum ^= places.checksum(place, bytes);
    out.write(place, bytes);
  };
  if (rank_in(comm) == 0)
    put(0, head);
  put(places.recorded, bytes_of(recorder.stretch_of_state()));
  std::vector<double> owned(space.n_components * space.layout.n_owned);
  for (std::size_t k = 0; k < places.fields.size(); ++k) {
    for_each_owned(space,
                   [&](std::size_t entry, std::size_t place) { owned[place] = fields(k, entry); });
    put(places.fields[k], bytes_of(owned));
  }
  for (std::size_t k = 0; k < memory.size(); ++k)
    put(places.sections[k], bytes_of(memory[k]));
  if (const std::string line = checksum_line(comm, checksum); rank_in(comm) == 0)
    out.write(places.end, line);
  out.close();
}

} // namespace

void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const Recorder &recorder, const FieldValues &fields,
                      Checkpoint::Memory memory) {
  MPI_Comm comm = space.part.comm;
  Json own = header;
  if (!memory.of_damping.empty())
    own["memory of damping"] = count_of(space, memory.of_damping);
  try {
    on_first_rank(comm, [&] { create_draft(file); });
    write_contents(draft_of(file), space, own, recorder, fields, in_file_order(std::move(memory)));
    on_first_rank(comm, [&] {
      move_into_place(file);
      flush_folder(file.parent_path());
    });
  } catch (const SharedFailure &error) {
    if (rank_in(comm) == 0)
      remove_draft(file);
    throw SharedFailure(fmt::format("{}: cannot be written ({})", file.string(), error.what()));
  }
}

Json read_checkpoint_header(const std::filesystem::path &file) {
  return parse_json(read_head(file).substr(signature.size()));
}

Checkpoint read_checkpoint(const std::filesystem::path &file, const Space &space,
                           const Recorder &recorder, Checkpoint::Memory memory) {
  MPI_Comm comm = space.part.comm;
  std::string head;
  on_first_rank(comm, [&] { head = read_head(file); });
  broadcast(comm, head);
  Checkpoint checkpoint{parse_json(head.substr(signature.size())), Recorder::window, {}, {}, {}};
  const Json own = describe(space);
  for (const auto &item : own.items())
    if (checkpoint.header.at("space").at(item.key()) != item.value())
      reject("the checkpoint is of a run with another {}", item.key());
  const std::uint64_t of_damping = checkpoint.header.value("memory of damping", std::uint64_t{0});
  if (checkpoint.header.value("memory", std::uint64_t{0}) - of_damping !=
      count_of(space, memory.of_media))
    reject("the checkpoint is of a run with another attenuation or perfectly matched layer");
  if (of_damping == 0)
    memory.of_damping.clear();
  if (of_damping != count_of(space, memory.of_damping))
    reject("the checkpoint is of a run with another material or boundary condition, or another "
           "time order");
  const std::size_t n_of_media = memory.of_media.size();
  MemorySections sections = in_file_order(std::move(memory));
  const std::size_t n_numbers = checkpoint.header.at("numbers");
  if (recorder.n_columns() > 0)
    checkpoint.n_rows = std::max(checkpoint.n_rows, n_numbers / recorder.n_columns());
  if (checkpoint.n_rows * recorder.n_columns() != n_numbers)
    reject("the checkpoint is of a run with another set of receivers");

  const Places places(head.size(), space, recorder, checkpoint.n_rows, sections);
  SharedFile in(comm, file, SharedFile::Access::read);
  std::uint32_t checksum = rank_in(comm) == 0 ? places.checksum(0, head) : 0;
  const auto get = [&](std::uint64_t place, std::size_t count) {
    std::vector<double> values(count);
    in.read(place, values.data(), sizeof(double) * count);
    checksum ^= places.checksum(place, bytes_of(values));
    return values;
  };
  const std::vector<std::size_t> starts = recorder.stretch_starts(checkpoint.n_rows);
  checkpoint.stretch = get(places.recorded, (starts[rank_in(comm) + 1] - starts[rank_in(comm)]) *
                                                recorder.n_columns());
  for (std::size_t k = 0; k < checkpoint.fields.size(); ++k) {
    const std::vector<double> owned =
        get(places.fields[k], space.n_components * space.layout.n_owned);
    Field &field = checkpoint.fields[k];
    field.resize(space.size());
    for_each_owned(space,
                   [&](std::size_t entry, std::size_t place) { field[entry] = owned[place]; });
    space.layout.sum_shared(field.data(), space.n_components);
  }
  for (std::size_t k = 0; k < sections.size(); ++k) {
    (k < n_of_media ? checkpoint.memory.of_media : checkpoint.memory.of_damping)
        .push_back(get(places.sections[k], sections[k].size()));
    sections[k] = {};
  }
  std::string line(checksum_size, 0);
  in.read(places.end, line.data(), line.size());
  try {
    in.close();
  } catch (const SharedFailure &error) {
    reject("the checkpoint cannot be read ({})", error.what());
  }
  if (line != checksum_line(comm, checksum))
    reject("the checkpoint is damaged: its checksum is wrong");
  return checkpoint;
}

} // namespace tetwave::internal
