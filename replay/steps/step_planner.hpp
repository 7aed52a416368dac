#pragma once

// From who holds what to what a step does.

#include "replay/placement/domain_view.hpp"
#include "replay/placement/owners.hpp"
#include "replay/steps/placer.hpp"
#include "replay/steps/step_window.hpp"
#include "replay/steps/traffic.hpp"

namespace ballast {

/// The stages of a step, and all of its records but the times.
struct PlannedStep {
  std::vector<Stage> stages;
  StepRecord record;
  std::vector<RankRecord> ranks;
  /// If they were asked for.
  std::vector<Tile> tiles;
};

/// Turns a trace and a policy into the stages that the live engine would go through. A copy carries on from
/// the same placement, so a search can try both ways at a step.
class StepPlanner {
 public:
  /// The window is on the first step.
  StepPlanner(const Policy& policy, StepWindow& window, Placer& placer);

  /// Once for each step that the window comes to. `compute_s` is what each rank took in the step before.
  [[nodiscard]] PlannedStep plan(bool rebalances, std::span<const double> compute_s, bool with_tiles = false);

  /// For each rank, in the step that was planned last and after it.
  [[nodiscard]] const std::vector<double>& agents_before() const { return agents_before_; }
  [[nodiscard]] std::vector<double> agents_now() const;
  /// What each rank would compute for in the window's step, without a rebalance or the reading of boards.
  [[nodiscard]] std::vector<double> coming_compute_s() const;

 private:
  using Neighbourhoods = std::map<std::int32_t, Neighbourhood>;

  void rebalance_cells(PlannedStep& planned);
  void rebalance_agents(std::span<const double> compute_s, PlannedStep& planned);
  [[nodiscard]] Placement partition(const Hypergraph& graph, const Placement& current,
                                    std::span<const std::size_t> sums, PlannedStep& planned);

  const Neighbourhood& neighbourhood(std::int32_t reach, Neighbourhoods& known) const;
  std::vector<Message> use_board(std::size_t board, const LoadTable& loads, Neighbourhoods& near,
                                 std::vector<Stage>& phases, PlannedStep& planned);
  void append_phases(Neighbourhoods& near, PlannedStep& planned);
  /// Where the step stands for many, adds the others before its own phases. Returns where those now start.
  std::size_t spread_over_span(std::size_t first_phase_stage, PlannedStep& planned) const;
  void append_step_end(Neighbourhoods& near, std::size_t first_phase_stage, std::vector<Stage>& stages);

  const Policy* policy_;
  StepWindow* window_;
  Placer* placer_;
  std::size_t ranks_;
  Owners owners_;
  /// Between steps, these are for the one to come.
  Holdings holdings_;
  std::vector<Message> late_hand_over_;
  std::vector<double> agents_before_;
  std::vector<BoardTotals> boards_;
  /// Steps of the simulation.
  std::size_t steps_since_placing_ = 0;
};

}  // namespace ballast
