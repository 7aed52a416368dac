#include "support/input_error.hpp"

#include <fmt/core.h>

namespace ballast {
namespace {

std::string prefix_of(const Source& source) {
  if (source.file.empty()) return "";
  if (source.line == 0) return source.file + ": ";
  return fmt::format("{}:{}: ", source.file, source.line);
}

}  // namespace

InputError::InputError(const Source& source, const std::string& cause, const std::string& remedy)
    : std::runtime_error(fmt::format("{}{}\n  {}", prefix_of(source), cause, remedy)) {}

}  // namespace ballast
