#pragma once

// A trace's totals over all steps, for the commands that describe it.

#include <filesystem>

#include "traces/header.hpp"

namespace ballast {

struct TraceSummary {
  Header header;
  std::size_t steps = 0;
  /// More than `steps` if those are snapshots.
  std::uint64_t simulation_steps = 0;
  std::size_t cells_max = 0;
  double agents_first = 0;
  double agents_last = 0;
  /// The cells' own work. The reading of boards depends on the placement, so it is not in here.
  double flops_total = 0;
  bool has_scans = false;
  double messages_total = 0;
  double message_bytes_total = 0;
  double moves_total = 0;
  std::size_t births = 0;
  std::size_t deaths = 0;
};

/// Reads the whole trace, and so checks every step's checksum.
[[nodiscard]] TraceSummary summarise(const std::filesystem::path& trace);

}  // namespace ballast
