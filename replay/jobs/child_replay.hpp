#pragma once

// One replay in a process of its own, and what it gives back.

#include <memory>

#include "replay/run.hpp"
#include "support/child_process.hpp"
#include "support/shared_counter.hpp"

namespace ballast {

struct Run {
  std::vector<StepRecord> steps;
  RunSummary summary;
  ReplayFacts facts;
  /// If asked for: every RankRecord, step by step. On disk, since there may be millions.
  std::shared_ptr<std::FILE> rank_records;
  /// With those, the domain at some steps.
  std::vector<Tile> tiles;

  /// Each step's work spread perfectly over ranks of these speeds, with no communication.
  [[nodiscard]] double ideal_makespan_s(const Allocation& allocation) const;
  /// The steps that begin with a rebalance.
  [[nodiscard]] std::vector<std::size_t> schedule() const;
  /// Calls `visit` with each step's number and its ranks' records.
  void visit_rank_records(std::size_t ranks,
                          const std::function<void(std::size_t, std::span<const RankRecord>)>& visit) const;
};

void append_rank_records(std::FILE* file, std::span<const RankRecord> records);

/// What the replays of one command have in common.
struct ReplayCommons {
  SharedCache partitions;
  /// The oracle goes through its steps twice.
  SharedCounter steps_done;
};

/// One replay under way in a child process.
class ChildReplay {
 public:
  ChildReplay(const Scenario& scenario, const Allowance& allowance, bool keep_rank_records,
              ReplayCommons& commons, const RunWatch& watch = {});
  ChildReplay(const ChildReplay&) = delete;
  ChildReplay& operator=(const ChildReplay&) = delete;

  [[nodiscard]] Run finish(const std::function<void()>& while_waiting = {});

 private:
  void start(bool keep_rank_records);

  Scenario scenario_;
  /// A watch would see the steps twice.
  bool can_retry_;
  std::function<std::string()> work_;
  File rank_records_;
  std::unique_ptr<ChildProcess> child_;
};

/// One replay, with a progress bar. The watch is called in the child process.
[[nodiscard]] Run watch_replay(const Scenario& scenario, const RunWatch& watch);

}  // namespace ballast
