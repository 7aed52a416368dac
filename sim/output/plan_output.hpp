#pragma once

// What `plan` prints.

#include "sim/output/answer.hpp"
#include "sim/studies/plan/sizing.hpp"

namespace ballast {

/// The recommendation, and every size that was tried as a flat row under `sizes`.
[[nodiscard]] Answer describe_plan(std::span<const Sizing> sizings, const Goal& goal,
                                   std::vector<std::string> notes);

}  // namespace ballast
