#pragma once

// Parses the numbers that users write, and checks them against bounds.

#include <cstdint>
#include <optional>
#include <string_view>

#include "support/input_error.hpp"

namespace ballast {

/// Reads a finite number, whatever the locale. Takes a leading '+' and the Unicode minus.
[[nodiscard]] std::optional<double> parse_number(std::string_view text);

/// The values that a named setting may take, bounds included.
struct Bounds {
  double least = 0;
  double most = 1e30;
  bool whole = false;
};

/// Reads the setting `name`, where "15%" is 0.15, or throws an InputError that gives its bounds.
[[nodiscard]] double read_number(std::string_view name, std::string_view text, const Bounds& bounds,
                                 const Source& source = {});

}  // namespace ballast
