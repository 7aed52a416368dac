#pragma once

// Folders that go with their run or, if that is killed, with a later one.

#include "support/files.hpp"

namespace ballast {

class TemporaryDirectory {
 public:
  TemporaryDirectory();
  /// First removes the abandoned ones in `parent`.
  explicit TemporaryDirectory(const std::filesystem::path& parent);
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  /// It holds the lock's file and `path_`, so that the latter starts empty.
  std::filesystem::path outer_path_;
  std::filesystem::path path_;
  File lock_;
};

/// Removes those in the system's temporary folder whose run, by this user on this host, is gone.
void remove_abandoned_directories();

}  // namespace ballast
