#pragma once

// Starts the engine under smpirun or mpirun, and brings back its outcome or its error.

#include <optional>

#include "emulation/job.hpp"
#include "support/child_process.hpp"

namespace ballast {

inline constexpr std::size_t most_engine_ranks = 4096;

/// The machine that SMPI is to simulate.
struct SmpiPlatform {
  std::string xml;
  std::vector<std::string> host_of_rank;
  std::vector<std::pair<std::string, std::string>> config;
};

/// A recording keeps no times, so any platform will do, and this one is quick to simulate.
[[nodiscard]] SmpiPlatform recording_platform(std::size_t ranks);

/// Runs the engine with a rank for each of the job's speeds, and shows its progress under `label`.
/// Without a platform, it runs under the real mpirun. Bad settings fail before it starts.
[[nodiscard]] Outcome run_engine(Job job, const std::optional<SmpiPlatform>& platform,
                                 const std::string& label);

}  // namespace ballast
