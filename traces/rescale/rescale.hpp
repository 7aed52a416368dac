#pragma once

// Extrapolates a small run's trace to more agents or to another number of steps.

#include <filesystem>
#include <optional>

namespace ballast {

struct RescaleOptions {
  /// A whole recording of the small run.
  std::filesystem::path small;
  /// A recording of the large run's first steps. Without one, only the number of steps changes.
  std::filesystem::path first_steps;
  /// The large run's steps, which cover what the small run's do. By default as many.
  std::optional<std::size_t> steps;
  std::filesystem::path output;
};

/// Writes a trace of the large run, whose header says how it was extrapolated.
void rescale(const RescaleOptions& options);

}  // namespace ballast
