// Runs under the real mpirun with a rank on each core, and prints what it measures as one line of JSON.

#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <ctime>
#include <iostream>
#include <numeric>

#include "emulation/calibration/core_speed.hpp"
#include "support/json.hpp"

namespace ballast {
namespace {

constexpr int speed_slices = 10;
constexpr double slice_s = 0.3;
constexpr std::size_t largest_message_bytes = std::size_t{4} << 20;
constexpr std::size_t most_round_trips = 201;
/// A size gets this long, and none is begun of which one round trip would take longer than the second.
constexpr double size_duration_s = 0.7;
constexpr double longest_round_trip_s = 2;

struct RankReport {
  std::array<char, MPI_MAX_PROCESSOR_NAME> host{};
  double speed_flops_per_s = 0;
  /// Between the second slowest slice and the second quickest.
  double speed_spread = 0;
  double core_share = 0;
};

void time_core(RankReport& report) {
  const double start_s = MPI_Wtime();
  const std::clock_t start_ticks = std::clock();
  std::array<double, speed_slices> speeds{};
  for (double& speed : speeds) speed = measure_core_speed_flops_per_s(slice_s);
  report.core_share =
      static_cast<double>(std::clock() - start_ticks) / CLOCKS_PER_SEC / (MPI_Wtime() - start_s);
  std::ranges::sort(speeds);
  // The mean, not the best: a real run pays for whatever else slows the core too.
  report.speed_flops_per_s = std::reduce(speeds.begin(), speeds.end()) / speed_slices;
  report.speed_spread = (speeds[speed_slices - 2] - speeds[1]) / report.speed_flops_per_s;
}

/// Sends back each message of rank 0, up to an empty one.
void echo(std::vector<char>& buffer) {
  for (int count = 1; count > 0;) {
    MPI_Status status;
    MPI_Recv(buffer.data(), static_cast<int>(buffer.size()), MPI_BYTE, 0, 0, MPI_COMM_WORLD, &status);
    MPI_Get_count(&status, MPI_BYTE, &count);
    MPI_Send(buffer.data(), count, MPI_BYTE, 0, 0, MPI_COMM_WORLD);
  }
}

/// The one-way times of each size, between rank 0 and `peer`. Rank 0 gets the result.
Json ping_pong(int rank, int peer) {
  Json times = Json::array();
  std::vector<char> buffer(rank == 0 || rank == peer ? largest_message_bytes : 0);
  if (rank == peer) echo(buffer);
  if (rank != 0) return times;
  const auto one_way_s = [&](std::size_t bytes) {
    const double start_s = MPI_Wtime();
    MPI_Send(buffer.data(), static_cast<int>(bytes), MPI_BYTE, peer, 0, MPI_COMM_WORLD);
    MPI_Recv(buffer.data(), static_cast<int>(bytes), MPI_BYTE, peer, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return std::max(1e-9, (MPI_Wtime() - start_s) / 2);
  };
  one_way_s(1);  // It connects.
  for (std::size_t bytes = 16; bytes <= largest_message_bytes; bytes *= 4) {
    std::vector<double> times_s;
    for (const double end_s = MPI_Wtime() + size_duration_s;
         times_s.size() < most_round_trips && MPI_Wtime() < end_s;)
      times_s.push_back(one_way_s(bytes));
    std::ranges::sort(times_s);
    times.push_back({{"bytes", bytes},
                     {"median_s", times_s[(times_s.size() - 1) / 2]},
                     {"quick_s", times_s[times_s.size() / 10]}});
    if (times.size() > 1 && 2 * 4 * times_s[0] > longest_round_trip_s) break;
  }
  one_way_s(0);
  return times;
}

/// MPI's own would spin, and take the cores of those that are timed.
void sleep_until_all_come() {
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(MPI_COMM_WORLD, &request);
  for (int has_ended = 0; has_ended == 0; usleep(2000)) MPI_Test(&request, &has_ended, MPI_STATUS_IGNORE);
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
  time_core(own);
  std::vector<RankReport> all(ranks);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, MPI_COMM_WORLD);

  Json report{{"ranks", Json::array()}};
  for (const RankReport& one : all)
    report["ranks"].push_back({{"host", one.host.data()},
                               {"speed_flops_per_s", one.speed_flops_per_s},
                               {"speed_spread", one.speed_spread},
                               {"core_share", one.core_share}});
  for (const bool same_host : {true, false}) {
    const auto peer = std::find_if(all.begin() + 1, all.end(), [&](const RankReport& other) {
      return (other.host == all[0].host) == same_host;
    });
    report[same_host ? "within_host" : "between_hosts"] =
        peer == all.end() ? Json::array() : ping_pong(rank, static_cast<int>(peer - all.begin()));
    sleep_until_all_come();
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
