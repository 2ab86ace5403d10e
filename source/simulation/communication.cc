#include "simulation/communication.h"

#include <tetwave/base/exceptions.h>

#include <numeric>

namespace tetwave::internal {

bool mpi_is_running() {
  int started = 0;
  int finished = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&finished);
  return started != 0 && finished == 0;
}

int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int n_ranks(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

double sum_over(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_SUM, comm);
  return value;
}

double max_over(MPI_Comm comm, double value) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, comm);
  return value;
}

void sum_over(MPI_Comm comm, std::vector<double> &values) {
  MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM,
                comm);
}

std::uint64_t sum_before(MPI_Comm comm, std::uint64_t value) {
  std::uint64_t including = 0;
  MPI_Scan(&value, &including, 1, MPI_UINT64_T, MPI_SUM, comm);
  return including - value;
}

void broadcast(MPI_Comm comm, std::string &bytes, int root) {
  std::uint64_t size = bytes.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm);
  bytes.resize(size);
  MPI_Bcast(bytes.data(), static_cast<int>(size), MPI_BYTE, root, comm);
}

namespace {
constexpr std::size_t piece_size = std::size_t{1} << 30U;
constexpr int piece_tag = 7100;
} // namespace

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
  const int count = static_cast<int>(values.size());
  std::vector<int> counts(n_ranks(comm));
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, comm);
  std::vector<int> offsets(counts.size() + 1);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
  std::vector<double> all(offsets.back());
  MPI_Allgatherv(values.data(), count, MPI_DOUBLE, all.data(), counts.data(), offsets.data(),
                 MPI_DOUBLE, comm);
  return all;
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
  int first = failure.empty() ? n_ranks(comm) : rank_in(comm);
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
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
