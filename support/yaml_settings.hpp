#pragma once

// Reads YAML into settings that keep their file and line for error messages.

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

/// A value of a YAML file. Keys are in their canonical form, and a list's items have the list's key.
struct YamlValue {  // NOLINT(misc-no-recursion): the reader limits the depth.
  enum class Kind { nothing, text, list, map };

  /// Throws an InputError unless it is one plain value.
  [[nodiscard]] const Setting& single() const;

  Kind kind = Kind::nothing;
  Setting setting;
  std::vector<YamlValue> items;
};

inline constexpr std::size_t largest_yaml_bytes = 1 << 20;

/// The file's one document, which is a map or a list, with its aliases written out.
[[nodiscard]] YamlValue read_yaml(const std::filesystem::path& path);
/// The entries of a map, or an InputError for anything else.
[[nodiscard]] const std::vector<YamlValue>& entries_of(const YamlValue& map);
/// Reads a YAML file of plain `key: value` lines.
[[nodiscard]] std::vector<Setting> read_yaml_settings(const std::filesystem::path& path);

}  // namespace ballast
