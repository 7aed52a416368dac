#pragma once

// Opens a trace file, and checks and decodes it a step at a time.

#include <filesystem>
#include <optional>
#include <string>

#include "support/files.hpp"
#include "traces/step_codec.hpp"

namespace ballast {

/// By its first bytes. False for anything but a plain file.
[[nodiscard]] bool is_trace(const std::filesystem::path& path);

/// Streams a trace's steps. Any damage is an InputError that names the step. A file that just stops is a
/// trace that is cut short.
class TraceReader {
 public:
  explicit TraceReader(const std::filesystem::path& path, Detail detail = Detail::cells);

  [[nodiscard]] const Header& header() const { return header_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::size_t steps() const { return steps_; }
  /// Before the first step is read.
  void set_detail(Detail detail) { detail_ = detail; }
  [[nodiscard]] std::optional<Step> next();

 private:
  void read_header();
  std::string read_line();
  void read_step_count();
  std::size_t count_finished_steps();
  std::optional<std::string> read_frame();
  [[noreturn]] void fail(const std::string& cause) const;

  std::string name_;
  File file_;
  Detail detail_;
  Header header_;
  std::size_t bytes_left_ = 0;
  std::size_t steps_ = 0;
  bool has_end_ = false;
  std::uint32_t next_step_ = 0;
  PreviousSizes previous_;
};

}  // namespace ballast
