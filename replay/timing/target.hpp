#pragma once

// The machine that a run is timed on.

#include "replay/timing/network/exchange_plan.hpp"

namespace ballast {

struct Target {
  PlatformFile platform;
  Allocation allocation;
  NetworkDetail network_detail = NetworkDetail::merged;

  /// The same for two targets whose platforms, hosts and ways to simulate are the same.
  [[nodiscard]] std::string machine_key() const;
};

}  // namespace ballast
