#pragma once

// Maps a new partition's parts to ranks so as to keep migration small.

#include "balance/balancer.hpp"

namespace ballast {

/// Renames the parts of `placement` so that the fewest bytes leave their `current` rank. A part was sized for
/// its rank's speed, so it only goes to a rank of that speed.
[[nodiscard]] Placement relabel(Placement placement, const Placement& current,
                                std::span<const double> state_bytes, std::span<const double> speeds);

/// The same on the answers of a balancer whose vertices lie on many ranks.
[[nodiscard]] std::unique_ptr<Balancer> make_relabelling(std::unique_ptr<Balancer> balancer,
                                                         const BalancerOptions& options);

}  // namespace ballast
