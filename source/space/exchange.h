#pragma once

#include "base/communication.h"

#include <map>

namespace tetwave::internal {

/// A fixed pattern of messages between neighbouring ranks. Entries are offsets in an array, and are
/// repeated for each component at a distance of `stride`. Two peers list them in the same order.
class Exchange {
public:
  struct Peer {
    std::vector<std::size_t> sent;
    std::vector<std::size_t> received;
    std::vector<double> outgoing;
    std::vector<double> incoming;
  };

  explicit Exchange(MPI_Comm comm) : comm(comm) {}

  std::map<int, Peer> peers;

  void start(const double *values, std::size_t n_components = 1, std::size_t stride = 0);
  /// Stores what has come.
  void finish_copying(double *values);
  void finish_adding(double *values);
  /// For entries from `first` to `last` that several ranks keep: adds in the order of the ranks, so
  /// that all of them get the same bits.
  void finish_adding(double *values, std::size_t first, std::size_t last);

private:
  template <typename Store>
  void finish(double *values, const Store &store);

  MPI_Comm comm;
  std::size_t components = 0;
  std::size_t distance = 0;
  std::vector<MPI_Request> requests;
  std::vector<double> sums;
};

} // namespace tetwave::internal
