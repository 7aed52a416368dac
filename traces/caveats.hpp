#pragma once

// Phrases in a trace's header that a prediction's range goes by. Stored traces hold them, so they must stay.

#include <string_view>

namespace ballast {

/// In its assumptions, if the work's total was timed.
inline constexpr std::string_view scaled_work_phrase = "The work is scaled to";
/// In its assumptions, if the program made calls that a replay knows nothing of.
inline constexpr std::string_view unaccounted_phrase = "Some calls cannot be accounted for";
/// In its extrapolation, if the small run and the large one take different courses.
inline constexpr std::string_view unreliable_phrase = "Do not rely on it";

}  // namespace ballast
