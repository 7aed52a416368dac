#pragma once

// Takes a FLAME model from its XMML, C files and first state to a package that can run.

#include "emulation/flame/field_use.hpp"
#include "emulation/flame/package.hpp"
#include "support/yaml_settings.hpp"

namespace ballast::flame {

struct Options {
  std::filesystem::path model;
  std::filesystem::path initial;
  /// The names of the position variables, or "none".
  std::vector<std::string> position;
  /// Each is VALUE or MESSAGE=VALUE. A value is a number, a constant, an agents' variable, or "global".
  std::vector<std::string> ranges;
  std::optional<Domain> box;
  std::vector<std::string> compiler_flags;
  bool counts_blocks = false;
};

/// Compiles the model into `folder` and saves its package there. Takes those of the settings that name a
/// constant, and returns notes for the user.
[[nodiscard]] std::vector<std::string> prepare(const Options& options, std::vector<Setting>& settings,
                                               const std::filesystem::path& folder);

/// By the wanted names, or else by the usual ones.
[[nodiscard]] PositionFields position_fields(const Record& memory, std::span<const std::string> wanted);

/// For each agent type, the largest first value of each variable that is a number.
using LargestValues = std::vector<std::vector<double>>;

/// Decides how far each message goes. The package has its positions, constants and domain.
void plan_boards(const Options& options, const FieldUse& use, const LargestValues& largest, Package& package,
                 std::vector<std::string>& notes);

}  // namespace ballast::flame
