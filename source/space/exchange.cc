#include "space/exchange.h"

#include <algorithm>

namespace tetwave::internal {

template <typename Real>
void Exchange::start(const Real *values, std::size_t n_components, std::size_t stride) {
  components = n_components;
  distance = stride;
  for (auto &[rank, peer] : peers) {
    peer.incoming.resize(components * peer.received.size());
    peer.outgoing.resize(components * peer.sent.size());
    double *next = peer.outgoing.data();
    for (std::size_t a = 0; a < components; ++a)
      for (const std::size_t entry : peer.sent)
        *next++ = values[a * distance + entry];
    start_swap(comm, rank, peer.outgoing, peer.incoming, requests);
  }
}

template <typename Real, typename Store>
void Exchange::finish(Real *values, const Store &store) {
  wait_for(requests);
  for (const auto &[rank, peer] : peers) {
    const double *next = peer.incoming.data();
    for (std::size_t a = 0; a < components; ++a)
      for (const std::size_t entry : peer.received)
        store(values[a * distance + entry], *next++);
  }
}

template <typename Real>
void Exchange::finish_copying(Real *values, std::optional<std::size_t> stride) {
  distance = stride.value_or(distance);
  finish(values, [](Real &own, double theirs) { own = static_cast<Real>(theirs); });
}

void Exchange::finish_adding(double *values) {
  finish(values, [](double &own, double theirs) { own += theirs; });
}

template <typename Real>
void Exchange::finish_adding(Real *values, std::size_t first, std::size_t last) {
  if (peers.empty())
    return;
  wait_for(requests);
  const auto higher = peers.upper_bound(rank_in(comm));
  for (std::size_t a = 0; a < components; ++a) {
    const auto add = [&](const std::pair<const int, Peer> &entry) {
      const Peer &peer = entry.second;
      for (std::size_t k = 0; k < peer.received.size(); ++k)
        sums[peer.received[k] - first] += peer.incoming[a * peer.received.size() + k];
    };
    Real *own = values + a * distance + first;
    sums.assign(last - first, 0);
    std::for_each(peers.begin(), higher, add);
    std::transform(sums.begin(), sums.end(), own, sums.begin(), std::plus<>());
    std::for_each(higher, peers.end(), add);
    std::copy(sums.begin(), sums.end(), own);
  }
}

template void Exchange::start(const double *, std::size_t, std::size_t);
template void Exchange::start(const float *, std::size_t, std::size_t);
template void Exchange::finish_copying(double *, std::optional<std::size_t>);
template void Exchange::finish_copying(float *, std::optional<std::size_t>);
template void Exchange::finish_adding(double *, std::size_t, std::size_t);
template void Exchange::finish_adding(float *, std::size_t, std::size_t);

} // namespace tetwave::internal
