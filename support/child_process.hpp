#pragma once

// Runs a function or a command in another process, so that its crash cannot end this one.

#include <sys/types.h>

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/files.hpp"

namespace ballast {

/// A forked process whose output is kept from the user's terminal. It ends with this object at the latest.
class ChildProcess {
 public:
  /// Runs `work` in a copy of this process. What it returns or throws comes back from `result`.
  explicit ChildProcess(const std::function<std::string()>& work);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess();

  /// Calls `while_waiting` many times a second until the child has ended. True if it exited with status 0.
  bool wait(const std::function<void()>& while_waiting = {});
  /// Does not wait. Once it is true, `wait` is not needed.
  [[nodiscard]] bool has_ended();

  /// After `wait`: what `work` returned, or nothing if the child crashed. Rethrows what it threw.
  [[nodiscard]] std::optional<std::string> result() const;
  /// After `wait`: all that the child printed, and the signal that ended it, if one did.
  [[nodiscard]] std::string output() const;
  [[nodiscard]] int ending_signal() const;
  [[nodiscard]] int exit_status() const;

 private:
  [[noreturn]] void run(const std::function<std::string()>& work);
  bool ended_within(int milliseconds);

  File output_ = open_scratch_file();
  File answer_ = open_scratch_file();
  pid_t pid_ = 0;
  std::optional<int> status_;
};

/// For a child of a child that has ended. If it crashed, this process ends alike, so that its own parent can
/// name the cause.
[[nodiscard]] std::string result_or_same_end(const ChildProcess& child);

/// The cores that this process may run on.
[[nodiscard]] std::size_t usable_cores();

struct Command {
  std::vector<std::string> arguments;
  std::filesystem::path folder;
  /// As "NAME=value", on top of this process's own. A bare name takes that variable away.
  std::vector<std::string> environment;
};

/// Replaces this process, usually a ChildProcess, with the command. No shell reads the arguments.
[[noreturn]] void execute(Command command);

}  // namespace ballast
