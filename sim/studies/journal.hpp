#pragma once

// What lets a sweep or a plan resume.

#include <map>

#include "support/files.hpp"
#include "support/json.hpp"

namespace ballast {

/// The finished cases of a folder, a line each. A shard appends to a file of its own, since appending to one
/// file is not safe on a network file system. A line that a kill has torn is passed over.
class Journal {
 public:
  explicit Journal(const std::filesystem::path& result_folder) : folder_(result_folder / "journal") {}

  /// Takes in what any process has added since the last call.
  void refresh();
  /// The case's row, or null. A row with figures counts before one with an error.
  [[nodiscard]] Json row(const std::string& fingerprint) const;
  [[nodiscard]] bool has_figures(const std::string& fingerprint) const;
  /// The lines that `refresh` has taken in.
  [[nodiscard]] std::size_t lines() const { return lines_; }

  /// Returns once the system has the line.
  void append(const std::string& file_name, const std::string& fingerprint, const Json& row);

 private:
  struct Entry {
    std::string row;
    bool has_figures = false;
  };

  void take(std::string_view line);

  std::filesystem::path folder_;
  std::map<std::filesystem::path, std::streamoff> bytes_read_;
  std::map<std::string, Entry> entries_;
  std::size_t lines_ = 0;
};

}  // namespace ballast
