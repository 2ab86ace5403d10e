#include "simulation/exchange.h"

#include <algorithm>

namespace tetwave::internal {

namespace {
constexpr int message_tag = 7101;
}

void Exchange::start(const double *values, std::size_t n_components, std::size_t stride) {
  components = n_components;
  distance = stride;
  requests.resize(2 * peers.size());
  MPI_Request *request = requests.data();
  for (auto &[rank, peer] : peers) {
    peer.incoming.resize(components * peer.received.size());
    MPI_Irecv(peer.incoming.data(), static_cast<int>(peer.incoming.size()), MPI_DOUBLE, rank,
              message_tag, comm, request++);
    peer.outgoing.resize(components * peer.sent.size());
    double *next = peer.outgoing.data();
    for (std::size_t a = 0; a < components; ++a)
      for (const std::size_t entry : peer.sent)
        *next++ = values[a * distance + entry];
    MPI_Isend(peer.outgoing.data(), static_cast<int>(peer.outgoing.size()), MPI_DOUBLE, rank,
              message_tag, comm, request++);
  }
}

void Exchange::wait() {
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

void Exchange::finish_copying(double *values) {
  wait();
  for (const auto &[rank, peer] : peers) {
    const double *next = peer.incoming.data();
    for (std::size_t a = 0; a < components; ++a)
      for (const std::size_t entry : peer.received)
        values[a * distance + entry] = *next++;
  }
}

void Exchange::finish_adding(double *values, std::size_t first, std::size_t last) {
  if (peers.empty())
    return;
  wait();
  const auto higher = peers.upper_bound(rank_in(comm));
  for (std::size_t a = 0; a < components; ++a) {
    const auto add = [&](const std::pair<const int, Peer> &entry) {
      const Peer &peer = entry.second;
      for (std::size_t k = 0; k < peer.received.size(); ++k)
        sums[peer.received[k] - first] += peer.incoming[a * peer.received.size() + k];
    };
    double *own = values + a * distance + first;
    sums.assign(last - first, 0);
    std::for_each(peers.begin(), higher, add);
    std::transform(sums.begin(), sums.end(), own, sums.begin(), std::plus<>());
    std::for_each(higher, peers.end(), add);
    std::copy(sums.begin(), sums.end(), own);
  }
}

} // namespace tetwave::internal
