#pragma once

// Fits a platform's speeds to a recorded run.

#include "replay/platform/scaled_platform.hpp"
#include "sim/studies/real_run/check.hpp"

namespace ballast {

struct FittedPlatform {
  std::string xml;
  PlatformScale scale;
  Allocation allocation;
  double makespan_s = 0;
  std::vector<std::string> notes;
};

/// Without a platform to start from, it makes one of the run's hosts.
[[nodiscard]] FittedPlatform fit_platform(const RecordedRun& run, const std::optional<PlatformFile>& start);

}  // namespace ballast
