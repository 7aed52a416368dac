#pragma once

// What a plan says to whoever signs.

#include "sim/output/answer.hpp"
#include "sim/studies/plan/planning.hpp"

namespace ballast {

/// The fewest nodes that meet a deadline on one cluster, each way.
struct Needs {
  Needs(const Planning& planning, const Sizing& sizing, const Goal& goal);

  /// Over the baseline in its best blocks. Nothing if either way never meets the deadline.
  [[nodiscard]] std::optional<long> nodes_saved() const;

  const Offer* baseline = nullptr;
  const Offer* balanced = nullptr;
  /// If it needs fewer nodes than the baseline.
  const Recut* recut = nullptr;
};

class PlanAdvice {
 public:
  PlanAdvice(const Planning& planning, std::string currency)
      : planning_(planning), currency_(std::move(currency)) {}

  /// One line.
  [[nodiscard]] std::string recommendation() const;
  /// On the best, and how the recommendation differs from it.
  [[nodiscard]] std::string reasons() const;
  /// What the recommendation would cost more without balancing: `cost` and `text`.
  [[nodiscard]] Json saving() const;

 private:
  [[nodiscard]] std::string in_words(const Pick& pick) const;
  [[nodiscard]] std::string why_nothing() const;
  [[nodiscard]] std::string nodes_that_balancing_saves(const Pick& pick) const;

  const Planning& planning_;
  std::string currency_;
};

}  // namespace ballast
