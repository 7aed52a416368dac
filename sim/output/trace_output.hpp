#pragma once

// What `info` prints.

#include <filesystem>

#include "sim/output/answer.hpp"

namespace ballast {

/// What `info` says of a trace. The commands that make one say the same.
[[nodiscard]] Answer describe_trace(const std::filesystem::path& trace,
                                    const std::vector<std::string>& notes = {});

}  // namespace ballast
