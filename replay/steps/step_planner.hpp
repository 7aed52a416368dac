#pragma once

// From who holds what to what a step does.

#include "replay/placement/start.hpp"
#include "replay/steps/phases.hpp"
#include "replay/steps/placer.hpp"
#include "replay/steps/tiled_domain.hpp"

namespace ballast {

/// Turns a trace and a policy into the stages that an engine would go through. A copy carries on from the
/// same placement, so a search can try both ways at a step.
class StepPlanner {
 public:
  /// The window is on the first step.
  StepPlanner(const Policy& policy, StepWindow& window, Placer& placer);

  /// If so, a step's last two stages are the load exchange, and it brings the trigger its loads.
  [[nodiscard]] bool ends_in_load_exchange() const { return ends_in_load_exchange_; }
  /// Otherwise this comes before a step at which the trigger looks.
  [[nodiscard]] std::vector<Stage> share_loads();
  /// Once for each step that the window comes to. `compute_s` is what each rank took in the step before.
  [[nodiscard]] PlannedStep plan(bool rebalances, std::span<const double> compute_s, bool with_tiles = false);

  /// The shape of the geometric start.
  [[nodiscard]] const Block& blocks() const { return owners_.blocks().blocks(); }
  /// For each rank, in the step that was planned last and after it.
  [[nodiscard]] const std::vector<double>& agents_before() const { return agents_before_; }
  [[nodiscard]] std::vector<double> agents_now() const;
  /// What each rank would compute for in the window's step, without a rebalance or the reading of boards.
  [[nodiscard]] std::vector<double> coming_compute_s() const;

 private:
  /// The first step's cells and their ranks.
  struct Homes {
    std::vector<CellId> cells;
    Placement placement;
  };

  StepPlanner(const Policy& policy, StepWindow& window, Placer& placer, const Start& start);
  [[nodiscard]] Holdings hold_first(const Start& start);

  void rebalance(std::span<const double> compute_s, PlannedStep& planned);
  void rebalance_tiles(TiledDomain& tiles, PlannedStep& planned);
  void rebalance_cells(PlannedStep& planned);
  void rebalance_agents(std::span<const double> compute_s, PlannedStep& planned);
  [[nodiscard]] Placement partition(const Hypergraph& graph, const Placement& current,
                                    std::span<const std::size_t> sums, PlannedStep& planned);
  void migrate(MigrationPlan plan, PlannedStep& planned);
  void look_up_moved(const Placement& before, const Placement& now, PlannedStep& planned);

  /// Where the step stands for many, appends all but the last of them.
  void spread_over_span(std::vector<Stage> row, PlannedStep& planned) const;
  /// The steps in which a row of stages comes round, with the collectives that are frequent.
  [[nodiscard]] std::uint64_t cycle_steps() const;
  /// How often something that comes every so many steps does so in the window's step.
  [[nodiscard]] std::uint64_t times_in_span(std::uint64_t every_steps) const;
  void append_hand_over(Phases& phases, const Holdings& upcoming, std::size_t first_phase_stage,
                        std::vector<double>& load_exchange, std::vector<Stage>& stages);
  void append_step_end(Phases& phases, std::size_t first_phase_stage, std::vector<Stage>& stages);
  void add_heads(std::vector<Stage>& stages) const;

  const Policy* policy_;
  StepWindow* window_;
  const EngineDescription* engine_;
  Placer* placer_;
  std::size_t ranks_;
  bool ends_in_load_exchange_;
  Owners owners_;
  /// It takes the place of `owners_`, until a balancer that knows only cells has had its say.
  std::optional<TiledDomain> tiles_;
  /// Between steps, these are for the one to come.
  Holdings holdings_;
  Contacts contacts_;
  std::shared_ptr<const Homes> homes_;
  std::vector<Message> late_hand_over_;
  std::vector<double> agents_before_;
  std::vector<BoardTotals> boards_;
  /// Steps of the simulation.
  std::uint64_t steps_done_ = 0;
  std::size_t steps_since_placing_ = 0;
};

}  // namespace ballast
