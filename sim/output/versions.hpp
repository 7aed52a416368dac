#pragma once

// What a result was made with.

#include <string>
#include <utility>
#include <vector>

namespace ballast {

/// Ballast's version, and then those of the libraries that shape its figures.
[[nodiscard]] std::vector<std::pair<std::string, std::string>> versions();

/// The command that this process was given, as a shell would take it, for the result folder.
void note_command_line(const std::vector<std::string>& arguments);
[[nodiscard]] const std::string& command_line();

}  // namespace ballast
