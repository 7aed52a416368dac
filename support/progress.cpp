#include "support/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace ballast {

using namespace std::chrono_literals;

namespace {

constexpr auto log_interval = 10s;
constexpr std::size_t progress_bar_columns = 20;

std::string rough_time(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 6000 ? fmt::format("{:.0f} min", seconds / 60) : fmt::format("{:.1f} h", seconds / 3600);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1 ? size.ws_col : 120;
}

}  // namespace

Progress::Progress(std::string label, Where where)
    : label_(std::move(label)),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      in_log_(!on_terminal_ && where == Where::terminal_and_log),
      next_draw_(std::chrono::steady_clock::now() + (in_log_ ? log_interval : 300ms)) {}

Progress::~Progress() {
  // Spaces, since Ballast sends no escape codes, of colour or any other.
  if (drawn_columns_ > 0) std::fprintf(stderr, "\r%*s\r", static_cast<int>(drawn_columns_), "");
}

double Progress::elapsed_s() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

bool Progress::is_due() {
  const auto now = std::chrono::steady_clock::now();
  if (!(on_terminal_ || in_log_) || now < next_draw_) return false;
  next_draw_ = now + (in_log_ ? log_interval : 100ms);
  return true;
}

void Progress::draw(std::string line) {
  // A line that wrapped could not be drawn over.
  drawn_columns_ = std::min(std::max(drawn_columns_, line.size()), terminal_columns() - 1);
  line.resize(drawn_columns_, ' ');
  fmt::print(stderr, "\r{}", line);
}

void Progress::show(double done_fraction, const std::function<std::string()>& remark) {
  if (!is_due()) return;
  const double done = done_fraction > 0 ? std::min(done_fraction, 1.0) : 0;
  std::string words = fmt::format("{:.0f}%", 100 * done);
  if (done > 0) words += fmt::format(", {} left", rough_time(elapsed_s() * (1 - done) / done));
  if (const std::string more = remark ? remark() : ""; !more.empty()) words += "; " + more;
  if (in_log_) return fmt::print(stderr, "{}: {}\n", label_, words);
  const std::string bar(static_cast<std::size_t>(done * progress_bar_columns), '#');
  draw(fmt::format("{} [{:<{}}] {}", label_, bar, progress_bar_columns, words));
}

void Progress::show_waiting() {
  if (on_terminal_ && is_due()) draw(fmt::format("{}: {} so far", label_, rough_time(elapsed_s())));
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
