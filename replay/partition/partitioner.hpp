#pragma once

// A balancer on all ranks, within one process.

#include "replay/partition/inner_mpi/inner_ranks.hpp"
#include "replay/steps/placer.hpp"
#include "replay/steps/step_window.hpp"
#include "replay/timing/network/machine.hpp"
#include "replay/timing/target.hpp"
#include "support/shared_cache.hpp"
#include "traces/step.hpp"

namespace ballast {

/// Runs a replay's balancer, and says how long a live run would have taken over it.
class Partitioner : public Placer {
 public:
  /// A call that another replay has made already is answered from `answers`.
  Partitioner(const Target& target, const Policy& policy, bool parallel, const StepWindow& window,
              Machine& machine, SharedCache& answers);

  [[nodiscard]] const BalancerOptions& options() const override { return options_; }
  [[nodiscard]] Placement place_first(const Header& header, const Step& first) override;
  [[nodiscard]] Result place(const Hypergraph& graph, const Placement& current, std::size_t lifetime_steps,
                             std::span<const std::size_t> sums) override;

 private:
  [[nodiscard]] Result run_balancer(const Hypergraph& graph, const Placement& current,
                                    std::size_t lifetime_steps, std::span<const std::size_t> sums);

  const Target& target_;
  const Policy& policy_;
  /// With the engine that reads it.
  std::string trace_name_;
  Machine& machine_;
  SharedCache& answers_;
  bool parallel_;
  BalancerOptions options_;
  /// All that an answer depends on, but for the arguments of the call.
  std::string circumstances_;
  InnerRanks inner_ranks_;
  /// One for each inner rank, made on first use.
  std::vector<std::unique_ptr<Balancer>> balancers_;
};

}  // namespace ballast
