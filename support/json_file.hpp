#pragma once

// Parses JSON input, within limits on its size and depth.

#include <filesystem>

#include "support/json.hpp"

namespace ballast {

inline constexpr std::size_t largest_json_bytes = std::size_t{512} << 20;
inline constexpr int deepest_json = 64;

/// Reads a user's JSON file, packed or not, with comments and trailing commas allowed. `keep` sees each part
/// as it is parsed, and drops it by returning false.
[[nodiscard]] nlohmann::json read_json(const std::filesystem::path& path,
                                       const nlohmann::json::parser_callback_t& keep);

}  // namespace ballast
