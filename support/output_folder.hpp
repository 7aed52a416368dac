#pragma once

// Writes a result's files as drafts, so that a failed command leaves the old result whole.

#include <map>
#include <vector>

#include "support/files.hpp"

namespace ballast {

/// A folder whose files are replaced together. Opening it first finds a bad folder before long work is done.
class OutputFolder {
 public:
  explicit OutputFolder(std::filesystem::path path);
  OutputFolder(const OutputFolder&) = delete;
  OutputFolder& operator=(const OutputFolder&) = delete;
  /// Removes the folder again if it is new and was left empty.
  ~OutputFolder();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Keeps other commands from replacing files here until `commit`.
  void lock();
  /// The draft of a file, begun on first use.
  OutputFile& file(const std::string& name);
  /// An earlier result's file that this one lacks. It goes on `commit`.
  void remove(const std::string& name) { stale_.push_back(name); }
  /// Puts the files in their places, once all are whole.
  void commit();

 private:
  std::filesystem::path path_;
  bool is_new_ = false;
  File lock_;
  std::map<std::string, OutputFile> files_;
  std::vector<std::string> stale_;
};

}  // namespace ballast
