#include "space/owned_dofs.h"

#include "base/errors.h"

#include <algorithm>

namespace tetwave::internal {

void OwnedDofs::require_size(std::size_t size) const {
  if (size != count)
    reject("a vector has {} entries on rank {}, which owns {} unknowns; size it by the "
           "DoFHandler's locally_owned_dofs(){}",
           size, rank_in(comm), count,
           n_ranks(comm) > 1 ? ", as a LinearAlgebra::distributed::Vector" : "");
}

DofAccess::DofAccess(const OwnedDofs &owned, std::vector<std::uint64_t> wanted)
    : owned(owned), dofs(std::move(wanted)), from_owners(owned.comm), to_owners(owned.comm) {
  std::sort(dofs.begin(), dofs.end());
  dofs.erase(std::unique(dofs.begin(), dofs.end()), dofs.end());
  const std::vector<double> ranges =
      gather_all(owned.comm, {static_cast<double>(owned.first), static_cast<double>(owned.count)});
  const int n = n_ranks(owned.comm);
  std::vector<std::vector<double>> asked(n);
  std::vector<double> counts(n);
  for (int rank = 0; rank < n; ++rank) {
    const auto first = static_cast<std::uint64_t>(ranges[2 * rank]);
    const std::size_t last = index(first + static_cast<std::uint64_t>(ranges[2 * rank + 1]));
    for (std::size_t k = index(first); k < last && rank != rank_in(owned.comm); ++k) {
      asked[rank].push_back(static_cast<double>(dofs[k] - first));
      from_owners.peers[rank].received.push_back(k);
      ++counts[rank];
    }
  }
  counts = transpose(owned.comm, counts);
  std::vector<std::vector<double>> requested(n);
  std::vector<MPI_Request> requests;
  for (int rank = 0; rank < n; ++rank)
    if (counts[rank] > 0 || !asked[rank].empty()) {
      requested[rank].resize(static_cast<std::size_t>(counts[rank]));
      start_swap(owned.comm, rank, asked[rank], requested[rank], requests);
      from_owners.peers.try_emplace(rank);
    }
  wait_for(requests);
  for (auto &[rank, peer] : from_owners.peers) {
    peer.sent.assign(requested[rank].begin(), requested[rank].end());
    to_owners.peers[rank] = {peer.received, peer.sent, {}, {}};
  }
}

std::size_t DofAccess::index(std::uint64_t dof) const {
  return std::lower_bound(dofs.begin(), dofs.end(), dof) - dofs.begin();
}

std::vector<double> DofAccess::read(const double *vector) const {
  from_owners.start(vector);
  std::vector<double> values(dofs.size());
  for (std::size_t k = index(owned.first); k < dofs.size() && owned.has(dofs[k]); ++k)
    values[k] = vector[dofs[k] - owned.first];
  from_owners.finish_copying(values.data());
  return values;
}

void DofAccess::add(const std::vector<double> &values, double *vector) const {
  to_owners.start(values.data());
  for (std::size_t k = index(owned.first); k < dofs.size() && owned.has(dofs[k]); ++k)
    vector[dofs[k] - owned.first] += values[k];
  to_owners.finish_adding(vector);
}

} // namespace tetwave::internal
