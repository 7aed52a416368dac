#pragma once

// The live engine's main loop, which takes a model's agents through their phases under MPI.

#include "emulation/engine/boards.hpp"
#include "emulation/engine/live_balancer.hpp"
#include "emulation/engine/recorder.hpp"

namespace ballast {

/// One rank of a simulation. docs/method.md describes the step, which a replay mirrors message for message.
class Engine {
 public:
  explicit Engine(const Job& job);

  /// A collective call. Rank 0 gets the whole run's outcome.
  [[nodiscard]] Outcome run();

 private:
  void found();
  LoadExchange run_step(std::size_t step);
  void run_phase(std::size_t step, std::size_t phase);
  [[nodiscard]] Turn turn_of(std::size_t agent, std::size_t step, std::size_t phase);
  void time_unseen_loops(std::size_t step, std::size_t phase);
  void write_snapshot(std::size_t steps_done);
  /// Returns the counted flops of scanning the boards that the phase read.
  double count_scans(std::size_t phase);

  const Job& job_;
  RankState rank_;
  Boards boards_;
  LiveBalancer balancer_;
  std::optional<Recorder> recorder_;

  std::vector<Deeds> deeds_;
  Records<AgentHead> newborn_;
  std::vector<std::size_t> parents_;
  /// This rank's part of each step's record, and of each board in each step.
  std::vector<StepRecord> steps_;
  std::vector<BoardTotals> board_log_;
};

}  // namespace ballast
