#pragma once

// Where the steps of a run begin and end among each rank's calls.

#include <optional>
#include <span>

#include "traces/import/calls/call_survey.hpp"

namespace ballast {

struct CallRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

struct StepCuts {
  /// For each rank, its steps.
  std::vector<std::vector<CallRange>> of_rank;
  /// Whether a call's step has the work after it, or that before it.
  std::vector<bool> work_follows;
  /// The work at the run's open edge runs on into its start-up or its end. For each rank, the part that
  /// counts.
  std::vector<double> edge_fractions;
  /// In a sentence.
  std::string how;

  [[nodiscard]] std::size_t steps() const { return of_rank[0].size(); }
  /// The part of the work before this call that counts.
  [[nodiscard]] double fraction_before(std::size_t rank, std::size_t call) const;
  /// Over all ranks.
  [[nodiscard]] double work_s(std::span<const RankCalls> ranks, std::size_t step) const;
};

/// By `step_call` if it is not empty, as in "MPI_Allreduce" or "MPI_Waitall:3"; else by MPI_Pcontrol; else by
/// the pattern that repeats. Failing all, the whole run is one step.
[[nodiscard]] StepCuts find_steps(const CallSurvey& survey, const std::string& step_call);

/// Throws an InputError unless it has the form of a `step_call`.
void check_step_call(const std::string& step_call);

}  // namespace ballast
