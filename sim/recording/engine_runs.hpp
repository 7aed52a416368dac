#pragma once

// The two things that the engine is run for.

#include "emulation/job.hpp"
#include "replay/predict.hpp"

namespace ballast {

inline constexpr std::size_t default_recording_ranks = 4;

/// SMPI runs all ranks on one core, so where the trace would be the same, one rank is the quickest.
[[nodiscard]] std::size_t recording_ranks(const Job& job, bool native);

/// Writes the job's trace step by step, to an absolute path. The policy only chooses the delivery.
Outcome record_trace(Job job, std::size_t ranks, bool native, const std::filesystem::path& trace);

/// The job with its model's cells set to the policy's grid size: the engine balances the cells that it has.
[[nodiscard]] Job at_grid_size(Job job, const Policy& policy);
void check_engine_ranks(std::size_t ranks);

struct Emulation {
  Prediction runs;
  std::uint64_t state_checksum = 0;
  /// Whether the balanced run ended in that state too. A built-in model must.
  bool is_reproducible = true;
};

/// Runs the job with and without balancing: under SMPI on the scenario's hosts, or under the real mpirun.
[[nodiscard]] Emulation emulate(Job job, const Scenario& scenario, bool native);

[[nodiscard]] std::vector<std::string> notes_on(const Job& job, const Outcome& outcome);
inline constexpr const char* irreproducible_note =
    "The runs end in different states, so their work may differ too. The model keeps state outside its "
    "agents, or draws from a generator of its own.";

[[nodiscard]] std::string checksum_text(std::uint64_t checksum);

}  // namespace ballast
