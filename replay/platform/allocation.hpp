#pragma once

// Which hosts get the ranks.

#include <optional>
#include <string>
#include <vector>

#include "balance/policy.hpp"
#include "replay/platform/platform_file.hpp"

namespace ballast {

struct RankRequest {
  std::size_t ranks = 1;
  /// By default a host takes a rank for each core.
  std::optional<std::size_t> ranks_per_host;
  bool oversubscribe = false;
};

struct UsedHost {
  std::string name;
  double speed_flops_per_s = 0;  ///< Of one core, at the start.
  std::size_t cores = 0;
  std::size_t ranks = 0;
  /// Hosts of one cluster share this number. Any other host has its own.
  std::size_t cluster = 0;
  /// SimGrid's "idle:least:most" watts, or empty.
  std::string wattage;
  /// If its properties set any.
  std::optional<Overheads> own_overheads;

  [[nodiscard]] const Overheads& overheads_under(const NetworkSettings& network) const {
    return own_overheads ? *own_overheads : network.overheads;
  }
};

/// Which rank runs where. Ranks fill the hosts in order.
struct Allocation {
  std::vector<UsedHost> hosts;
  std::vector<std::string> notes;

  [[nodiscard]] std::size_t ranks() const;
  [[nodiscard]] std::vector<std::uint32_t> host_of_rank() const;
  /// A rank on an oversubscribed host has part of a core.
  [[nodiscard]] std::vector<double> speed_of_rank() const;
  [[nodiscard]] bool oversubscribed() const;
};

/// Loads the platform in a child process and places the ranks on hosts that can compute and reach each other.
[[nodiscard]] Allocation allocate(const PlatformFile& platform, const RankRequest& request);

/// The same for as many ranks as there is room for, whatever `request.ranks` is.
[[nodiscard]] Allocation allocate_all(const PlatformFile& platform, RankRequest request);

}  // namespace ballast
