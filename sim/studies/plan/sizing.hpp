#pragma once

// How many nodes of a cluster a goal needs.

#include <algorithm>
#include <map>

#include "replay/jobs/replay_pool.hpp"
#include "replay/platform/cluster_file.hpp"

namespace ballast {

/// One of the two, or both.
struct Goal {
  std::optional<double> deadline_s;
  std::optional<double> budget;

  /// Whether the deadline must hold at the slow end of the range.
  bool is_sure = false;
};

/// One size of a cluster, run one way.
struct Offer {
  std::size_t nodes = 0;
  std::size_t ranks = 0;
  std::size_t cores = 0;
  bool balanced = false;
  Figures::Totals run;
  /// The ideal makespan over the makespan.
  double efficiency = 0;
  /// If the cluster has a price.
  std::optional<Cost> cost;
  bool fits = true;
  /// Of both runs at this size.
  Uncertainty uncertainty;

  [[nodiscard]] double makespan_s() const { return run.summary.makespan_s; }
  [[nodiscard]] const Range& likely_s() const {
    return balanced ? uncertainty.makespan_s : uncertainty.baseline_makespan_s;
  }
  [[nodiscard]] double time_s(const Goal& goal) const {
    return goal.is_sure ? likely_s().high : makespan_s();
  }
  [[nodiscard]] bool meets(const Goal& goal) const;
};

/// The search for the right size of one cluster. Makespans do not fall evenly with size, so it does not
/// bisect: it doubles, and then goes through the sizes below the first that was enough.
class Sizing {
 public:
  /// `hosts` are those that can be had, in order. With `listed` sizes it tries those alone.
  Sizing(const Header& header, Candidate candidate, std::vector<UsedHost> hosts,
         std::vector<std::size_t> listed);

  /// Submits the sizes that are worth trying next. False if there are none. `flops` is work that no
  /// placement can save, so a size that cannot do it by the deadline is not tried.
  bool advance(const Scenario& scenario, const Goal& goal, double flops, ReplayPool& pool);

  [[nodiscard]] Scenario at_size(Scenario scenario, std::size_t nodes) const;
  [[nodiscard]] Offer offer_of(const Scenario& scenario, const Figures& run,
                               const Uncertainty& uncertainty) const;
  /// Those that the user asked for, of those that can be had.
  [[nodiscard]] std::size_t listed_sizes() const {
    return std::ranges::count_if(listed_, [&](std::size_t nodes) { return nodes <= hosts_.size(); });
  }
  [[nodiscard]] std::size_t sizes_done() const { return offers_.size() + failures_.size(); }
  [[nodiscard]] const Candidate& candidate() const { return candidate_; }
  [[nodiscard]] std::size_t most_nodes() const { return hosts_.size(); }
  /// By size: without balancing, and with it.
  [[nodiscard]] const std::map<std::size_t, std::array<Offer, 2>>& offers() const { return offers_; }
  [[nodiscard]] const std::map<std::size_t, Figures>& failures() const { return failures_; }
  /// The smallest that meets the goal, if any does.
  [[nodiscard]] const Offer* smallest(const Goal& goal, bool balanced) const;

 private:
  [[nodiscard]] const Offer* quickest_for(const Goal& goal, bool balanced) const;
  [[nodiscard]] bool tried(std::size_t nodes) const {
    return offers_.contains(nodes) || failures_.contains(nodes);
  }
  [[nodiscard]] std::size_t affordable_nodes(const Goal& goal) const;
  [[nodiscard]] std::size_t next_doubling(const Goal& goal) const;
  /// The least untried size that could beat what is known, or 0.
  [[nodiscard]] std::size_t next_between(const Goal& goal, double flops, bool balanced) const;
  void submit(const Scenario& scenario, ReplayPool& pool);
  /// A baseline alone is quick to replay, and most of those that are tried are too slow to be of interest.
  void scout(const Scenario& balanced, ReplayPool& pool);

  const Header* header_;
  Candidate candidate_;
  std::vector<UsedHost> hosts_;
  std::vector<std::size_t> listed_;
  std::map<std::size_t, std::array<Offer, 2>> offers_;
  std::map<std::size_t, Figures> failures_;
  /// By size, a baseline alone.
  std::map<std::size_t, std::optional<Offer>> scouted_;
};

}  // namespace ballast
