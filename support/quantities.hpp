#pragma once

// Numbers with units, such as "25 Gbit/s". A number with no unit is in the unit whose factor is 1.

#include <array>
#include <span>

#include "support/choice.hpp"
#include "support/numbers.hpp"
#include "support/yaml_settings.hpp"

namespace ballast {

using Unit = Choice<double>;

inline constexpr auto time_units = std::to_array<Unit>({{"s", 1},
                                                        {"ns", 1e-9},
                                                        {"us", 1e-6},
                                                        {"\xC2\xB5s", 1e-6},
                                                        {"ms", 1e-3},
                                                        {"min", 60},
                                                        {"h", 3600},
                                                        {"d", 86400}});
inline constexpr auto speed_units = std::to_array<Unit>(
    {{"flop/s", 1}, {"Mf", 1e6}, {"Gf", 1e9}, {"Gflops", 1e9}, {"Gflop/s", 1e9}, {"Tf", 1e12}});
inline constexpr auto bandwidth_units = std::to_array<Unit>({{"B/s", 1},
                                                             {"Mbit/s", 125e3},
                                                             {"Mbps", 125e3},
                                                             {"Gbit/s", 125e6},
                                                             {"Gb/s", 125e6},
                                                             {"Gbps", 125e6},
                                                             {"gbps", 125e6},
                                                             {"GbE", 125e6},
                                                             {"Gbit", 125e6},
                                                             {"Gigabit", 125e6},
                                                             {"Gb", 125e6},
                                                             {"G", 125e6},
                                                             {"MB/s", 1e6},
                                                             {"MBps", 1e6},
                                                             {"GB/s", 1e9},
                                                             {"GBps", 1e9}});
inline constexpr auto clock_units = std::to_array<Unit>({{"Hz", 1}, {"MHz", 1e6}, {"GHz", 1e9}});
/// Memory comes in powers of two, whatever a quote calls it.
inline constexpr auto memory_units = std::to_array<Unit>({{"B", 1},
                                                          {"MB", 0x1p20},
                                                          {"MiB", 0x1p20},
                                                          {"GB", 0x1p30},
                                                          {"GiB", 0x1p30},
                                                          {"G", 0x1p30},
                                                          {"TB", 0x1p40},
                                                          {"TiB", 0x1p40}});
inline constexpr auto power_units = std::to_array<Unit>({{"W", 1}, {"kW", 1e3}});

/// Whether the text is a number and then one of the units.
[[nodiscard]] bool has_unit(std::string_view text, std::span<const Unit> units);

/// Letter case counts only where it tells two units apart. Throws an InputError that lists the units.
[[nodiscard]] double read_quantity(const Setting& setting, std::span<const Unit> units, const Bounds& bounds);

}  // namespace ballast
