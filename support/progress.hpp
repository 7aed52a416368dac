#pragma once

// Shows the user how far long work has come.

#include <chrono>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

namespace ballast {

/// A progress bar on stderr, with the time left. It shows once the work has proved long.
class Progress {
 public:
  /// A log gets a plain line now and then.
  enum class Where { terminal, terminal_and_log };

  explicit Progress(std::string label, Where where = Where::terminal);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  /// `remark` stands after the bar, and is asked for only when that is drawn.
  void show(double done_fraction, const std::function<std::string()>& remark = {});
  /// For work of unknown length: the time so far.
  void show_waiting();

 private:
  [[nodiscard]] double elapsed_s() const;
  [[nodiscard]] bool is_due();
  void draw(std::string line);

  std::string label_;
  bool on_terminal_;
  bool in_log_;
  std::size_t drawn_columns_ = 0;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point next_draw_;
};

/// Progress through files of any sizes.
class FileProgress {
 public:
  FileProgress(std::string label, const std::vector<std::filesystem::path>& files);

  void show(std::size_t file, std::size_t bytes_read) {
    progress_.show((bytes_before_[file] + static_cast<double>(bytes_read)) / bytes_before_.back());
  }

 private:
  Progress progress_;
  std::vector<double> bytes_before_{0};
};

}  // namespace ballast
