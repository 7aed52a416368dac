#pragma once

// What commands write into the folder that -o names. docs/commands.md describes the files.

#include "replay/predict.hpp"
#include "support/json.hpp"
#include "support/output_folder.hpp"

namespace ballast {

inline constexpr int result_format_version = 1;

/// summary.json. `kind` says which command's folder this is.
void write_summary(OutputFolder& folder, std::string_view kind, const Json& summary);

/// The keys of a flat object, and its values, as lines of a CSV file. Null is an empty field.
void write_header(OutputFile& file, const Json& row);
void write_row(OutputFile& file, const Json& row);

/// Writes and commits the summary and one CSV file, which has at least one row.
void write_table(OutputFolder& folder, std::string_view kind, const Json& summary, const std::string& name,
                 const Json& rows);

/// Writes and commits the folder of `predict`, `emulate` or `validate`.
void write_prediction(OutputFolder& folder, const Allocation& allocation, const Prediction& prediction,
                      const Json& summary);

}  // namespace ballast
