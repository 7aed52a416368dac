#include "replay/range/uncertainty.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace ballast {
namespace {

double seconds_in(RunFigures run, unsigned parts) {
  const TimeSplit& time = run.summary.time;
  const double partitioning_s = std::min(run.facts.partitioning_s, time.rebalance_s());
  const double packing_s = std::min(run.facts.packing_s, time.rebalance_s() - partitioning_s);
  const auto if_in = [=](unsigned one, double seconds) { return (parts & one) != 0 ? seconds : 0; };
  return if_in(part::work, time[Activity::compute] + time[Activity::idle]) +
         if_in(part::messages, time[Activity::communication]) +
         if_in(part::rebalance_messages, time.rebalance_s() - partitioning_s - packing_s) +
         if_in(part::partitioning, partitioning_s) + if_in(part::packing, packing_s);
}

/// The logarithm of the factor by which the makespan changes.
double stretch(RunFigures run, unsigned parts, double factor) {
  const double makespan_s = seconds_in(run, part::all);
  return makespan_s > 0 ? std::log1p((factor - 1) * seconds_in(run, parts) / makespan_s) : 0;
}

/// How far a logarithm may lie each way. Independent doubts add up in squares.
struct Spread {
  double down = 0;
  double up = 0;

  void add(double one_end, double other_end) {
    down = std::hypot(down, std::min({0.0, one_end, other_end}));
    up = std::hypot(up, std::max({0.0, one_end, other_end}));
  }
  [[nodiscard]] Range around(double value) const { return {value * std::exp(-down), value * std::exp(up)}; }
};

/// What the two ends of a doubt do to the logarithms of the two makespans.
struct Effect {
  std::string source;
  std::string remedy;
  std::array<double, 2> baseline{};
  std::array<double, 2> balanced{};
  std::array<double, 2> ratio{baseline[0] - balanced[0], baseline[1] - balanced[1]};
};

struct Spreads {
  Spread baseline;
  Spread balanced;
  /// Of the baseline's makespan over the balanced one.
  Spread ratio;

  void add(const Effect& effect) {
    baseline.add(effect.baseline[0], effect.baseline[1]);
    balanced.add(effect.balanced[0], effect.balanced[1]);
    ratio.add(effect.ratio[0], effect.ratio[1]);
  }
  [[nodiscard]] Ranges around(double baseline_s, double balanced_s) const {
    const Range yardstick_s = ratio.around(baseline_s);
    return {baseline.around(baseline_s),
            balanced.around(balanced_s),
            {gain_of(yardstick_s.low, balanced_s), gain_of(yardstick_s.high, balanced_s)}};
  }
};

Effect effect_of_seeds(std::span<const SeedResult> seeds, double baseline_s, double balanced_s) {
  const auto ends = [&](auto logarithm) {
    const auto [least, most] = std::ranges::minmax(seeds, {}, logarithm);
    return std::array{logarithm(least), logarithm(most)};
  };
  const auto of_baseline = [=](const SeedResult& one) {
    return std::log(one.baseline_makespan_s / baseline_s);
  };
  const auto of_balanced = [=](const SeedResult& one) { return std::log(one.makespan_s / balanced_s); };
  return {seed_source, "run your code with several seeds, and keep the best", ends(of_baseline),
          ends(of_balanced),
          ends([&](const SeedResult& one) { return of_baseline(one) - of_balanced(one); })};
}

std::vector<Effect> effects_of(std::span<const Doubt> doubts, RunFigures baseline, RunFigures balanced,
                               bool differ) {
  std::vector<Effect> effects;
  for (const Doubt& doubt : doubts) {
    const auto ends = [&](RunFigures run) {
      return std::array{stretch(run, doubt.parts, doubt.least), stretch(run, doubt.parts, doubt.most)};
    };
    if (doubt.reach == Doubt::Reach::both_alike || (!differ && doubt.reach == Doubt::Reach::each_apart)) {
      effects.push_back({doubt.source, doubt.remedy, ends(baseline), ends(balanced)});
    } else if (differ) {
      effects.push_back({doubt.source, doubt.remedy, {}, ends(balanced)});
      if (doubt.reach == Doubt::Reach::each_apart)
        effects.push_back({doubt.source, doubt.remedy, ends(baseline)});
    }
  }
  return effects;
}

}  // namespace

std::string Uncertainty::best_remedy() const {
  const auto widest =
      std::ranges::max_element(sources, {}, [](const Source& one) { return one.gain.width(); });
  return widest == sources.end() ? "" : widest->remedy;
}

Uncertainty uncertainty_of(const Scenario& scenario, const Header& header, RunFigures baseline,
                           RunFigures balanced, std::span<const SeedResult> seeds) {
  const double baseline_s = baseline.summary.makespan_s;
  const double balanced_s = balanced.summary.makespan_s;
  // With no rebalance the two runs have the same placement, and so the same errors.
  std::vector<Effect> effects = effects_of(
      doubts_about(scenario, header, baseline.facts.folded || balanced.facts.folded, seeds.size() > 1),
      baseline, balanced, balanced.summary.rebalances > 0);
  if (seeds.size() > 1 && baseline_s > 0 && balanced_s > 0)
    effects.push_back(effect_of_seeds(seeds, baseline_s, balanced_s));

  const auto weight = [&](const Ranges& ranges) {
    return balanced_s > 0
               ? ranges.makespan_s.width() / balanced_s + ranges.gain.width() * baseline_s / balanced_s
               : 0;
  };
  Spreads all;
  // A source's last remedy is its foremost.
  std::map<std::string, std::pair<Spreads, std::string>> by_source;
  for (const Effect& effect : effects) {
    all.add(effect);
    by_source[effect.source].first.add(effect);
    by_source[effect.source].second = effect.remedy;
  }
  Uncertainty uncertainty{all.around(baseline_s, balanced_s)};
  for (const auto& [name, own] : by_source) {
    const Ranges ranges = own.first.around(baseline_s, balanced_s);
    if (weight(ranges) > 0) uncertainty.sources.push_back({ranges, name, own.second});
  }
  std::ranges::stable_sort(uncertainty.sources, std::greater{}, weight);
  return uncertainty;
}

double tie_factor(const Scenario& scenario, const Header& header, RunFigures yardstick) {
  Spreads all;
  for (const Effect& effect :
       effects_of(doubts_about(scenario, header, yardstick.facts.folded, false), yardstick, yardstick, true))
    all.add(effect);
  return std::exp(all.ratio.down);
}

}  // namespace ballast
