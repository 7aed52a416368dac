#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array partition_fits{
    // Compute: 57 timings, held-out error: median 8%, most 32%.
    // Network: 114 timings, held-out error: median 5%, most 24%.
    PartitionFit{"phg",
                 {5857, 1.761e+04, 0, 116.3, 1622, 0, 3.878e+05, 1.059e+04},
                 0.3,
                 {7.498, 17.86, 0.1709, 0, 67.5, 0.1773, 116.2, 0, 0, 138.6, 2.621, 34.58, 0, 97.65, 158}},
    // Compute: 32 timings, held-out error: median 10%, most 30%.
    // Network: 64 timings, held-out error: median 10%, most 38%.
    PartitionFit{"phg-partition",
                 {7074, 0, 0, 46.15, 5776, 0, 3.926e+05, 9961},
                 0.3,
                 {0.1833, 7.586, 0.1837, 133.4, 3.268, 0.1106, 113.4, 28.62, 0.0005783, 238, 0, 56.49, 0,
                  82.48, 225.3}},
    // Compute: 32 timings, held-out error: median 22%, most 68%.
    // Network: 64 timings, held-out error: median 9%, most 42%.
    PartitionFit{"phg-refine",
                 {1978, 1.964e+04, 4610, 79.74, 4761, 0, 2.354e+05, 0},
                 0.3,
                 {14.96, 0.1486, 0.002469, 59.69, 0, 0.02933, 73.49, 0, 0, 0, 69.55, 1.023, 0, 13.84, 173.1}},
    // Compute: 20 timings, held-out error: median 51%, most 84%.
    PartitionFit{"rcb", {6.511e+05, 8.469e+04, 0, 1216, 0, 569.6, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 50%, most 101%.
    PartitionFit{"rib", {3.533e+05, 6.145e+04, 0, 0, 2173, 226.7, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 35%, most 79%.
    PartitionFit{"hsfc", {3.96e+05, 4.46e+04, 0, 2280, 0, 322.2, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 47%, most 183%.
    PartitionFit{"graph", {3e+06, 1.087e+06, 0, 0, 2450, 2141, 0, 169.6}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 24%, most 78%.
    PartitionFit{"greedy", {2.406e+05, 6.523e+04, 0, 0, 2138, 1102, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 46%, most 81%.
    PartitionFit{"greedy-comm", {0, 2.142e+05, 0, 0, 0, 3053, 487.3, 52.05}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 50%, most 81%.
    PartitionFit{"refine", {0, 6.782e+04, 0, 1031, 2996, 180.7, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 64%, most 169%.
    PartitionFit{"refine-comm", {0, 2.238e+05, 2354, 0, 0, 1594, 336, 0.1713}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 76%, most 322%.
    PartitionFit{"topology", {0, 4.451e+04, 609.4, 0, 4869, 2830, 0, 33.89}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 66%, most 185%.
    PartitionFit{"hierarchical", {0, 3.181e+05, 5059, 0, 832.3, 3744, 106, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 51%, most 204%.
    PartitionFit{"compute-only", {2.375e+05, 4.422e+04, 0, 168.4, 0, 72.76, 0, 0}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 49%, most 102%.
    PartitionFit{"k-medoids", {0, 7.945e+05, 1.155e+04, 0, 0, 9809, 0, 459.9}, 0.3, {}},
    // Compute: 20 timings, held-out error: median 34%, most 90%.
    PartitionFit{"diffusion", {4.428e+04, 4.184e+05, 603.7, 2437, 0, 0, 0, 44.11}, 0.3, {}},
};

// 338 timings, held-out error: median 70%, most 436%.
inline constexpr double packing_fit_error_fraction = 2;
inline constexpr double packing_flops_per_moved_byte = 26.13;
inline constexpr double packing_flops_per_held_byte = 1.751;

}  // namespace ballast
