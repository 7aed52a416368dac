#pragma once

// A step of a recorded MPI program, whose tasks keep the order of their calls wherever they are.

#include "replay/placement/holdings.hpp"
#include "replay/steps/contacts.hpp"

namespace ballast {

/// In each round a rank does the work of all its tasks, and then waits for all their messages. Those between
/// two of its own cost nothing. No stage refers to one before the first.
[[nodiscard]] std::vector<Stage> stages_in_recorded_order(const Step& step, const Holdings& holdings,
                                                          const Contacts& contacts, std::size_t ranks);

}  // namespace ballast
