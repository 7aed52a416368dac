#pragma once

// Where a run's time and bytes went, by rank, by step and in all, live or in replay.

#include <array>
#include <cstddef>
#include <span>
#include <string_view>
#include <vector>

namespace ballast {

/// What a rank can spend time on. Idle is waiting for a rank that has not yet sent.
enum class Activity : std::size_t { compute, communication, idle, balancing, migration };
inline constexpr std::array<std::string_view, 5> activity_names{"compute", "communication", "idle",
                                                                "balancing", "migration"};

struct TimeSplit {
  std::array<double, activity_names.size()> seconds{};

  double& operator[](Activity activity) { return seconds[static_cast<std::size_t>(activity)]; }
  double operator[](Activity activity) const { return seconds[static_cast<std::size_t>(activity)]; }
  [[nodiscard]] double rebalance_s() const {
    return (*this)[Activity::balancing] + (*this)[Activity::migration];
  }
  void add(const TimeSplit& other, double fraction = 1) {
    for (std::size_t i = 0; i < seconds.size(); ++i) seconds[i] += fraction * other.seconds[i];
  }
};

[[nodiscard]] std::vector<double> seconds_of(std::span<const TimeSplit> times, Activity activity);
/// Over the ranks.
[[nodiscard]] double mean_rebalance_s(std::span<const TimeSplit> times);

/// One rank in one step.
struct RankRecord {
  TimeSplit time;
  double end_s = 0;
  double agents = 0;
  double cells = 0;
  double own_flops = 0;
  double scan_flops = 0;  ///< Looking at every visible message.
  double messages = 0;
  double external_messages = 0;  ///< Those that reached at least one other rank.
  double sent_bytes = 0;         ///< To other ranks, for boards and links.

  /// What this rank sent away in the rebalance that opened the step.
  double migrated_agents = 0;
  double migrated_bytes = 0;

  [[nodiscard]] bool has_work() const { return agents > 0 || own_flops > 0; }
};

/// One step. `ranks` holds the sum over ranks, but for `time`, a mean, and `end_s`, the latest.
struct StepRecord {
  RankRecord ranks;
  bool rebalanced = false;
  double imbalance = 1;
  std::size_t empty_ranks = 0;
  /// In a step that was rebalanced: the hypergraph's size, and its heaviest cell over a rank's share.
  std::size_t pins = 0;
  double heaviest_cell_share = 0;
  /// The scan flops if every rank had an equal part of the readers and saw no message that it need not.
  double even_scan_flops = 0;
  /// The most that any host holds. Only a replay knows it.
  double node_memory_bytes = 0;
  /// The most that any rank has computed for, up to this step's end.
  double most_compute_s = 0;
};

/// Fills in the parts of `step` that follow from its ranks. `computed_s` carries each rank's total from step
/// to step.
void sum_up(std::span<const RankRecord> ranks, StepRecord& step, std::vector<double>& computed_s);

/// A whole run. docs/commands.md defines each figure.
struct RunSummary {
  double makespan_s = 0;
  TimeSplit time;
  std::size_t rebalances = 0;
  double migrated_agents = 0;
  double migrated_bytes = 0;
  double imbalance_mean = 1;
  double imbalance_max = 1;
  double external_message_share = 0;
  double sent_bytes = 0;
  double scan_share = 0;
  double node_memory_bytes = 0;
  double most_compute_s = 0;

  // As POP defines them.
  [[nodiscard]] double load_balance() const {
    return most_compute_s > 0 ? time[Activity::compute] / most_compute_s : 1;
  }
  [[nodiscard]] double communication_efficiency() const {
    return makespan_s > 0 ? most_compute_s / makespan_s : 1;
  }
  [[nodiscard]] double parallel_efficiency() const { return load_balance() * communication_efficiency(); }
};

[[nodiscard]] RunSummary summarise(std::span<const StepRecord> steps);

}  // namespace ballast
