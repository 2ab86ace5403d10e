#pragma once

#include <tetwave/base/mpi.h>

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

// All that the library asks of MPI. Where MPI is absent or not running, there is one rank.
namespace tetwave::internal {

/// A failure that every rank has thrown alike, so that the program can end in order.
class SharedFailure : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

/// An InputError if there is MPI, but it is not running.
void require_mpi();
/// Ends all ranks if there are several.
void abort_other_ranks(int status);

/// Lets ranks that have failed learn whether all have, while others may be stuck in a collective
/// call. Making one is collective over all ranks.
class Rendezvous {
public:
  Rendezvous();
  /// Whether every rank calls this within so many seconds. If not, the program must abort.
  bool all_arrive(double seconds) const;

private:
  MPI_Comm comm = MPI_COMM_WORLD;
};

int rank_in(MPI_Comm comm);
int n_ranks(MPI_Comm comm);
/// The number of ranks that share this one's memory, itself included. Collective.
int n_ranks_on_node(MPI_Comm comm);

double sum_over(MPI_Comm comm, double value);
double max_over(MPI_Comm comm, double value);
void sum_over(MPI_Comm comm, std::vector<double> &values);
void max_over(MPI_Comm comm, std::vector<double> &values);
inline bool any_of_ranks(MPI_Comm comm, bool value) {
  return max_over(comm, value ? 1 : 0) > 0;
}

/// The greatest of all ranks' values, and at least 0. A rank may have none.
template <typename Values>
double greatest_of(MPI_Comm comm, const Values &values) {
  double greatest = 0;
  for (const double value : values)
    greatest = value > greatest ? value : greatest;
  return max_over(comm, greatest);
}

/// The sum over the lower ranks.
std::uint64_t sum_before(MPI_Comm comm, std::uint64_t value);

void broadcast(MPI_Comm comm, std::string &bytes, int root = 0);

/// Messages of any size.
void send_bytes(MPI_Comm comm, int to, std::string_view bytes);
std::string receive_bytes(MPI_Comm comm, int from);
/// The lists of all ranks, one after another.
std::vector<double> gather_all(MPI_Comm comm, const std::vector<double> &values);

/// Gives entry k to rank k, and returns what each rank gave this one.
std::vector<double> transpose(MPI_Comm comm, std::vector<double> values);

/// Gives list k to rank k, and returns the list that each rank gave this one.
std::vector<std::vector<double>> deal_out(MPI_Comm comm, std::vector<std::vector<double>> lists);

/// Starts to swap two lists with another rank. They must stay as they are until wait_for().
void start_swap(MPI_Comm comm, int rank, const std::vector<double> &outgoing,
                std::vector<double> &incoming, std::vector<MPI_Request> &requests);
/// Leaves no requests.
void wait_for(std::vector<MPI_Request> &requests);

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the first
/// one's message, as an InputError or a SharedFailure.
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// The same for work that only rank 0 does.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);

} // namespace tetwave::internal
