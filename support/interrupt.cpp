#include "support/interrupt.hpp"

#include <csignal>
#include <initializer_list>

namespace ballast {
namespace {

volatile std::sig_atomic_t pending_signal = 0;

void handle_with(void (*handler)(int)) {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler == SIG_IGN) continue;  // As under nohup.
    action.sa_handler = handler;
    action.sa_flags = 0;  // No restart: a blocked read must return.
    sigaction(signal, &action, nullptr);
  }
}

}  // namespace

void defer_interrupts() {
  handle_with([](int signal) { pending_signal = signal; });
}

void restore_interrupts() { handle_with(SIG_DFL); }

void forget_interrupt() { pending_signal = 0; }

void stop_if_interrupted() {
  if (pending_signal != 0) throw Interrupted(pending_signal);
}

}  // namespace ballast
