#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array quick_fits{
    // Compute: 21 timings, held-out error: median 13%, most 59%.
    PartitionFit{"rcb", {5.956e+05, 3.545e+04, 0, 2050, 0, 109.6, 0, 0, 0, 0}, 0.59, {}},
    // Compute: 21 timings, held-out error: median 20%, most 52%.
    PartitionFit{"rib", {9.111e+05, 2.033e+04, 0, 1226, 0, 93.23, 0, 0, 0, 0}, 0.58, {}},
    // Compute: 21 timings, held-out error: median 21%, most 60%.
    PartitionFit{"hsfc", {4.477e+05, 1.397e+04, 0, 2709, 0, 48.11, 0, 0, 0, 0}, 0.84, {}},
    // Compute: 21 timings, held-out error: median 23%, most 101%.
    PartitionFit{"graph", {1.024e+06, 0, 0, 3893, 0, 0, 0, 95.85, 3598, 214.3}, 1.06, {}},
    // Compute: 21 timings, held-out error: median 13%, most 111%.
    PartitionFit{"greedy", {3.96e+05, 5603, 0, 1497, 0, 824.6, 0, 0, 0, 0}, 0.57, {}},
    // Compute: 21 timings, held-out error: median 14%, most 169%.
    PartitionFit{"greedy-comm", {1.472e+04, 6365, 966.9, 0, 0, 1078, 1015, 0, 270.7, 181.8}, 0.36, {}},
    // Compute: 21 timings, held-out error: median 12%, most 58%.
    PartitionFit{"refine", {3.955e+05, 2904, 0, 1541, 2324, 0, 0, 0, 0, 0}, 0.56, {}},
    // Compute: 21 timings, held-out error: median 17%, most 66%.
    PartitionFit{"refine-comm", {5.543e+05, 3565, 0, 4114, 0, 0, 611.9, 0.6635, 65.23, 48.41}, 0.64, {}},
    // Compute: 21 timings, held-out error: median 24%, most 88%.
    PartitionFit{"topology", {4.293e+05, 1.022e+04, 0, 9508, 1966, 45.1, 0, 0, 334.2, 181.4}, 0.88, {}},
    // Compute: 21 timings, held-out error: median 21%, most 44%.
    PartitionFit{"hierarchical", {9.697e+05, 2.018e+04, 0, 0, 5962, 0, 669.9, 0, 39.27, 232.6}, 0.65, {}},
    // Compute: 21 timings, held-out error: median 21%, most 59%.
    PartitionFit{"compute-only", {2.2e+05, 2882, 0, 394.7, 0, 24.92, 0, 0, 0, 0}, 0.47, {}},
    // Compute: 21 timings, held-out error: median 18%, most 220%.
    PartitionFit{"k-medoids", {0, 0, 0, 0, 0, 0, 1.011e+04, 64.06, 1818, 0}, 0.66, {}},
    // Compute: 21 timings, held-out error: median 24%, most 70%.
    PartitionFit{"diffusion", {3.269e+05, 4.822e+04, 1054, 4589, 0, 96.59, 0, 62.39, 0, 46.65}, 0.70, {}},
};

// 242 timings, held-out error: median 42%, most 203%.
inline constexpr double packing_fit_error_fraction = 2.82;
inline constexpr double packing_flops_per_moved_byte = 8.761;
inline constexpr double packing_flops_per_held_byte = 1.93;
inline constexpr double announcement_flops_per_moved_cell = 2877;

}  // namespace ballast
