#pragma once

// Streams the file of one rank's MPI calls.

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "recorder/mpi/call_file.h"

namespace ballast {

using CallEntry = ballast_call_entry;

/// It holds no file open, since there may be thousands of them side by side.
class CallReader {
 public:
  explicit CallReader(std::filesystem::path path);

  [[nodiscard]] const ballast_call_head& head() const { return head_; }
  /// The next entry but for namings, or null at the end. It is valid until `advance`.
  [[nodiscard]] const CallEntry* peek();
  void advance() { ++next_; }
  /// As in "MPI_Send".
  [[nodiscard]] const std::string& name_of(const CallEntry& entry) { return names_[entry.call]; }

 private:
  bool fill();
  void check(const CallEntry& entry) const;

  std::filesystem::path path_;
  ballast_call_head head_{};
  std::vector<CallEntry> buffer_;
  std::size_t next_ = 0;
  std::size_t entries_before_ = 0;
  std::map<std::uint16_t, std::string> names_;
};

[[nodiscard]] inline bool has_flag(const CallEntry& entry, ballast_call_flags flag) {
  return (entry.flags & flag) != 0;
}

}  // namespace ballast
