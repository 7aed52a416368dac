#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array phg_fits{
    // Compute: 57 timings, held-out error: median 8%, most 32%.
    // Network: 114 timings, held-out error: median 5%, most 24%.
    PartitionFit{"phg",
                 {5857, 1.761e+04, 0, 116.3, 1622, 0, 3.878e+05, 1.059e+04},
                 0.32,
                 {7.498, 17.86, 0.1709, 0, 67.5, 0.1773, 116.2, 0, 0, 138.6, 2.621, 34.58, 0, 97.65, 158}},
    // Compute: 32 timings, held-out error: median 10%, most 30%.
    // Network: 64 timings, held-out error: median 10%, most 38%.
    PartitionFit{"phg-partition",
                 {7074, 0, 0, 46.15, 5776, 0, 3.926e+05, 9961},
                 0.30,
                 {0.1833, 7.586, 0.1837, 133.4, 3.268, 0.1106, 113.4, 28.62, 0.0005783, 238, 0, 56.49, 0,
                  82.48, 225.3}},
    // Compute: 32 timings, held-out error: median 22%, most 68%.
    // Network: 64 timings, held-out error: median 9%, most 42%.
    PartitionFit{"phg-refine",
                 {1978, 1.964e+04, 4610, 79.74, 4761, 0, 2.354e+05, 0},
                 0.68,
                 {14.96, 0.1486, 0.002469, 59.69, 0, 0.02933, 73.49, 0, 0, 0, 69.55, 1.023, 0, 13.84, 173.1}},
};

}  // namespace ballast
