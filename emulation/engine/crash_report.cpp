#include "emulation/engine/crash_report.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

namespace ballast {

namespace {

constexpr std::array crash_signals{SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT};

std::string report_file;
const Model* running_model = nullptr;
std::size_t running_rank = 0;
std::size_t running_step = 0;

// NOLINTBEGIN(bugprone-signal-handler): it formats into its own stack, and allocates nothing.
void report(int signal) {
  const char* function =
      running_model != nullptr && running_model->foreign ? running_model->foreign->running() : nullptr;
  if (function == nullptr) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
    return;
  }
  std::array<char, 512> text{};
  const char* const end =
      fmt::format_to_n(
          text.data(), text.size(),
          "the model crashed (SIG{}) in {}, on rank {} in step {}\n  check that function's arrays and "
          "pointers, and the files that it opens",
          sigabbrev_np(signal), function, running_rank, running_step)
          .out;
  const int file = open(report_file.c_str(), O_WRONLY | O_CREAT | O_EXCL, 0600);
  _exit(write(file, text.data(), end - text.data()) > 0 ? 1 : 2);
}
// NOLINTEND(bugprone-signal-handler)

}  // namespace

void report_crashes(const std::filesystem::path& file) {
  report_file = file;
  static std::array<char, 1 << 16> spare_stack;  // The crash may be an overflow of the usual one.
  const stack_t stack{.ss_sp = spare_stack.data(), .ss_size = spare_stack.size()};
  sigaltstack(&stack, nullptr);
  struct sigaction action {};
  action.sa_handler = report;
  action.sa_flags = SA_ONSTACK;
  for (const int signal : crash_signals) sigaction(signal, &action, nullptr);
}

void stop_reporting_crashes() {
  for (const int signal : crash_signals) std::signal(signal, SIG_DFL);
}

void note_whereabouts(const Model& model, std::size_t rank, std::size_t step) {
  running_model = &model;
  running_rank = rank;
  running_step = step;
}

}  // namespace ballast
