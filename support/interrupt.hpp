#pragma once

// Turns Ctrl-C and other ending signals into an exception, at points where it is safe to stop.

#include <exception>

namespace ballast {

/// Unwinds the stack after Ctrl-C, so that destructors end children and remove temporary files.
struct Interrupted : std::exception {
  explicit Interrupted(int signal) : signal_number(signal) {}
  int signal_number;
};

/// From now on SIGINT, SIGTERM and SIGHUP are only noted; long loops call `stop_if_interrupted`.
void defer_interrupts();
/// Gives those signals their usual effect again, as a forked child needs.
void restore_interrupts();
void stop_if_interrupted();
/// Lets work go on while an `Interrupted` is on its way up.
void forget_interrupt();

}  // namespace ballast
