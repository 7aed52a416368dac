#pragma once

#include "balance/balancer.hpp"
#include "replay/inner_mpi/inner_ranks.hpp"
#include "replay/network/link_calendar.hpp"
#include "replay/network/machine.hpp"
#include "replay/scenario.hpp"
#include "replay/step_window.hpp"
#include "support/shared_cache.hpp"
#include "traces/step.hpp"

namespace ballast {

/// Runs a replay's balancer, and says how long a live run would have taken over it.
class Partitioner {
 public:
  struct Result {
    Placement placement;
    double duration_s = 0;
  };

  /// A call that another replay has made already is answered from `answers`.
  Partitioner(const Scenario& scenario, const StepWindow& window, Machine& machine, SharedCache& answers);

  [[nodiscard]] const BalancerOptions& options() const { return options_; }
  [[nodiscard]] Placement place_first(const Header& header, const Step& first);
  /// `sums` are the lengths of the lists that the ranks add up before they call the balancer.
  [[nodiscard]] Result place(const Hypergraph& graph, const Placement& current, std::size_t lifetime_steps,
                             std::span<const std::size_t> sums);

 private:
  /// The duration is that of the messages alone.
  [[nodiscard]] Result run_balancer(const Hypergraph& graph, const Placement& current,
                                    std::size_t lifetime_steps, std::span<const std::size_t> sums);
  [[nodiscard]] double arrival_s(Rank from, Rank to, double bytes, double start_s);

  const Scenario& scenario_;
  Machine& machine_;
  SharedCache& answers_;
  bool parallel_;
  BalancerOptions options_;
  /// All that an answer depends on, but for the arguments of the call.
  std::string circumstances_;
  /// For each host, during one call.
  std::vector<LinkCalendar> uplinks_;
  std::vector<LinkCalendar> downlinks_;
  InnerRanks inner_ranks_;
  /// One for each inner rank, made on first use.
  std::vector<std::unique_ptr<Balancer>> balancers_;
};

}  // namespace ballast
