#pragma once

// The one scale of all speeds: what a core reaches on our kernel, not its peak. docs/platforms.md explains
// it.

namespace ballast {

/// For each cycle of a present-day core's base clock.
inline constexpr double flops_per_cycle = 4.5;

/// A present-day core. It stands where no speed was measured.
inline constexpr double usual_speed_flops_per_s = 12e9;

[[nodiscard]] inline bool looks_like_peak(double speed_flops_per_s) { return speed_flops_per_s > 20e9; }

}  // namespace ballast
