#pragma once

// The request and the result that pass between the command and the engine's process.

#include <cstdint>
#include <filesystem>

#include "balance/interconnect.hpp"
#include "balance/policy.hpp"
#include "balance/run_log.hpp"
#include "emulation/model/catalogue.hpp"

namespace ballast {

/// What the command asks of the engine. The two talk through files in a folder.
struct Job {
  ModelRequest model;
  std::vector<Setting> policy;
  CostKind costs = CostKind::counted;
  double reference_speed_flops_per_s = usual_speed_flops_per_s;
  /// Where to record. Without it, the run is timed.
  std::filesystem::path trace;
  /// One for each rank.
  std::vector<double> speeds_flops_per_s;
  Interconnect network;
  /// The launcher fills these in. The placement has a rank for each cell of the founders, unless the start is
  /// round-robin.
  Placement first_placement;
  double first_rebalance_s = 0;
  /// Where a FLAME model writes its states, if anywhere.
  std::filesystem::path snapshots;
  std::size_t snapshot_period = 1;
  /// For the launcher alone: where a run under the real mpirun goes, if not on this machine.
  std::filesystem::path host_file;
};

[[nodiscard]] Model model_of(const Job& job);

/// The environment variables that name that folder, and the one in which a user's code is to run.
inline constexpr const char* job_folder_variable = "BALLAST_JOB_FOLDER";
inline constexpr const char* user_folder_variable = "BALLAST_USER_FOLDER";

/// For the engine: one of the files below.
[[nodiscard]] std::filesystem::path in_job_folder(const char* file);

inline constexpr const char* job_file = "job";
/// Grows by a byte with each step.
inline constexpr const char* progress_file = "progress";
inline constexpr const char* outcome_file = "outcome";
/// The message of an error, by whose fault it is.
inline constexpr const char* input_error_file = "input-error";
inline constexpr const char* engine_error_file = "engine-error";

struct Outcome {
  /// The same for every rank count and policy.
  std::uint64_t state_checksum = 0;
  std::vector<StepRecord> steps;
  /// Every rank's record, step by step.
  std::vector<RankRecord> ranks;
  /// See ForeignCode.
  std::uint64_t strays = 0;
};

[[nodiscard]] std::string encode(const Job& job);
[[nodiscard]] std::string encode(const Outcome& outcome);
[[nodiscard]] Job decode_job(std::string_view bytes);
[[nodiscard]] Outcome decode_outcome(std::string_view bytes);

}  // namespace ballast
