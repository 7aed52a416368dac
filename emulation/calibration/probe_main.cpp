// Runs under the real mpirun with a rank on each core, and prints what it measures as one line of JSON.

#include <mpi.h>

#include <algorithm>
#include <array>
#include <iostream>

#include "emulation/calibration/core_speed.hpp"
#include "support/json.hpp"

namespace ballast {
namespace {

constexpr double speed_duration_s = 3;
constexpr std::size_t largest_message_bytes = std::size_t{4} << 20;
constexpr int round_trips = 41;

struct RankReport {
  std::array<char, MPI_MAX_PROCESSOR_NAME> host{};
  double speed_flops_per_s = 0;
};

/// The median one-way time for each size, between rank 0 and `peer`. Rank 0 gets the result.
Json ping_pong(int rank, int peer) {
  Json times = Json::array();
  if (rank != 0 && rank != peer) return times;
  std::vector<char> buffer(largest_message_bytes);
  for (std::size_t bytes = 16; bytes <= largest_message_bytes; bytes *= 4) {
    const auto count = static_cast<int>(bytes);
    std::vector<double> one_way_s;
    for (int trip = 0; trip < round_trips; ++trip) {
      const double start_s = MPI_Wtime();
      if (rank == 0) MPI_Send(buffer.data(), count, MPI_BYTE, peer, 0, MPI_COMM_WORLD);
      MPI_Recv(buffer.data(), count, MPI_BYTE, peer - rank, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
      if (rank == peer) MPI_Send(buffer.data(), count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
      one_way_s.push_back((MPI_Wtime() - start_s) / 2);
    }
    std::ranges::sort(one_way_s);
    times.push_back({bytes, one_way_s[round_trips / 2]});
  }
  return times;
}

void probe() {
  int rank = 0;
  int ranks = 0;
  int name_length = 0;
  RankReport own;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Get_processor_name(own.host.data(), &name_length);
  MPI_Barrier(MPI_COMM_WORLD);  // All cores at once, as in a run: they share caches, and a power budget.
  own.speed_flops_per_s = measure_core_speed_flops_per_s(speed_duration_s);
  std::vector<RankReport> all(ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, MPI_COMM_WORLD);

  Json report{{"ranks", Json::array()}};
  for (const RankReport& one : all) report["ranks"].push_back({one.host.data(), one.speed_flops_per_s});
  for (const bool same_host : {true, false}) {
    const auto peer = std::find_if(all.begin() + 1, all.end(), [&](const RankReport& other) {
      return (other.host == all[0].host) == same_host;
    });
    report[same_host ? "within_host" : "between_hosts"] =
        peer == all.end() ? Json::array() : ping_pong(rank, static_cast<int>(peer - all.begin()));
    MPI_Barrier(MPI_COMM_WORLD);
  }
  if (rank == 0) std::cout << '\n' << json_text(report) << std::endl;
}

}  // namespace
}  // namespace ballast

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    ballast::probe();
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
