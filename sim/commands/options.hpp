#pragma once

// The groups of options that several commands share, and what they mean.

#include "emulation/job.hpp"
#include "replay/scenario.hpp"
#include "sim/commands/command.hpp"

namespace ballast {

[[nodiscard]] std::vector<Option> model_options();
[[nodiscard]] Job job_from(const Arguments& arguments, CostKind default_costs = CostKind::counted);

[[nodiscard]] std::optional<CostKind> costs_from(const Arguments& arguments);
/// Times this machine's core unless the user has given its speed.
[[nodiscard]] double reference_speed_from(const Arguments& arguments);
[[nodiscard]] Option compiler_flags_option();
[[nodiscard]] std::vector<std::string> compiler_flags_from(const Arguments& arguments);

[[nodiscard]] Option step_call_option();
[[nodiscard]] std::string step_call_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> space_options();
[[nodiscard]] std::vector<std::string> position_from(const Arguments& arguments);
[[nodiscard]] std::optional<Domain> box_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> platform_options();
[[nodiscard]] Option engine_option();
[[nodiscard]] Option engine_option(const std::string& help);
[[nodiscard]] std::vector<Option> replay_options();
[[nodiscard]] Option cores_option();
/// 0 for all.
[[nodiscard]] std::size_t cores_from(const Arguments& arguments);
[[nodiscard]] std::vector<Setting> scenario_settings_from(const Arguments& arguments);
/// The trace, its engine, the platform, the ranks on it, the policy and how to replay.
[[nodiscard]] Scenario scenario_from(const Arguments& arguments);
/// The same with no trace, for a run of our own engine.
[[nodiscard]] Scenario live_scenario_from(const Arguments& arguments);
/// The same for a run under the real mpirun, where the platform is this machine.
[[nodiscard]] Scenario native_scenario_from(const Arguments& arguments);

inline constexpr const char* balancing_heading = "Balancing";
[[nodiscard]] std::vector<Option> policy_options();
/// For our own engine. Throws an InputError for what only a replay can do.
[[nodiscard]] std::vector<Setting> policy_settings_from(const Arguments& arguments);

[[nodiscard]] std::size_t repeats_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> grouped(const std::string& heading, std::vector<Option> options);
[[nodiscard]] std::vector<Option> joined(std::initializer_list<std::vector<Option>> groups);

}  // namespace ballast
