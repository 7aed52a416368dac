#pragma once

// Works out how many simulation steps lie between imported snapshots.

#include <span>

#include "traces/import/importers.hpp"

namespace ballast {

/// For each snapshot, the steps of the simulation that it stands for: those up to the next snapshot, if the
/// times are known to count steps. Sets `header.sampled`, and adds a note where there is a doubt.
[[nodiscard]] std::vector<std::uint64_t> spans_of(std::span<const double> times, bool times_count_steps,
                                                  const ImportOptions& options, Header& header, Notes& notes);

}  // namespace ballast
