#pragma once

// What `sweep` prints and writes.

#include "sim/output/answer.hpp"
#include "sim/studies/sweep/sweep.hpp"
#include "support/output_folder.hpp"

namespace ballast {

/// Drafts results.csv from the journal, with the study and the versions, and describes it. A case that is not
/// in the journal gets a row with `absent_error` or, if that is empty, no row.
[[nodiscard]] Answer draft_results(const Study& study, Cases& cases, const Journal& journal,
                                   const std::string& absent_error, OutputFolder& folder);

}  // namespace ballast
