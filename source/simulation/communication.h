#pragma once

#include <mpi.h>

#include <functional>
#include <stdexcept>
#include <string>
#include <vector>

// The collective operations of the solver, without deal.II's headers.
namespace tetwave::internal {

/// A failure that every rank has thrown alike, so that the program can end in order.
class SharedFailure : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

bool mpi_is_running();
int rank_in(MPI_Comm comm);
int n_ranks(MPI_Comm comm);

double sum_over(MPI_Comm comm, double value);
double max_over(MPI_Comm comm, double value);
void sum_over(MPI_Comm comm, std::vector<double> &values);

/// The sum over the lower ranks.
std::uint64_t sum_before(MPI_Comm comm, std::uint64_t value);

void broadcast(MPI_Comm comm, std::string &bytes, int root = 0);

/// Messages of any size.
void send_bytes(MPI_Comm comm, int to, std::string_view bytes);
std::string receive_bytes(MPI_Comm comm, int from);
/// The lists of all ranks, one after another.
std::vector<double> gather_all(MPI_Comm comm, const std::vector<double> &values);

/// Runs `work`, which must not communicate. If it throws on any rank, every rank throws the first
/// one's message, as an InputError or a SharedFailure.
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// The same for work that only rank 0 does.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);

} // namespace tetwave::internal
