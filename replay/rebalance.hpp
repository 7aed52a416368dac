#pragma once

#include "replay/holdings.hpp"
#include "replay/stage.hpp"

namespace ballast {

/// What a balancer can know of the coming step: its cells and agents, and the work that they did in the last.
[[nodiscard]] LoadTable expected_loads(const Step& before, const Step& now);

/// For each cell, the rank that holds most of its agents.
[[nodiscard]] Placement main_holders(const Step& step, const Holdings& holdings);

/// What must move for each cell to lie whole on its rank of a placement. Lists have an entry for each rank.
struct MigrationPlan {
  std::vector<Message> messages;
  std::vector<double> shares_out;
  std::vector<double> agents_out;
  std::vector<double> bytes_out;
  std::vector<double> bytes_in;
  std::vector<double> bytes_before;
};
[[nodiscard]] MigrationPlan plan_migration(const Holdings& holdings, const Placement& placement,
                                           std::size_t ranks);

/// Appends packing, one message for each pair of ranks, and unpacking, and books what moved.
void append_migration(MigrationPlan plan, std::vector<Stage>& stages, std::span<RankRecord> records);

}  // namespace ballast
