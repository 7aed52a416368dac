#pragma once

#include <filesystem>
#include <functional>

#include "balance/run_log.hpp"
#include "replay/network/exchange_plan.hpp"
#include "replay/partitioner.hpp"

namespace ballast {

/// Everything that a replay depends on.
struct Scenario {
  std::filesystem::path trace;
  PlatformFile platform;
  Allocation allocation;
  Policy policy;
  NetworkDetail network_detail = NetworkDetail::merged;
  Partitioning partitioning = Partitioning::automatic;
};

using StepSink = std::function<void(const StepRecord&, std::span<const RankRecord>)>;

/// Replays the scenario, and gives each finished step to `sink`. True if dense traffic had to be folded.
/// It starts SimGrid, so it must run in a child process.
bool replay(const Scenario& scenario, const StepSink& sink);

}  // namespace ballast
