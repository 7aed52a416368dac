#pragma once

// Counter-based random draws, which keep a model's results the same on any number of ranks.

#include <Random123/philox.h>

#include <cmath>
#include <cstdint>
#include <numbers>

#include "traces/grid.hpp"

namespace ballast {

/// Random numbers keyed by agent, step and phase, so that no draw depends on where the agent runs.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t agent, std::uint64_t step, std::uint64_t phase)
      : key_{{seed, 0}}, counter_{{agent, step, phase, 0}} {}

  std::uint64_t bits() {
    if (used_ == block_.size()) {
      block_ = r123::Philox4x64()(counter_, key_);
      ++counter_[3];
      used_ = 0;
    }
    return block_[used_++];
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>(bits() >> 11U) * 0x1p-53; }
  double between(double low, double high) { return low + (high - low) * uniform(); }
  bool chance(double fraction) { return uniform() < fraction; }
  double angle() { return between(0, 2 * std::numbers::pi); }

  /// A point on the unit sphere.
  Point direction() {
    const double z = between(-1, 1);
    const double around = angle();
    const double radius = std::sqrt(1 - z * z);
    return {radius * std::cos(around), radius * std::sin(around), z};
  }

 private:
  r123::Philox4x64::key_type key_;
  r123::Philox4x64::ctr_type counter_;
  r123::Philox4x64::ctr_type block_{};
  std::size_t used_ = block_.size();
};

}  // namespace ballast
