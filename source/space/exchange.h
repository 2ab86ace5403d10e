#pragma once

#include "base/communication.h"

#include <map>
#include <optional>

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

  template <typename Real>
  void start(const Real *values, std::size_t n_components = 1, std::size_t stride = 0);
  /// Stores what has come. Its components may have another `stride` than those that were sent.
  template <typename Real>
  void finish_copying(Real *values, std::optional<std::size_t> stride = {});
  void finish_adding(double *values);
  /// For entries from `first` to `last` that several ranks keep: adds in the order of the ranks, so
  /// that all of them get the same bits.
  template <typename Real>
  void finish_adding(Real *values, std::size_t first, std::size_t last);

private:
  template <typename Real, typename Store>
  void finish(Real *values, const Store &store);

  MPI_Comm comm;
  std::size_t components = 0;
  std::size_t distance = 0;
  std::vector<MPI_Request> requests;
  std::vector<double> sums;
};

} // namespace tetwave::internal
