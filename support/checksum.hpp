#pragma once

// Fingerprints of files and bytes, which tell whether an input has changed.

#include <filesystem>
#include <string>
#include <string_view>

namespace ballast {

// 128 bits of XXH3, as hexadecimal digits.

[[nodiscard]] std::string checksum_of_bytes(std::string_view bytes);
[[nodiscard]] std::string checksum_of_file(const std::filesystem::path& path);

}  // namespace ballast
