#pragma once

// Spreads the laps of one replay over several cores.

#include <deque>

#include "replay/timing/timeline.hpp"
#include "support/child_process.hpp"

namespace ballast {

/// Simulates laps, several at once if it may, and hands them over in order.
class LapRunner {
 public:
  using Done = std::function<void(Lap)>;

  /// With 0 cores, each lap is simulated in this process and is done when `submit` returns.
  LapRunner(Timeline& timeline, std::size_t cores, Done done);

  void submit(std::vector<Stage> stages);
  void finish();

 private:
  struct Batch {
    Batch(std::size_t size, const std::function<std::string()>& work) : messages(size), child(work) {}
    std::size_t messages;
    ChildProcess child;
  };

  void start_batch();
  /// Waits until at most so many batches run, and hands over what it can.
  void wait_until_running(std::size_t most);

  Timeline& timeline_;
  std::size_t cores_;
  Done done_;
  std::vector<std::vector<Stage>> waiting_;
  std::size_t waiting_messages_ = 0;
  std::deque<Batch> batches_;
};

}  // namespace ballast
