#pragma once

// The JSON type for all output, and its conversion to text.

#include <nlohmann/json.hpp>
#include <string>

namespace ballast {

/// Keys keep their order, so output reads as it was written.
using Json = nlohmann::ordered_json;

/// Never fails: bytes of a user's text that are not UTF-8 become U+FFFD.
[[nodiscard]] inline std::string json_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace ballast
