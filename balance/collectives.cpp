#include "balance/collectives.hpp"

#include <mpi.h>

#include <climits>

namespace ballast {
namespace {

int mpi_count(std::size_t count) {
  if (count <= INT_MAX) return static_cast<int>(count);
  throw InputError({}, "the balancer would gather more than the limit of 2 GiB on one rank",
                   "use a larger grid size, or one of Zoltan's balancers");
}

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return rank;
}

}  // namespace

void sum_over_ranks(std::span<double> values) {
  if (values.empty()) return;
  const std::vector<double> own(values.begin(), values.end());
  MPI_Allreduce(own.data(), values.data(), mpi_count(values.size()), MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
}

std::vector<std::string> gather_parts(std::string_view part) {
  int ranks = 0;
  if (own_rank() == 0) MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int size = mpi_count(part.size());
  std::vector<int> sizes(ranks);
  MPI_Gather(&size, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);

  std::vector<int> offsets;
  std::size_t total_bytes = 0;
  for (const int bytes : sizes) {
    offsets.push_back(mpi_count(total_bytes));
    total_bytes += bytes;
  }
  std::string all(total_bytes, '\0');
  MPI_Gatherv(part.data(), size, MPI_BYTE, all.data(), sizes.data(), offsets.data(), MPI_BYTE, 0,
              MPI_COMM_WORLD);

  std::vector<std::string> parts(ranks);
  for (int rank = 0; rank < ranks; ++rank) parts[rank] = all.substr(offsets[rank], sizes[rank]);
  return parts;
}

Placement scatter_ranks(const std::vector<Placement>& lists, std::size_t count) {
  constexpr int tag = 32'000;  // Past the engine's channels.
  if (own_rank() != 0) {
    Placement own(count);
    if (count > 0)
      MPI_Recv(own.data(), mpi_count(count * sizeof(Rank)), MPI_BYTE, 0, tag, MPI_COMM_WORLD,
               MPI_STATUS_IGNORE);
    return own;
  }
  std::vector<MPI_Request> sends;
  for (std::size_t rank = 1; rank < lists.size(); ++rank) {
    if (lists[rank].empty()) continue;
    MPI_Isend(lists[rank].data(), mpi_count(lists[rank].size() * sizeof(Rank)), MPI_BYTE,
              static_cast<int>(rank), tag, MPI_COMM_WORLD, &sends.emplace_back());
  }
  if (!sends.empty()) MPI_Waitall(mpi_count(sends.size()), sends.data(), MPI_STATUSES_IGNORE);
  return lists[0];
}

void broadcast_ranks(Placement& list) {
  MPI_Bcast(list.data(), mpi_count(list.size() * sizeof(Rank)), MPI_BYTE, 0, MPI_COMM_WORLD);
}

}  // namespace ballast
