#include "sim/studies/tune/search.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <numbers>
#include <numeric>

#include "balance/partition_cost.hpp"

namespace ballast {
namespace {

/// The model is of log(makespan / best - 1 + this), so that hopeless cases do not drown the close ones.
constexpr double closeness_fraction = 0.03;
/// The share of the variance that is the luck of single partitions.
constexpr double luck = 0.03;
/// How far patience, grid size and tolerance must change, as logarithms, for a run to be a different one.
constexpr std::array<double, 3> scales{2, 1.2, 2.5};

struct Spot {
  std::string_view balancer;
  std::string_view family;
  std::array<double, 3> place;
};

std::string_view family_of(std::string_view balancer) {
  if (is_geometric(balancer)) return "geometric";
  return balancer.substr(0, balancer.find('-'));
}

Spot spot_of(const Trial& trial) {
  // Below a hundredth, a fraction is as good as 0.
  return {trial.balancer,
          family_of(trial.balancer),
          {std::log(trial.patience + 0.01) / scales[0], std::log(trial.grid_size) / scales[1],
           std::log(trial.tolerance_fraction + 0.01) / scales[2]}};
}

double squared_distance(const Spot& a, const Spot& b) {
  double sum = 0;
  for (std::size_t axis = 0; axis < a.place.size(); ++axis) sum += std::pow(a.place[axis] - b.place[axis], 2);
  return sum;
}

/// Matern 3/2 over the numbers. Balancers react alike to them, and the more so within a family.
double covariance(const Spot& a, const Spot& b) {
  const double reach = std::sqrt(3 * squared_distance(a, b));
  const double near = (1 + reach) * std::exp(-reach);
  const double kin = a.balancer == b.balancer ? 1 : (a.family == b.family ? 0.7 : 0);
  return 0.25 * near + 0.25 * kin + 0.5 * kin * near;
}

/// A Gaussian process over a fixed set of spots, which takes in one value at a time.
class Belief {
 public:
  explicit Belief(std::span<const Trial> trials) : means_(trials.size()), variances_(trials.size(), 1) {
    std::ranges::transform(trials, std::back_inserter(spots_), spot_of);
  }

  [[nodiscard]] double mean(std::size_t spot) const { return means_[spot]; }

  /// Adds a column to the Cholesky factor of the covariances with all spots.
  void learn(std::size_t spot, double value) {
    const double deviation = std::sqrt(variances_[spot] + luck);
    const double surprise = (value - means_[spot]) / deviation;
    std::vector<double> column(spots_.size());
    for (std::size_t i = 0; i < column.size(); ++i) column[i] = covariance(spots_[i], spots_[spot]);
    for (const std::vector<double>& earlier : columns_) {
      for (std::size_t i = 0; i < column.size(); ++i) column[i] -= earlier[i] * earlier[spot];
    }
    for (std::size_t i = 0; i < column.size(); ++i) {
      column[i] /= deviation;
      means_[i] += column[i] * surprise;
      variances_[i] = std::max(0.0, variances_[i] - column[i] * column[i]);
    }
    columns_.push_back(std::move(column));
  }

  [[nodiscard]] double expected_improvement(std::size_t spot, double best) const {
    const double deviation = std::sqrt(variances_[spot] + luck);
    const double lead = (best - means_[spot]) / deviation;
    return deviation * (lead * std::erfc(-lead / std::numbers::sqrt2) / 2 +
                        std::exp(-lead * lead / 2) / std::sqrt(2 * std::numbers::pi));
  }

 private:
  std::vector<Spot> spots_;
  std::vector<double> means_;
  std::vector<double> variances_;
  std::vector<std::vector<double>> columns_;
};

/// The known trials' values, with a mean of 0 and a variance of 1.
std::map<std::size_t, double> scores_of(std::span<const Trial> trials) {
  double best_s = HUGE_VAL;
  for (const Trial& trial : trials) best_s = std::min(best_s, trial.makespan_s.value_or(HUGE_VAL));
  std::map<std::size_t, double> scores;
  double sum = 0;
  double squares = 0;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const std::optional<double> makespan_s = trials[i].makespan_s;
    if (!makespan_s) continue;
    const double excess = *makespan_s > best_s ? std::min(*makespan_s / best_s - 1, 1.0) : 0;
    sum += scores[i] = std::log(excess + closeness_fraction);
    squares += scores[i] * scores[i];
  }
  const double mean = sum / static_cast<double>(scores.size());
  const double deviation =
      std::sqrt(std::max(1e-12, squares / static_cast<double>(scores.size()) - mean * mean));
  for (auto& [trial, score] : scores) score = (score - mean) / deviation;
  return scores;
}

}  // namespace

std::vector<std::size_t> first_trials(std::span<const Trial> trials) {
  Spot middle{};
  for (const Trial& trial : trials) {
    for (std::size_t axis = 0; axis < middle.place.size(); ++axis)
      middle.place[axis] += spot_of(trial).place[axis] / static_cast<double>(trials.size());
  }
  std::vector<std::size_t> first;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    const auto same =
        std::ranges::find(first, trials[i].balancer, [&](std::size_t one) { return trials[one].balancer; });
    if (same == first.end()) {
      first.push_back(i);
    } else if (squared_distance(spot_of(trials[i]), middle) <
               squared_distance(spot_of(trials[*same]), middle)) {
      *same = i;
    }
  }
  std::stable_partition(first.begin(), first.end(),
                        [&](std::size_t one) { return !is_phg(trials[one].balancer); });
  return first;
}

std::optional<std::size_t> next_trial(std::span<const Trial> trials) {
  Belief belief(trials);
  double best = HUGE_VAL;
  for (const auto& [trial, score] : scores_of(trials)) {
    belief.learn(trial, score);
    best = std::min(best, score);
  }
  if (std::isinf(best)) return std::nullopt;
  std::vector<std::size_t> open;
  for (std::size_t i = 0; i < trials.size(); ++i) {
    if (trials[i].makespan_s) continue;
    // Taking one that is under way to turn out as expected sends the choice elsewhere.
    trials[i].started ? belief.learn(i, belief.mean(i)) : open.push_back(i);
  }
  if (open.empty()) return std::nullopt;
  return *std::ranges::max_element(
      open, {}, [&](std::size_t trial) { return belief.expected_improvement(trial, best); });
}

}  // namespace ballast
