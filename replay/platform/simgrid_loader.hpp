#pragma once

// Gives a platform to SimGrid.

#include <simgrid/forward.h>

#include "replay/platform/platform_file.hpp"

namespace ballast {

/// Starts this process's one SimGrid engine on the platform, and returns the hosts in the file's order.
/// SimGrid aborts on many faults and cannot be started twice, so call this only in a child process.
std::vector<simgrid::s4u::Host*> start_simgrid(const PlatformFile& platform);

/// An InputError with the cause that SimGrid printed before it gave up on the platform.
[[nodiscard]] InputError simgrid_complaint(const PlatformFile& platform, std::string_view output);

[[nodiscard]] std::string simgrid_version();

/// By what a process printed: SimGrid and Zoltan abort then, as on any other fault.
[[nodiscard]] bool ran_out_of_memory(std::string_view output);

}  // namespace ballast
