#pragma once

// A study's file.

#include "support/yaml_settings.hpp"

namespace ballast {

inline constexpr std::size_t most_cases = 100'000;

/// Every combination of some keys' values. The order of the cases does not depend on that of the file's
/// lines.
class Study {
 public:
  /// Checks each key and each value that is no file.
  explicit Study(const std::filesystem::path& path);

  [[nodiscard]] std::size_t cases() const { return cases_; }
  [[nodiscard]] std::vector<Setting> settings_of(std::size_t index) const;
  /// The keys that have more than one value.
  [[nodiscard]] std::vector<std::string> varied_keys() const;
  /// The file as it was read, in UTF-8.
  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  std::string text_;
  std::vector<std::vector<Setting>> values_by_key_;
  std::size_t cases_ = 1;
};

}  // namespace ballast
