#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "support/input_error.hpp"

namespace ballast {

/// One `key: value` as the user gave it, in a file or on the command line.
struct Setting {
  std::string key;
  std::string value;
  Source source;
};

/// Reads a YAML file of plain `key: value` lines. Keys come back in their canonical form.
[[nodiscard]] std::vector<Setting> read_yaml_settings(const std::filesystem::path& path);

}  // namespace ballast
