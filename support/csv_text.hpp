#pragma once

// Escapes text for CSV output.

#include <string>
#include <string_view>

namespace ballast {

/// A CSV field that holds `text`. An apostrophe goes before what a spreadsheet would run as a formula.
[[nodiscard]] std::string csv_text(std::string_view text);

}  // namespace ballast
