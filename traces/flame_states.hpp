#pragma once

// Reads FLAME's XML state files, for the importer and for a model's first state.

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "support/input_error.hpp"

namespace ballast {

/// An agent or the environment, as a FLAME snapshot writes it.
struct StateEntry {
  /// The agent's type. The environment has none.
  std::string type;
  Source source;
  // For each variable:
  std::vector<std::string> names;
  std::vector<std::string> values;
  std::vector<std::size_t> lines;

  /// In any letter case, but the same case first.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
};

struct StateVisitor {
  std::function<void(double)> iteration = [](double /*number*/) {};
  std::function<void(const StateEntry&)> environment = [](const StateEntry& /*entry*/) {};
  std::function<void(const StateEntry&)> agent;
  std::function<void(const std::string&)> note = [](const std::string& /*text*/) {};
};

/// Streams a file such as 0.xml, and those that it imports.
void read_flame_states(const std::filesystem::path& file, const StateVisitor& visitor);

/// A number as C writes one, where 1.5f is 1.5.
[[nodiscard]] std::optional<double> parse_c_number(std::string_view text);

}  // namespace ballast
