#include "simulation/checkpoints/checkpoint.h"

#include "base/bytes.h"
#include "base/checksum.h"
#include "base/errors.h"
#include "base/files.h"
#include "base/shared_file.h"

#include <fstream>

namespace tetwave::internal {

namespace {

constexpr std::string_view signature = "tetwave checkpoint\n";
constexpr int latest_format = 2;
constexpr std::size_t checksum_size = 9; // eight hexadecimal digits and a line end

Json describe(const Space &space) {
  return {{"mesh", {space.part.n_global, space.part.checksum}},
          {"method", space.method.name()},
          {"number of unknowns", space.n_components * space.layout.n_global}};
}

std::uint32_t plan_checksum(const Json &header, const std::string &meshes) {
  return checksum_share(header.at("scheme").dump(), meshes.size()) ^ checksum_share(meshes, 0);
}

/// The last line of the file, from each rank's share of the checksum.
std::string checksum_line(MPI_Comm comm, std::uint32_t share) {
  std::uint32_t checksum = 0;
  for (const double each : gather_all(comm, {static_cast<double>(share)}))
    checksum ^= static_cast<std::uint32_t>(each);
  return fmt::format("{:08x}\n", checksum);
}

/// Where this rank's stretches are, in bytes.
struct Places {
  Places(std::uint64_t head_size, MPI_Comm comm, const Recorder &recorder, std::size_t n_rows,
         const State &state, std::uint64_t mesh_size)
      : recorded(head_size + sizeof(double) * recorder.n_columns() *
                                 recorder.stretch_starts(n_rows)[rank_in(comm)]),
        meshes(head_size + sizeof(double) * recorder.n_columns() * n_rows) {
    const BlockSizes sizes = sizes_of(state, comm);
    for (std::size_t k = 0; k < sizes.size(); ++k) {
      blocks.push_back(meshes + sizeof(double) * sum_before(comm, state.blocks[k].values.size()));
      meshes += sizeof(double) * sizes[k].second;
    }
    end = meshes + mesh_size;
  }

  std::uint32_t checksum(std::uint64_t place, std::string_view bytes) const {
    return checksum_share(bytes, end - place - bytes.size());
  }

  std::uint64_t recorded;
  std::vector<std::uint64_t> blocks;
  std::uint64_t meshes;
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
  if (!header.is_object() ||
      (header.value("format", Json()) != 1 && header.value("format", Json()) != latest_format))
    reject(
        "the checkpoint is damaged, or not in format 1 or {}; a later release may have written it",
        latest_format);
  head += line + "\n";
  const auto count = [&](const char *pointer) {
    const Json value = header.value(Json::json_pointer(pointer), Json());
    return value.is_number_unsigned() ? value.get<double>() : std::nan("");
  };
  if (sizeof(double) * (count("/numbers") + 2 * count("/space/number of unknowns") +
                        (header.contains("memory") ? count("/memory") : 0)) +
          (header.contains("mesh bytes") ? count("/mesh bytes") : 0) !=
      static_cast<double>(size - head.size() - checksum_size))
    reject("the checkpoint is damaged or truncated: its size is not what its header says");
  return head;
}

void write_contents(const std::filesystem::path &draft, const Space &space, const Json &header,
                    const Recorder &recorder, const State &state, const std::string &meshes) {
  MPI_Comm comm = space.part.comm;
  const BlockSizes sizes = sizes_of(state, comm);
  const auto mesh_size =
      static_cast<std::uint64_t>(max_over(comm, static_cast<double>(meshes.size())));
  std::uint64_t n_remembered = 0;
  for (std::size_t k = 2; k < sizes.size(); ++k)
    n_remembered += sizes[k].second;
  Json blocks = Json::array();
  for (const auto &[name, size] : sizes)
    blocks.push_back(Json::array({name, size}));
  Json all{{"format", latest_format},
           {"space", describe(space)},
           {"numbers", recorder.state.n_rows * recorder.n_columns()},
           {"memory", n_remembered},
           {"blocks", blocks},
           {"mesh bytes", mesh_size},
           {"plan checksum", plan_checksum(header, meshes)}};
  all.update(header);
  std::string head =
      fmt::format("{}{}\n", signature, all.dump(-1, ' ', false, Json::error_handler_t::replace));
  broadcast(comm, head);
  const Places places(head.size(), comm, recorder, recorder.state.n_rows, state, mesh_size);
  SharedFile out(comm, draft, SharedFile::Access::write);
  std::uint32_t checksum = 0;
  const auto put = [&](std::uint64_t place, std::string_view bytes) {
    checksum ^= places.checksum(place, bytes);
    out.write(place, bytes);
  };
  if (rank_in(comm) == 0) {
    put(0, head);
    put(places.meshes, meshes);
  }
  put(places.recorded, bytes_of(recorder.stretch_of_state()));
  for (std::size_t k = 0; k < state.blocks.size(); ++k)
    put(places.blocks[k], bytes_of(state.blocks[k].values));
  if (const std::string line = checksum_line(comm, checksum); rank_in(comm) == 0)
    out.write(places.end, line);
  out.close();
}

/// The blocks of a run's state that a file has, in the file's order.
State in_file_order(State state, const BlockSizes &stored, MPI_Comm comm) {
  const auto is_of_damping = [](const std::string &name) { return name.rfind("damping", 0) == 0; };
  const auto refuse = [&](const std::string &name) {
    reject("the checkpoint is of a run with another {}",
           is_of_damping(name) ? "material or boundary condition, or another time order"
                               : "attenuation or perfectly matched layer");
  };
  const BlockSizes own = sizes_of(state, comm);
  const bool has_damping = std::any_of(
      stored.begin(), stored.end(), [&](const auto &block) { return is_of_damping(block.first); });
  for (const auto &block : own)
    if (std::count(stored.begin(), stored.end(), block) != 1 &&
        (has_damping || !is_of_damping(block.first)))
      refuse(block.first);
  State ordered;
  for (const auto &block : stored) {
    const auto found = std::find(own.begin(), own.end(), block);
    if (found == own.end())
      refuse(block.first);
    ordered.blocks.push_back(std::move(state.blocks[found - own.begin()]));
  }
  return ordered;
}

} // namespace

BlockSizes sizes_of(const State &state, MPI_Comm comm) {
  std::vector<double> counts;
  for (const State::Block &block : state.blocks)
    counts.push_back(static_cast<double>(block.values.size()));
  sum_over(comm, counts);
  BlockSizes sizes;
  for (std::size_t k = 0; k < counts.size(); ++k)
    sizes.emplace_back(state.blocks[k].name, counts[k]);
  return sizes;
}

void write_checkpoint(const std::filesystem::path &file, const Space &space, const Json &header,
                      const Recorder &recorder, const State &state, const std::string &meshes) {
  MPI_Comm comm = space.part.comm;
  try {
    on_first_rank(comm, [&] { create_draft(file); });
    write_contents(draft_of(file), space, header, recorder, state, meshes);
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

CheckpointFile::CheckpointFile(const std::filesystem::path &file, MPI_Comm comm)
    : file(file), comm(comm) {
  on_first_rank(comm, [&] { head = read_head(file); });
  broadcast(comm, head);
  header = parse_json(head.substr(signature.size()));
}

std::string CheckpointFile::meshes() const {
  if (!header.contains("mesh bytes"))
    return "";
  std::string bytes(rank_in(comm) == 0 ? header["mesh bytes"].get<std::size_t>() : 0, 0);
  on_first_rank(comm, [&] {
    std::ifstream in(file, std::ios::binary);
    in.seekg(-static_cast<std::streamoff>(bytes.size() + checksum_size), std::ios::end);
    if (!in.read(bytes.data(), static_cast<std::streamsize>(bytes.size())) ||
        !header.contains("scheme") ||
        header.value("plan checksum", Json()) != plan_checksum(header, bytes))
      reject("the checkpoint is damaged: the checksum of its mesh and scheme is wrong");
  });
  return bytes;
}

void CheckpointFile::require_space(const Space &space) const {
  const Json own = describe(space);
  for (const auto &item : own.items())
    if (header.at("space").at(item.key()) != item.value())
      reject("the checkpoint is of a run with another {}", item.key());
}

CheckpointFile::Contents CheckpointFile::read(const Recorder &recorder, State state) const {
  Contents contents{in_file_order(std::move(state), header.at("blocks").get<BlockSizes>(), comm),
                    Recorder::window,
                    {}};
  contents.state.n_steps = header.at("steps done");
  const std::size_t n_numbers = header.at("numbers");
  if (recorder.n_columns() > 0)
    contents.n_rows = std::max(contents.n_rows, n_numbers / recorder.n_columns());
  if (contents.n_rows * recorder.n_columns() != n_numbers)
    reject("the checkpoint is of a run with another set of receivers");

  const Places places(head.size(), comm, recorder, contents.n_rows, contents.state,
                      header.value("mesh bytes", std::uint64_t{0}));
  std::uint32_t checksum = places.checksum(places.meshes, meshes());
  checksum ^= rank_in(comm) == 0 ? places.checksum(0, head) : 0;
  SharedFile in(comm, file, SharedFile::Access::read);
  const auto get = [&](std::uint64_t place, std::vector<double> &values) {
    in.read(place, values.data(), sizeof(double) * values.size());
    checksum ^= places.checksum(place, bytes_of(values));
  };
  const std::vector<std::size_t> starts = recorder.stretch_starts(contents.n_rows);
  contents.stretch.resize((starts[rank_in(comm) + 1] - starts[rank_in(comm)]) *
                          recorder.n_columns());
  get(places.recorded, contents.stretch);
  for (std::size_t k = 0; k < places.blocks.size(); ++k)
    get(places.blocks[k], contents.state.blocks[k].values);
  std::string line(checksum_size, 0);
  in.read(places.end, line.data(), line.size());
  try {
    in.close();
  } catch (const SharedFailure &error) {
    reject("the checkpoint cannot be read ({})", error.what());
  }
  if (line != checksum_line(comm, checksum))
    reject("the checkpoint is damaged: its checksum is wrong");
  return contents;
}

} // namespace tetwave::internal
