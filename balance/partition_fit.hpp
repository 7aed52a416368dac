#pragma once

// Written by scripts/fit-partition-cost.

#include "balance/partition_cost.hpp"

namespace ballast {

inline constexpr std::array partition_fits{
// Compute: 57 timings, held-out error: median 8%, most 46%.
// Network: 114 timings, held-out error: median 8%, most 21%.
PartitionFit{"phg", {0, 5569, 0, 368.9, 2512, 0, 4.189e+05, 1.808e+04}, {32.39, 29.41, 0, 13.73, 55.58, 0.1832, 145.6, 0, 0.05468, 103.7, 33.59, 19.12, 2719, 101.5, 561.9}},
// Compute: 32 timings, held-out error: median 9%, most 35%.
// Network: 64 timings, held-out error: median 12%, most 49%.
PartitionFit{"phg-partition", {7281, 0, 0, 87.78, 3484, 0, 5e+05, 8101}, {13.25, 31.49, 0.1283, 202.2, 0, 0.1977, 170.1, 0, 0, 229.1, 0, 55.82, 0, 85.15, 695.9}},
// Compute: 32 timings, held-out error: median 18%, most 52%.
// Network: 64 timings, held-out error: median 9%, most 45%.
PartitionFit{"phg-refine", {2610, 0, 1.828e+04, 48.44, 3700, 0, 2.702e+05, 0}, {28.72, 0, 0, 84.67, 0, 0.0266, 76.09, 0, 0, 0, 60.74, 6.755, 1380, 8.438, 388.9}},
};

// 108 timings, held-out error: median 61%, most 170%.
inline constexpr double packing_flops_per_moved_byte = 38.26;
inline constexpr double packing_flops_per_held_byte = 2.164;

}  // namespace ballast
