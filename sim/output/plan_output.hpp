#pragma once

// What `plan` prints.

#include "sim/output/answer.hpp"
#include "sim/studies/plan/planning.hpp"

namespace ballast {

/// The recommendation, and every size that was tried as a flat row under `sizes`.
[[nodiscard]] Answer describe_plan(const Planning& planning, const std::string& currency,
                                   std::vector<std::string> notes);

}  // namespace ballast
