#pragma once

// The groups of options that several commands share, and what they mean.

#include "emulation/job.hpp"
#include "replay/platform/allocation.hpp"
#include "sim/command.hpp"

namespace ballast {

[[nodiscard]] std::vector<Option> model_options();
[[nodiscard]] Job job_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> platform_options();
[[nodiscard]] RankRequest rank_request_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> policy_options();
[[nodiscard]] std::vector<Setting> policy_settings_from(const Arguments& arguments);

[[nodiscard]] std::vector<Option> joined(std::initializer_list<std::vector<Option>> groups);

}  // namespace ballast
