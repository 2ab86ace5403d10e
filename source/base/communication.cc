#include "base/communication.h"

#include <tetwave/base/exceptions.h>

#include <algorithm>
#include <limits>
#include <numeric>
#include <thread>

namespace tetwave::internal {

#ifdef DEAL_II_WITH_MPI

namespace {

constexpr std::size_t piece_size = std::size_t{1} << 30U;
constexpr int piece_tag = 7100;
constexpr int swap_tag = 7101;

bool mpi_is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

/// MPI counts in `int`.
int checked_count(double count) {
  if (count > std::numeric_limits<int>::max())
    throw InputError("a message between ranks has more than the limit of 2^31 entries");
  return static_cast<int>(count);
}

void reduce(MPI_Comm comm, std::vector<double> &values, MPI_Op operation) {
  if (n_ranks(comm) > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), checked_count(static_cast<double>(values.size())),
                  MPI_DOUBLE, operation, comm);
}

} // namespace

void require_mpi() {
  if (!mpi_is_running())
    throw InputError(
        "a simulation needs MPI: make a dealii::Utilities::MPI::MPI_InitFinalize first");
}

void abort_other_ranks(int status) {
  if (n_ranks(MPI_COMM_WORLD) > 1)
    MPI_Abort(MPI_COMM_WORLD, status);
}

Rendezvous::Rendezvous() {
  if (n_ranks(comm) > 1)
    MPI_Comm_dup(MPI_COMM_WORLD, &comm);
}

bool Rendezvous::all_arrive(double seconds) const {
  if (n_ranks(comm) == 1)
    return true;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &request);
  int done = 0;
  for (const double end = MPI_Wtime() + seconds; done == 0 && MPI_Wtime() < end;) {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return done != 0;
}

int n_ranks_on_node(MPI_Comm comm) {
  if (n_ranks(comm) == 1)
    return 1;
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  const int size = n_ranks(node);
  MPI_Comm_free(&node);
  return size;
}

int rank_in(MPI_Comm comm) {
  int rank = 0;
  if (mpi_is_running())
    MPI_Comm_rank(comm, &rank);
  return rank;
}

int n_ranks(MPI_Comm comm) {
  int size = 1;
  if (mpi_is_running())
    MPI_Comm_size(comm, &size);
  return size;
}

void sum_over(MPI_Comm comm, std::vector<double> &values) {
  reduce(comm, values, MPI_SUM);
}

void max_over(MPI_Comm comm, std::vector<double> &values) {
  reduce(comm, values, MPI_MAX);
}

std::uint64_t sum_before(MPI_Comm comm, std::uint64_t value) {
  std::uint64_t including = value;
  if (n_ranks(comm) > 1)
    MPI_Scan(&value, &including, 1, MPI_UINT64_T, MPI_SUM, comm);
  return including - value;
}

void broadcast(MPI_Comm comm, std::string &bytes, int root) {
  if (n_ranks(comm) == 1)
    return;
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm);
  bytes.resize(size);
  MPI_Bcast(bytes.data(), checked_count(static_cast<double>(size)), MPI_BYTE, root, comm);
}

// A piece that is not full ends the message.
void send_bytes(MPI_Comm comm, int to, std::string_view bytes) {
  for (std::size_t first = 0; first <= bytes.size(); first += piece_size)
    MPI_Send(bytes.data() + first, static_cast<int>(std::min(piece_size, bytes.size() - first)),
             MPI_BYTE, to, piece_tag, comm);
}

std::string receive_bytes(MPI_Comm comm, int from) {
  std::string bytes;
  for (int count = piece_size; count == piece_size;) {
    MPI_Status status;
    MPI_Probe(from, piece_tag, comm, &status);
    MPI_Get_count(&status, MPI_BYTE, &count);
    bytes.resize(bytes.size() + count);
    MPI_Recv(bytes.data() + bytes.size() - count, count, MPI_BYTE, from, piece_tag, comm, &status);
  }
  return bytes;
}

std::vector<double> gather_all(MPI_Comm comm, const std::vector<double> &values) {
  if (n_ranks(comm) == 1)
    return values;
  const int count = checked_count(static_cast<double>(values.size()));
  std::vector<int> counts(n_ranks(comm));
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  checked_count(std::accumulate(counts.begin(), counts.end(), 0.0));
  std::vector<int> offsets(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
  std::vector<double> all(offsets.back());
  MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), offsets.data(),
                 MPI_DOUBLE, comm);
  return all;
}

std::vector<double> transpose(MPI_Comm comm, std::vector<double> values) {
  if (n_ranks(comm) > 1)
    MPI_Alltoall(MPI_IN_PLACE, 1, MPI_DOUBLE, values.data(), 1, MPI_DOUBLE, comm);
  return values;
}

std::vector<std::vector<double>> deal_out(MPI_Comm comm, std::vector<std::vector<double>> lists) {
  std::vector<double> sizes(lists.size());
  std::transform(lists.begin(), lists.end(), sizes.begin(),
                 [](const auto &list) { return checked_count(static_cast<double>(list.size())); });
  sizes = transpose(comm, sizes);
  std::vector<std::vector<double>> received(lists.size());
  std::vector<MPI_Request> requests;
  for (int rank = 0; rank < n_ranks(comm); ++rank)
    if (rank == rank_in(comm)) {
      received[rank] = std::move(lists[rank]);
    } else if (sizes[rank] > 0 || !lists[rank].empty()) {
      received[rank].resize(static_cast<std::size_t>(sizes[rank]));
      start_swap(comm, rank, lists[rank], received[rank], requests);
    }
  wait_for(requests);
  return received;
}

void start_swap(MPI_Comm comm, int rank, const std::vector<double> &outgoing,
                std::vector<double> &incoming, std::vector<MPI_Request> &requests) {
  MPI_Irecv(incoming.data(), static_cast<int>(incoming.size()), MPI_DOUBLE, rank, swap_tag, comm,
            &requests.emplace_back());
  MPI_Isend(outgoing.data(), static_cast<int>(outgoing.size()), MPI_DOUBLE, rank, swap_tag, comm,
            &requests.emplace_back());
}

void wait_for(std::vector<MPI_Request> &requests) {
  if (!requests.empty())
    MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  requests.clear();
}

#else // There is one rank, which has no other to send to.

// clang-format off
void require_mpi() {}
void abort_other_ranks(int) {}
Rendezvous::Rendezvous() = default;
bool Rendezvous::all_arrive(double) const { return n_ranks(comm) == 1; }
int n_ranks_on_node(MPI_Comm) { return 1; }
int rank_in(MPI_Comm) { return 0; }
int n_ranks(MPI_Comm) { return 1; }
void sum_over(MPI_Comm, std::vector<double> &) {}
void max_over(MPI_Comm, std::vector<double> &) {}
std::uint64_t sum_before(MPI_Comm, std::uint64_t) { return 0; }
void broadcast(MPI_Comm, std::string &, int) {}
void send_bytes(MPI_Comm, int, std::string_view) {}
std::string receive_bytes(MPI_Comm, int) { return {}; }
std::vector<double> gather_all(MPI_Comm, const std::vector<double> &values) { return values; }
std::vector<double> transpose(MPI_Comm, std::vector<double> values) { return values; }
std::vector<std::vector<double>> deal_out(MPI_Comm, std::vector<std::vector<double>> lists) {
  return lists;
}
void start_swap(MPI_Comm, int, const std::vector<double> &, std::vector<double> &,
                std::vector<MPI_Request> &) {}
void wait_for(std::vector<MPI_Request> &) {}
// clang-format on

#endif

double sum_over(MPI_Comm comm, double value) {
  std::vector values{value};
  sum_over(comm, values);
  return values[0];
}

double max_over(MPI_Comm comm, double value) {
  std::vector values{value};
  max_over(comm, values);
  return values[0];
}

void collectively(MPI_Comm comm, const std::function<void()> &work) {
  std::string failure; // a letter for its kind, then its message
  try {
    work();
  } catch (const InputError &error) {
    failure = std::string("i") + error.what();
  } catch (const std::bad_alloc &) {
    failure = "fout of memory";
  } catch (const std::exception &error) {
    failure = std::string("f") + error.what();
  }
  const auto first =
      static_cast<int>(-max_over(comm, failure.empty() ? -n_ranks(comm) : -rank_in(comm)));
  if (first == n_ranks(comm))
    return;
  broadcast(comm, failure, first);
  if (failure[0] == 'i')
    throw InputError(failure.substr(1));
  throw SharedFailure(failure.substr(1));
}

void on_first_rank(MPI_Comm comm, const std::function<void()> &work) {
  collectively(comm, [&] {
    if (rank_in(comm) == 0)
      work();
  });
}

} // namespace tetwave::internal
