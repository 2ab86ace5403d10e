#include "inversion/adjoint/reversal.h"

#include "base/bytes.h"
#include "base/errors.h"
#include "base/files.h"
#include "base/text.h"

#include <cstring>
#include <fstream>

namespace tetwave::internal {

Reversal::Reversal(std::uint64_t n_steps, double bytes_of_step, double bytes_of_state,
                   double budget)
    : n_steps(n_steps), stretch(n_steps) {
  const auto count = static_cast<double>(n_steps);
  if (count * bytes_of_step <= budget)
    return;
  constexpr unsigned max_levels = 8;
  double least = std::numeric_limits<double>::infinity();
  for (n_levels = 1; n_levels <= max_levels; ++n_levels)
    for (stretch = static_cast<std::uint64_t>(std::max(budget / bytes_of_step, 1.0)); stretch > 0;
         stretch -= stretch / 50 + 1) {
      const double parts =
          std::ceil(std::pow(count / static_cast<double>(stretch), 1.0 / n_levels) * (1 + 1e-12));
      const double bytes =
          static_cast<double>(stretch) * bytes_of_step + n_levels * (parts - 1) * bytes_of_state;
      n_parts = static_cast<std::uint64_t>(parts);
      if (bytes <= budget)
        return;
      least = std::min(least, bytes);
    }
  reject("the steps of a gradient need at least {} on each rank, but may take only {}; allow more, "
         "or give a folder for their states",
         describe_bytes(least), describe_bytes(budget));
}

// Parts are counted from the end, so that the one which is not taken twice is whole.
void Reversal::reverse(const Steps &steps, std::uint64_t first, std::uint64_t end,
                       unsigned level) const {
  if (level == 0) {
    steps.advance(end, true);
    steps.retreat();
    return;
  }
  std::uint64_t span = stretch;
  for (unsigned k = 1; k < level; ++k)
    span *= n_parts;
  for (std::uint64_t n_left = (end - first - 1) / span; n_left > 0; --n_left) {
    steps.push();
    steps.advance(end - n_left * span, false);
  }
  for (; end - first > span; end -= span) {
    reverse(steps, end - span, end, level - 1);
    steps.pop();
  }
  reverse(steps, first, end, level - 1);
}

StateStack::~StateStack() {
  std::error_code ignored;
  for (std::size_t k = 0; k < states.size() && !stem.empty(); ++k)
    std::filesystem::remove(file_of(k), ignored);
}

void StateStack::push(State state) {
  State &own = states.emplace_back(std::move(state));
  if (stem.empty())
    return;
  std::string bytes;
  for (State::Block &block : own.blocks)
    pack(bytes, std::exchange(block.values, {}));
  // It need not outlast the run, and so is not forced onto the disk.
  std::ofstream file(file_of(states.size() - 1), std::ios::binary);
  if (!(file << bytes).flush())
    throw std::runtime_error(fmt::format(
        "{}: cannot be written ({})", file_of(states.size() - 1).string(), std::strerror(errno)));
}

State StateStack::pop() {
  State state = std::move(states.back());
  if (!stem.empty()) {
    const std::string bytes = read_bytes(file_of(states.size() - 1), std::size_t{1} << 40U);
    std::string_view rest = bytes;
    for (State::Block &block : state.blocks)
      unpack(rest, block.values);
    std::filesystem::remove(file_of(states.size() - 1));
  }
  states.pop_back();
  return state;
}

} // namespace tetwave::internal
