#pragma once

// The collective calls of the balancers that are not Zoltan's. They run on all of MPI_COMM_WORLD.

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "balance/policy.hpp"

namespace ballast {

void sum_over_ranks(std::span<double> values);

/// Rank 0 gets every rank's part, and the others get nothing.
[[nodiscard]] std::vector<std::string> gather_parts(std::string_view part);

/// Rank 0 gives a list for each rank, and each gets its own, which has `count` entries.
[[nodiscard]] Placement scatter_ranks(const std::vector<Placement>& lists, std::size_t count);

/// Every rank gets rank 0's list. All give one of the same length.
void broadcast_ranks(Placement& list);

}  // namespace ballast
