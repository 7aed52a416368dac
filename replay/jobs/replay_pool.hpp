#pragma once

// The many replays of a study.

#include <list>
#include <map>

#include "replay/jobs/child_replay.hpp"
#include "replay/range/uncertainty.hpp"

namespace ballast {

/// A replay's totals, or why there are none.
struct Figures {
  struct Totals {
    RunSummary summary;
    double ideal_makespan_s = 0;
    /// If it was asked for, and the hosts say what they draw.
    std::optional<double> energy_j;
    ReplayFacts facts;

    [[nodiscard]] RunFigures figures() const { return {summary, facts}; }
  };

  Totals totals;
  /// Only from `ReplayPool::start`.
  std::vector<double> step_end_s;
  /// Empty unless the replay failed.
  std::string error;
  /// The error lies in the input, so it would come again.
  bool input_fault = false;
  /// The steps that begin with a rebalance. Only from `ReplayPool::start`.
  std::vector<std::size_t> schedule;

  [[nodiscard]] double makespan_s() const { return totals.summary.makespan_s; }
  /// Throws the error, if there is one.
  void require() const;
};

/// The same for policies that differ at most in their threshold, or in keys that cannot change a run.
[[nodiscard]] std::string family_of_policy(const Policy& policy);

/// Runs many replays, one on each core. A run that it has seen is not made again, even if it is asked for
/// under another threshold or with other keys that cannot change it.
class ReplayPool {
 public:
  using Done = std::function<void(const Figures&)>;
  /// The uncertainty means nothing if either has an error.
  using BothDone = std::function<void(const Figures& baseline, const Figures& balanced, const Uncertainty&)>;

  struct Options {
    /// 0 for all.
    std::size_t cores = 0;
    bool meters_energy = false;
    /// Called many times a second.
    std::function<void()> while_waiting;
    /// What an earlier command found for a run, and where this one keeps what it finds. The key leaves out
    /// what the trace holds.
    std::function<std::optional<Figures::Totals>(const std::string& key)> recall;
    std::function<void(const std::string& key, const Figures::Totals&)> keep;
  };

  explicit ReplayPool(Options options);

  /// Returns once the replay is under way. This call, a later one or `finish` calls `done`.
  void submit(Scenario scenario, Done done);

  void submit_with_baseline(const Scenario& scenario, const Header& header, BothDone done);
  /// Like `submit`, but it neither takes another replay's figures nor gives them its own.
  void start(Scenario scenario, const Allowance& allowance, Done done);
  void wait_until(const std::function<bool()>& is_over);
  void finish() {
    wait_until([&] { return running_.empty(); });
  }

  [[nodiscard]] std::size_t cores() const { return options_.cores; }
  [[nodiscard]] std::size_t replays() const { return replays_; }
  [[nodiscard]] std::size_t shared_partitions() const { return commons_.partitions.hits(); }

 private:
  struct Running {
    Running(std::string its_family, double threshold, const std::function<std::string()>& work)
        : family(std::move(its_family)), threshold_fraction(threshold), child(work) {}
    /// Empty if its figures are not shared.
    std::string family;
    double threshold_fraction;
    std::vector<Done> listeners;
    ChildProcess child;
  };

  [[nodiscard]] const Figures* known(const Scenario& scenario) const;
  void wait_for_a_core() {
    wait_until([&] { return running_.size() < options_.cores; });
  }
  void launch(const Scenario& scenario, const Allowance& allowance, const std::string& family, Done done);

  Options options_;
  ReplayCommons commons_;
  std::list<Running> running_;
  /// By family, which is everything but the threshold.
  std::multimap<std::string, Figures> finished_;
  std::size_t replays_ = 0;
};

}  // namespace ballast
