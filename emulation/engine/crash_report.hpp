#pragma once

// Tells the user where their model's code crashed, from a signal handler.

#include <filesystem>

#include "emulation/model/model.hpp"

namespace ballast {

/// From now on, a crash inside a user's code leaves a message in `file` that names the rank and the step.
void report_crashes(const std::filesystem::path& file);
void stop_reporting_crashes();

/// Before each stretch of work, since ranks may share a process.
void note_whereabouts(const Model& model, std::size_t rank, std::size_t step);

}  // namespace ballast
