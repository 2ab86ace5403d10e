#pragma once

#include "space/state.h"

#include <filesystem>

namespace tetwave::internal {

/// How steps are gone through backwards within a budget of memory.
///
/// The last `stretch` of them is taped. For each earlier stretch, the steps are taken again from a
/// saved state. If even those states are too many, there are levels of them, and each level costs
/// another pass over the steps.
struct Reversal {
  /// With no bytes for a state, as on a disk, one level does. An InputError if nothing fits.
  Reversal(std::uint64_t n_steps, double bytes_of_step, double bytes_of_state, double budget);

  /// What it drives.
  struct Steps {
    /// Takes the steps up to this count, with or without the tape.
    std::function<void(std::uint64_t end, bool tapes)> advance;
    /// Goes back over the tape.
    std::function<void()> retreat;
    /// The states form a stack.
    std::function<void()> push;
    std::function<void()> pop;
  };

  /// For steps that begin at 0.
  void run(const Steps &steps) const { reverse(steps, 0, n_steps, n_levels); }

  std::uint64_t n_steps;
  std::uint64_t stretch;
  /// Each level has up to so many stretches of the next.
  std::uint64_t n_parts = 1;
  unsigned n_levels = 0;

private:
  void reverse(const Steps &steps, std::uint64_t first, std::uint64_t end, unsigned level) const;
};

/// A stack of this rank's states, in memory or in files.
class StateStack {
public:
  /// Without a `folder` they are in memory. The `name` tells the files of ranks apart.
  StateStack(const std::filesystem::path &folder, const std::string &name)
      : stem(folder.empty() ? folder : folder / name) {}
  ~StateStack();
  StateStack(const StateStack &) = delete;
  StateStack &operator=(const StateStack &) = delete;

  void push(State state);
  State pop();

private:
  std::filesystem::path file_of(std::size_t index) const {
    return stem.string() + "-" + std::to_string(index);
  }

  const std::filesystem::path stem;
  /// Without their values, if those are in files.
  std::vector<State> states;
};

} // namespace tetwave::internal
