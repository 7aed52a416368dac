#pragma once

// Keeps the finished steps of a recording that stops.

#include <filesystem>
#include <functional>

namespace ballast {

/// Lets `record` write a trace step by step to the path that it is given, and puts the result at `output`.
/// If it throws or is killed, its finished steps stay: at `output` or, if a file was there, at
/// OUTPUT.unfinished.
void grow_trace(const std::filesystem::path& output,
                const std::function<void(const std::filesystem::path&)>& record);

}  // namespace ballast
