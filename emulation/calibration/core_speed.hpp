#pragma once

// The benchmark that turns a core's seconds into flops.

namespace ballast {

/// This core's speed in Ballast's flops: the rate at which it scans a message board, at the counted cost of
/// a look. Recording and calibration both use it, so a measured trace carries over to other machines.
[[nodiscard]] double measure_core_speed_flops_per_s(double duration_s);

}  // namespace ballast
