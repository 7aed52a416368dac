#pragma once

// Times a model's code on messages that it must not see, without a trace of that in the run.

#include <functional>

#include "emulation/model/mail_notes.hpp"

namespace ballast {

/// Runs `trial` in a copy of this process that can reach no file. What it has timed counts even if it
/// crashes.
[[nodiscard]] std::vector<LoopTiming> try_in_copy(std::size_t boards,
                                                  const std::function<void(std::span<LoopTiming>)>& trial);

}  // namespace ballast
