#pragma once

#include <cstdint>
#include <filesystem>

#include "balance/policy.hpp"
#include "emulation/model/catalogue.hpp"

namespace ballast {

/// What the command asks of the engine. The two talk through files in the engine's working folder.
struct Job {
  ModelRequest model;
  std::vector<Setting> policy;
  CostKind costs = CostKind::counted;
  double reference_speed_flops_per_s = default_reference_speed_flops_per_s;
  std::filesystem::path trace;
};

inline constexpr const char* job_file = "job.json";
/// Grows by a byte with each step.
inline constexpr const char* progress_file = "progress";
inline constexpr const char* outcome_file = "outcome.json";
/// The message of an error, by whose fault it is.
inline constexpr const char* input_error_file = "input-error";
inline constexpr const char* engine_error_file = "engine-error";

struct Outcome {
  /// The same for every rank count and policy.
  std::uint64_t state_checksum = 0;
  std::size_t agents = 0;
};

[[nodiscard]] std::string encode(const Job& job);
[[nodiscard]] std::string encode(const Outcome& outcome);
[[nodiscard]] Job decode_job(std::string_view text);
[[nodiscard]] Outcome decode_outcome(std::string_view text);

}  // namespace ballast
