#pragma once

// Sums what single agents did into cells' loads, and finds their moves, births and deaths.

#include <cstdint>
#include <vector>

#include "traces/step.hpp"

namespace ballast {

/// What one agent did in one step.
struct AgentSample {
  std::uint64_t id = 0;
  std::uint64_t parent_id = 0;  ///< Looked at only in the agent's first step.
  CellId cell{};
  std::uint32_t posted = 0;  ///< One bit for each board.
  std::uint32_t read = 0;
  std::uint32_t state_bytes = 0;
};

/// An agent's work in one phase, and its weight among the agents of its cell.
struct PhaseSample {
  double flops = 0;
  std::uint64_t effort = 0;
};

/// Turns samples into steps that do not depend on the order in which the samples came.
class StepBuilder {
 public:
  /// `message_bytes` is the size of a message on each board.
  StepBuilder(Header header, std::vector<double> message_bytes);

  /// `phases` holds each agent's phases in turn and, if the trace counts them, `posts` its boards.
  [[nodiscard]] Step build(const std::vector<AgentSample>& agents, const std::vector<PhaseSample>& phases,
                           std::span<const std::uint32_t> posts = {});

  /// For each sample of the step that was built last, its row.
  [[nodiscard]] const std::vector<std::uint32_t>& row_of_sample() const { return row_of_sample_; }

 private:
  struct Known {
    std::uint64_t id;
    std::uint32_t row;
  };

  /// Each sample's origin. Counts births and deaths, and lists the samples by id in `by_id`.
  std::vector<std::uint32_t> find_origins(const std::vector<AgentSample>& agents, std::vector<Known>& by_id,
                                          Step& step) const;
  void add_agent(const AgentSample& agent, std::span<const PhaseSample> phases,
                 std::span<const std::uint32_t> posts, std::uint32_t origin, Step& step) const;

  Header header_;
  std::vector<double> message_bytes_;
  bool first_step_ = true;
  std::vector<std::uint32_t> row_of_sample_;
  std::vector<Known> previous_by_id_;
  std::vector<CellId> previous_cells_;
  std::vector<std::uint32_t> previous_cell_of_row_;
};

}  // namespace ballast
