#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array partition_fits{
// Compute: 57 timings, held-out error: median 12%, most 34%.
// Network: 114 timings, held-out error: median 8%, most 21%.
PartitionFit{"phg", {3175, 4.351e+04, 5913, 729.5, 0, 0, 8.861e+05, 2.229e+04}, {32.39, 29.41, 0, 13.73, 55.58, 0.1832, 145.6, 0, 0.05468, 103.7, 33.59, 19.12, 2719, 101.5, 561.9}},
// Compute: 32 timings, held-out error: median 8%, most 40%.
// Network: 64 timings, held-out error: median 12%, most 49%.
PartitionFit{"phg-partition", {1.297e+04, 0, 0, 168, 4925, 0, 8.491e+05, 1.395e+04}, {13.25, 31.49, 0.1283, 202.2, 0, 0.1977, 170.1, 0, 0, 229.1, 0, 55.82, 0, 85.15, 695.9}},
// Compute: 32 timings, held-out error: median 14%, most 52%.
// Network: 64 timings, held-out error: median 9%, most 45%.
PartitionFit{"phg-refine", {6668, 0, 2.463e+04, 25.9, 8049, 0, 5.428e+05, 0}, {28.72, 0, 0, 84.67, 0, 0.0266, 76.09, 0, 0, 0, 60.74, 6.755, 1380, 8.438, 388.9}},
};

// 121 timings, held-out error: median 78%, most 95%.
inline constexpr double packing_flops_per_moved_byte = 10;
inline constexpr double packing_flops_per_held_byte = 10;

}  // namespace ballast
