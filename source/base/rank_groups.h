#pragma once

#include "base/communication.h"

namespace tetwave::internal {

/// Equal groups of consecutive ranks, each with a communicator. Making one is collective.
class RankGroups {
public:
  RankGroups(MPI_Comm whole, int count)
      : count(count),
        index(static_cast<int>(std::int64_t{rank_in(whole)} * count / n_ranks(whole))),
        comm(whole) {
#ifdef DEAL_II_WITH_MPI
    if (count > 1)
      MPI_Comm_split(whole, index, 0, &comm);
#endif
  }
  ~RankGroups() {
#ifdef DEAL_II_WITH_MPI
    if (count > 1)
      MPI_Comm_free(&comm);
#endif
  }
  RankGroups(const RankGroups &) = delete;
  RankGroups &operator=(const RankGroups &) = delete;

  const int count;
  /// The index and the communicator of this rank's group.
  const int index;
  MPI_Comm comm;
};

} // namespace tetwave::internal
