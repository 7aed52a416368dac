#pragma once

// The one exception for bad input, with its file, line, cause and remedy.

#include <cstddef>
#include <stdexcept>
#include <string>

namespace ballast {

/// Where a fault lies. A line of 0 means the whole file; no file means the command line.
struct Source {
  std::string file;
  std::size_t line = 0;
};

/// A fault in the user's input. `main` prints it and exits with status 2.
class InputError : public std::runtime_error {
 public:
  InputError(const Source& source, const std::string& cause, const std::string& remedy);
  /// Carries over the finished message of an error that another process raised.
  explicit InputError(const std::string& message) : std::runtime_error(message) {}
};

}  // namespace ballast
