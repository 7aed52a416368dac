#include "support/progress.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace ballast {

using namespace std::chrono_literals;

Progress::Progress(std::string label)
    : label_(std::move(label)),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      next_draw_(std::chrono::steady_clock::now() + 300ms) {}

Progress::~Progress() {
  if (drawn_) std::fputs("\r\033[K", stderr);
}

void Progress::show(double done_fraction) {
  const auto now = std::chrono::steady_clock::now();
  if (!on_terminal_ || now < next_draw_) return;
  next_draw_ = now + 100ms;
  drawn_ = true;
  constexpr std::size_t width = 30;
  const double done = std::clamp(done_fraction, 0.0, 1.0);
  const std::string bar(static_cast<std::size_t>(done * width), '#');
  fmt::print(stderr, "\r{} [{:<{}}] {:3.0f}%", label_, bar, width, 100 * done);
}

}  // namespace ballast
