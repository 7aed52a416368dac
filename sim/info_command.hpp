#pragma once

#include <filesystem>

#include "sim/command.hpp"

namespace ballast {

/// What `info` says of a trace. The commands that make one say the same.
[[nodiscard]] Answer describe_trace(const std::filesystem::path& trace,
                                    const std::vector<std::string>& notes = {});

/// A count as a JSON integer where it is one; sharing cells out by overlap can leave fractions.
[[nodiscard]] Json json_count(double count);

}  // namespace ballast
