#pragma once

// The machine that a run is timed on.

#include "replay/timing/network/exchange_plan.hpp"

namespace ballast {

struct Target {
  PlatformFile platform;
  Allocation allocation;
  NetworkDetail network_detail = NetworkDetail::merged;
  bool simgrid_has_failed = false;

  /// Whether our FluidNetwork shares out the links of a step, in place of SimGrid's solver.
  [[nodiscard]] bool has_own_solver() const;
  [[nodiscard]] bool must_simulate_compute() const {
    return platform.has_profiles || allocation.oversubscribed();
  }

  /// The same for two targets whose platforms, hosts and ways to simulate are the same.
  [[nodiscard]] std::string machine_key() const;
};

}  // namespace ballast
