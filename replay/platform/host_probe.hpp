#pragma once

// What SimGrid finds in a platform.

#include "replay/platform/allocation.hpp"

namespace ballast {

/// Hosts that can all reach each other, and why those before them in the file were passed over.
struct HostGroup {
  /// `ranks` is how many each can take without oversubscribing.
  std::vector<UsedHost> hosts;
  std::vector<std::pair<std::string, std::string>> passed_over;
};

/// The first group with room for the request or, failing that, the roomiest. It starts SimGrid, so it must
/// run in a child process.
[[nodiscard]] HostGroup probe_hosts(const PlatformFile& platform, const RankRequest& request);

}  // namespace ballast
