#pragma once

// Streams the file that one rank wrote through the recorder's C library, of any version.

#include <optional>

#include "recorder/part_file.h"
#include "support/files.hpp"

namespace ballast {

class PartReader {
 public:
  explicit PartReader(const std::filesystem::path& path);

  [[nodiscard]] const ballast_part_head& head() const { return head_; }
  /// Empty in the first version.
  [[nodiscard]] const ballast_seat& seat() const { return seat_; }
  [[nodiscard]] std::optional<ballast_entry> next();

 private:
  File file_;
  ballast_part_head head_{};
  ballast_seat seat_{};
  bool is_first_version_ = false;
};

}  // namespace ballast
