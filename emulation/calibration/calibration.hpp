#pragma once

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
struct MeasuredPath {
  std::vector<std::pair<double, double>> seconds_by_bytes;

  [[nodiscard]] double latency_s() const;
  /// The best rate at any size.
  [[nodiscard]] double bytes_per_s() const;
};

struct Calibration {
  std::vector<MeasuredHost> hosts;
  MeasuredPath within_host;
  MeasuredPath between_hosts;
};

/// Measures this machine, the nodes of a batch job or the hosts of an Open MPI host file, with real MPI. 0
/// ranks are one for each core.
[[nodiscard]] Calibration calibrate(std::size_t ranks, const std::filesystem::path& host_file);

/// A SimGrid platform on which a lone message of each measured size takes its measured time.
[[nodiscard]] std::string platform_xml(const Calibration& calibration);

}  // namespace ballast
