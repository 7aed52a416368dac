#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array partition_fits{
    // Compute: 57 timings, held-out error: median 8%, most 46%.
    // Network: 114 timings, held-out error: median 4%, most 25%.
    PartitionFit{"phg",
                 {0, 5569, 0, 368.9, 2512, 0, 4.189e+05, 1.808e+04},
                 {4.618, 14.59, 0.1756, 0, 63.74, 0.1891, 127.5, 0, 0, 135.3, 4.237, 33.25, 0, 95.38, 162.3}},
    // Compute: 32 timings, held-out error: median 9%, most 35%.
    // Network: 64 timings, held-out error: median 11%, most 36%.
    PartitionFit{"phg-partition",
                 {7281, 0, 0, 87.78, 3484, 0, 5e+05, 8101},
                 {0, 2.958, 0.08944, 132.9, 0, 0, 109.1, 34.23, 0.09887, 241.2, 0, 51.9, 0, 81.22, 225.5}},
    // Compute: 32 timings, held-out error: median 18%, most 52%.
    // Network: 64 timings, held-out error: median 9%, most 42%.
    PartitionFit{"phg-refine",
                 {2610, 0, 1.828e+04, 48.44, 3700, 0, 2.702e+05, 0},
                 {15.27, 0, 0.002621, 59.86, 0, 0.02929, 73.22, 0, 0, 0, 69.97, 0.7627, 0, 13.91, 172.3}},
    PartitionFit{"rcb", {}},
    PartitionFit{"rib", {}},
    PartitionFit{"hsfc", {}},
    PartitionFit{"graph", {}},
    PartitionFit{"greedy", {}},
    PartitionFit{"greedy-comm", {}},
    PartitionFit{"refine", {}},
    PartitionFit{"refine-comm", {}},
    PartitionFit{"topology", {}},
    PartitionFit{"hierarchical", {}},
    PartitionFit{"compute-only", {}},
    PartitionFit{"k-medoids", {}},
    PartitionFit{"diffusion", {}},

};

// 108 timings, held-out error: median 61%, most 170%.
inline constexpr double packing_flops_per_moved_byte = 38.26;
inline constexpr double packing_flops_per_held_byte = 2.164;

}  // namespace ballast
