#pragma once

#include "emulation/job.hpp"

namespace ballast {

inline constexpr std::size_t most_engine_ranks = 4096;

struct Launch {
  std::size_t ranks = 1;
  /// Under the real mpirun, not under SMPI.
  bool native = false;
};

/// Runs the engine on `job` and waits for it, showing its progress. Bad settings fail before it starts.
[[nodiscard]] Outcome run_engine(const Job& job, const Launch& launch);

}  // namespace ballast
