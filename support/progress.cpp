#include "support/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace ballast {

using namespace std::chrono_literals;

constexpr auto log_interval = 10s;
constexpr std::size_t bar_width = 30;

Progress::Progress(std::string label, Where where)
    : label_(std::move(label)),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      in_log_(!on_terminal_ && where == Where::terminal_and_log),
      next_draw_(std::chrono::steady_clock::now() + (in_log_ ? log_interval : 300ms)) {}

Progress::~Progress() {
  // Spaces, since Ballast sends no escape codes, of colour or any other.
  if (drawn_) std::fprintf(stderr, "\r%*s\r", static_cast<int>(label_.size() + bar_width + 8), "");
}

void Progress::show(double done_fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (in_log_ && now >= next_draw_) {
    next_draw_ = now + log_interval;
    fmt::print(stderr, "{}: {:.0f}%\n", label_, 100 * done_fraction);
  }
  if (!on_terminal_ || now < next_draw_) return;
  next_draw_ = now + 100ms;
  drawn_ = true;

  const double done = std::clamp(done_fraction, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(done * bar_width), '#');
  fmt::print(stderr, "\r{} [{:<{}}] {:3.0f}%", label_, bar, bar_width, 100 * done);
}

FileProgress::FileProgress(std::string label, const std::vector<std::filesystem::path>& files)
    : progress_(std::move(label)) {
  for (const std::filesystem::path& file : files) {
    std::error_code no_size;  // A pipe's is taken as endless.
    bytes_before_.push_back(bytes_before_.back() + 1 +
                            static_cast<double>(std::filesystem::file_size(file, no_size)));
  }
}

}  // namespace ballast
