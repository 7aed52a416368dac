#pragma once

// What --help and the manual page say of a command.

#include "sim/commands/command.hpp"

namespace ballast {

struct HelpEntry {
  /// As in "--ranks N".
  std::string usage;
  std::string text;
};

struct HelpSection {
  std::string heading;
  std::vector<HelpEntry> entries;
};

/// The arguments, then the options that most people need, then the others by their subject.
[[nodiscard]] std::vector<HelpSection> help_sections(const CommandSpec& command);
[[nodiscard]] std::string help_text(const CommandSpec& command);
[[nodiscard]] std::string help_text(const std::vector<CommandSpec>& commands);

}  // namespace ballast
