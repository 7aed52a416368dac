#pragma once

#include <chrono>
#include <string>

namespace ballast {

/// A progress bar on stderr. It shows once the work has proved long.
class Progress {
 public:
  /// A log gets a plain line now and then.
  enum class Where { terminal, terminal_and_log };

  explicit Progress(std::string label, Where where = Where::terminal);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(double done_fraction);

 private:
  std::string label_;
  bool on_terminal_;
  bool in_log_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace ballast
