#pragma once

#include <chrono>
#include <string>

namespace ballast {

/// A progress bar on stderr. It shows only on a terminal, once the work has proved long.
class Progress {
 public:
  explicit Progress(std::string label);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress();

  void show(double done_fraction);

 private:
  std::string label_;
  bool on_terminal_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace ballast
