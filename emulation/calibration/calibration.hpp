#pragma once

// Measures real cores and the messages between them.

#include <filesystem>
#include <string>
#include <vector>

namespace ballast {

struct MeasuredHost {
  std::string name;
  std::size_t cores = 0;
  double speed_flops_per_s = 0;  ///< Of one core, while all are busy.
};

/// One-way times by message size, in rising order. Empty if there were no two such ranks.
using MeasuredPath = std::vector<std::pair<double, double>>;

struct Calibration {
  std::vector<MeasuredHost> hosts;
  MeasuredPath within_host;
  MeasuredPath between_hosts;
  /// Signs of a busy or unsteady machine, as parts of a sentence.
  std::vector<std::string> disturbances;
};

/// Measures this machine, the nodes of a batch job or the hosts of an Open MPI host file, with real MPI. 0
/// ranks are one for each core.
[[nodiscard]] Calibration calibrate(std::size_t ranks, const std::filesystem::path& host_file);

}  // namespace ballast
