#include "traces/step_builder.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

namespace ballast {

StepBuilder::StepBuilder(Header header, std::vector<double> message_bytes)
    : header_(std::move(header)), message_bytes_(std::move(message_bytes)) {}

std::vector<std::uint32_t> StepBuilder::find_origins(const std::vector<AgentSample>& agents,
                                                     std::vector<Known>& by_id, Step& step) const {
  by_id.reserve(agents.size());
  for (std::uint32_t sample = 0; sample < agents.size(); ++sample)
    by_id.push_back({agents[sample].id, sample});
  radix_sort(by_id, &Known::id);

  std::vector<std::uint32_t> origins(agents.size(), AgentRows::no_origin);
  auto same = previous_by_id_.begin();
  for (std::uint32_t order = 0; order < by_id.size(); ++order) {
    const auto [id, sample] = by_id[order];
    while (same != previous_by_id_.end() && same->id < id) ++same;
    if (first_step_) {
      origins[sample] = order;
    } else if (same != previous_by_id_.end() && same->id == id) {
      origins[sample] = same->row;
    } else {
      ++step.births;
      const auto parent = std::ranges::lower_bound(previous_by_id_, agents[sample].parent_id, {}, &Known::id);
      if (parent != previous_by_id_.end() && parent->id == agents[sample].parent_id)
        origins[sample] = parent->row;
    }
  }
  if (!first_step_) step.deaths = previous_by_id_.size() + step.births - agents.size();
  return origins;
}

void StepBuilder::add_agent(const AgentSample& agent, std::span<const PhaseSample> phases,
                            std::span<const std::uint32_t> posts, std::uint32_t origin, Step& step) const {
  if (step.cells.empty() || step.cells.back() != agent.cell) {
    step.cells.push_back(agent.cell);
    step.loads.append_row();
  }
  const auto cell = static_cast<std::uint32_t>(step.cells.size() - 1);
  const Columns& columns = step.loads.columns();
  const std::span<double> load = step.loads[cell];
  load[Columns::agents] += 1;
  load[Columns::state_bytes] += agent.state_bytes;
  for (std::size_t phase = 0; phase < columns.phases; ++phase) {
    load[Columns::flops(phase)] += phases[phase].flops;
    // Never 0, so that a cell's flops always have an agent to go to.
    step.agents.effort[phase].push_back(std::clamp<std::uint64_t>(phases[phase].effort, 1, UINT32_MAX));
  }
  for (std::size_t board = 0; board < columns.boards; ++board) {
    const std::uint32_t posted = posts.empty() ? std::min(agent.posted & mark_of(board), 1U) : posts[board];
    if (!posts.empty()) step.agents.posts[board].push_back(posted);
    load[columns.messages(board)] += posted;
    load[columns.message_bytes(board)] += posted * message_bytes_[board];
    load[columns.readers(board)] += std::min(agent.read & mark_of(board), 1U);
  }
  step.agents.cell.push_back(cell);
  step.agents.origin.push_back(origin);
  step.agents.posted.push_back(agent.posted);
  step.agents.read.push_back(agent.read);
  if (first_step_ || origin == AgentRows::no_origin) return;
  const std::uint32_t from = previous_cell_of_row_[origin];
  if (previous_cells_[from] != agent.cell) step.moves.push_back({cell, from, 1});
}

Step StepBuilder::build(const std::vector<AgentSample>& agents, const std::vector<PhaseSample>& phases,
                        std::span<const std::uint32_t> posts) {
  Step step = empty_step(header_);
  std::vector<Known> by_id;
  const std::vector<std::uint32_t> origins = find_origins(agents, by_id, step);

  // Rows follow their origins within a cell, so most origins differ by one and pack well.
  struct Row {
    CellId cell;
    std::uint32_t origin;
    std::uint32_t order;
    std::uint32_t sample;
  };
  std::vector<Row> rows;
  rows.reserve(agents.size());
  for (std::uint32_t order = 0; order < by_id.size(); ++order) {
    rows.push_back({agents[by_id[order].row].cell, origins[by_id[order].row], order, by_id[order].row});
  }
  radix_sort(rows, &Row::origin);
  sort_by_cell(rows, &Row::cell);
  const std::size_t post_count = header_.counts_posts ? header_.boards.size() : 0;

  const std::size_t phase_count = header_.phases.size();
  for (auto* column : {&step.agents.cell, &step.agents.origin, &step.agents.posted, &step.agents.read})
    column->reserve(rows.size());
  row_of_sample_.resize(rows.size());
  for (std::uint32_t row = 0; row < rows.size(); ++row) {
    // The samples come in no order, and waiting for them would take most of the time.
    const Row& soon = rows[std::min<std::size_t>(row + 16, rows.size() - 1)];
    __builtin_prefetch(&agents[soon.sample].cell);
    __builtin_prefetch(phases.data() + soon.sample * phase_count);
    const auto [cell, origin, order, sample] = rows[row];
    by_id[order].row = row_of_sample_[sample] = row;
    add_agent(agents[sample], std::span(phases).subspan(sample * phase_count, phase_count),
              posts.subspan(sample * post_count, post_count), origin, step);
  }
  merge_moves(step.moves);

  first_step_ = false;
  previous_by_id_ = std::move(by_id);
  previous_cells_ = step.cells;
  previous_cell_of_row_ = step.agents.cell;
  return step;
}

}  // namespace ballast
