#pragma once

// A platform with quicker or slower hosts and network.

#include "replay/platform/platform_file.hpp"

namespace ballast {

struct PlatformScale {
  double speed = 1;
  /// On the time of a message: its latency, and the inverse of its bandwidth.
  double message_time = 1;
};

/// A whole SimGrid file. The comment must not hold two dashes in a row.
[[nodiscard]] std::string scaled_platform_xml(const PlatformFile& platform, PlatformScale scale,
                                              const std::string& comment);

}  // namespace ballast
