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

/// The file that a setting names: beside the file that it stands in or, failing that, as it is written.
[[nodiscard]] std::filesystem::path path_in(const Setting& setting);

/// Reads a YAML file of plain `key: value` lines. Keys come back in their canonical form.
[[nodiscard]] std::vector<Setting> read_yaml_settings(const std::filesystem::path& path);

}  // namespace ballast
