#pragma once

// Opens inputs, replaces outputs atomically, and finds temporary and installed files.

#include <cstdio>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>

namespace ballast {

struct FileCloser {
  void operator()(std::FILE* file) const { std::fclose(file); }
};
using File = std::unique_ptr<std::FILE, FileCloser>;

/// Opens a user's file, or throws an InputError that says why not.
[[nodiscard]] File open_for_reading(const std::filesystem::path& path);

/// A file with no name, which vanishes with its last user. Forked children share it.
[[nodiscard]] File open_scratch_file();
[[nodiscard]] std::string read_from_start(std::FILE* file);

/// A file that takes its place on `commit`. Until then, what stood at `path` is untouched.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  /// Where the file will be: absolute, and past any links.
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  void write(std::string_view bytes);
  /// Finds a full disk before any of several files is committed.
  void flush();
  void commit();

 private:
  [[noreturn]] void fail() const;

  std::string name_;
  std::filesystem::path path_;
  std::filesystem::path draft_path_;
  File draft_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// Throws an InputError if writing `output` would destroy `input`.
void refuse_to_overwrite(const std::filesystem::path& input, const std::filesystem::path& output);

/// Finds a part of Ballast, such as "share/ballast/platforms", beside this program or one folder up.
[[nodiscard]] std::filesystem::path installed_path(const std::filesystem::path& part);

}  // namespace ballast
