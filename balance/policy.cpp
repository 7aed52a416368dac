#include "balance/policy.hpp"

#include <fmt/format.h>

#include <set>

#include "balance/balancer.hpp"
#include "balance/central/plugin.hpp"
#include "balance/partition_cost.hpp"
#include "balance/trigger.hpp"
#include "support/choice.hpp"
#include "support/json.hpp"
#include "support/numbers.hpp"

namespace ballast {
namespace {

constexpr std::array<Choice<InitialPlacement>, 4> placements{{{"geometric", InitialPlacement::geometric},
                                                              {"round-robin", InitialPlacement::round_robin},
                                                              {"phg", InitialPlacement::phg},
                                                              {"recorded", InitialPlacement::recorded}}};
constexpr std::array<Choice<Ownership>, 2> ownerships{
    {{"cell", Ownership::cell}, {"agent", Ownership::agent}}};
constexpr std::array<Choice<Delivery>, 3> deliveries{{{"filtered", Delivery::filtered},
                                                      {"broadcast", Delivery::broadcast},
                                                      {"to-readers", Delivery::to_readers}}};

double number(const Setting& setting, const Bounds& bounds) {
  return read_number(setting.key, setting.value, bounds, setting.source);
}

std::size_t whole(const Setting& setting, double least, double most) {
  return static_cast<std::size_t>(number(setting, {least, most, true}));
}

template <class Table>
const auto& chosen(const Table& table, std::string_view kind, const Setting& setting) {
  return choose(table, kind, setting.value, setting.source);
}

std::vector<std::size_t> rank_grid(const Setting& setting) {
  const std::string text = canonical_name(setting.value);
  std::vector<std::size_t> blocks;
  for (const std::string_view part : split(text, 'x')) {
    const double count = parse_number(part).value_or(0);
    if (count < 1 || count > most_ranks || count != std::floor(count) || blocks.size() == 3) {
      throw InputError(setting.source, fmt::format("rank_grid is {}", quote(setting.value)),
                       "give the blocks on each axis, as in 4x2 or 4x4x2");
    }
    blocks.push_back(static_cast<std::size_t>(count));
  }
  return blocks;
}

std::vector<std::size_t> schedule(const Setting& setting) {
  std::string text = setting.value;
  std::ranges::replace(text, ',', ' ');
  std::set<std::size_t> steps;
  for (const std::string_view step : split(text, ' ')) {
    if (!step.empty()) steps.insert(whole({setting.key, std::string(step), setting.source}, 0, 1e9));
  }
  return {steps.begin(), steps.end()};
}

std::string balancer(const Setting& setting) {
  if (!names_plugin(setting.value)) return std::string(chosen(balancer_kinds(), "balancer", setting).name);
  std::string path = std::filesystem::absolute(path_in(setting)).lexically_normal();
  static_cast<void>(Plugin(path, setting.source));
  return path;
}

template <class Table>
std::string describe(const Table& kinds) {
  std::string text;
  for (const auto& kind : kinds) text += fmt::format("\n  {}: {}", kind.name, kind.summary);
  return text;
}

struct Key {
  std::string name;
  std::string value_name;
  std::string help;
  void (*set)(Policy&, const Setting&);
};

std::vector<Key> keys() {
  return {
      {"initial_placement", "START",
       "recorded (default, where the trace has its ranks), geometric (default otherwise), round-robin or "
       "phg",
       [](Policy& policy, const Setting& given) {
         policy.initial_placement = chosen(placements, "initial placement", given).value;
       }},
      {"rank_grid", "XxY", "Blocks on each axis for the geometric start, as in 4x2",
       [](Policy& policy, const Setting& given) { policy.rank_grid = rank_grid(given); }},
      {"balancer", "NAME",
       "How to balance (default phg): the path of a plug-in, or" + describe(balancer_kinds()),
       [](Policy& policy, const Setting& given) { policy.balancer = balancer(given); }},
      {"trigger", "NAME", "When to balance (default threshold)" + describe(trigger_kinds()),
       [](Policy& policy, const Setting& given) {
         policy.trigger = chosen(trigger_kinds(), "trigger", given).name;
       }},
      {"threshold", "FRACTION",
       "How far from the mean a rank's time must be to fire the trigger, as 0.15 (default) or 15%",
       [](Policy& policy, const Setting& given) {
         policy.threshold_fraction = number(given, {0, 1e9});
       }},
      {"period", "STEPS", "Steps between periodic rebalances (default 10)",
       [](Policy& policy, const Setting& given) { policy.period_steps = whole(given, 1, 1e9); }},
      {"warmup", "STEPS", "Steps at the start in which the trigger does not fire (default 0)",
       [](Policy& policy, const Setting& given) { policy.warmup_steps = whole(given, 0, 1e9); }},
      {"schedule", "STEPS", "Steps that begin with a rebalance, for --trigger schedule, as in 5,20,60",
       [](Policy& policy, const Setting& given) { policy.schedule = schedule(given); }},
      {"grid_size", "LENGTH", "Side of the cells that are balanced (default: as recorded)",
       [](Policy& policy, const Setting& given) {
         policy.grid_size = number(given, {1e-30, 1e30});
       }},
      {"tolerance", "FRACTION", "How far over the mean the balancer may leave a rank's work (default 0.05)",
       [](Policy& policy, const Setting& given) {
         policy.tolerance_fraction = number(given, {0, 1});
       }},
      {"ownership", "KIND",
       "cell: agents follow their cell; agent: they stay until a rebalance (default: the engine's)",
       [](Policy& policy, const Setting& given) {
         policy.ownership = chosen(ownerships, "ownership", given).value;
       }},
      {"messages", "MODE",
       "filtered: to the ranks in range; to-readers: to all that read the board; broadcast: to "
       "all (default: the engine's)",
       [](Policy& policy, const Setting& given) {
         policy.messages = chosen(deliveries, "delivery", given).value;
       }},
      {"data_aware", "", "Send only the fields of a FLAME model's messages that are read",
       [](Policy& policy, const Setting& given) {
         policy.data_aware = chosen(truths, "truth value", given).value;
       }},
      {"seed", "N", "Seed of the balancer (default 1)",
       [](Policy& policy, const Setting& given) { policy.seed = whole(given, 0, UINT32_MAX); }},
  };
}

}  // namespace

Policy Policy::baseline() const {
  Policy never = *this;
  never.trigger = "never";
  return never;
}

bool Policy::balances_by_chance() const {
  return can_rebalance() && (is_phg(balancer) || balancer == "graph" || names_plugin(balancer));
}

Policy Policy::essence() const {
  const Policy usual;
  Policy kept = *this;
  if (!can_rebalance()) {
    kept.balancer = "none";
    kept.trigger = "never";
  }
  if (!kept.has_threshold()) kept.threshold_fraction = usual.threshold_fraction;
  if (kept.trigger != "periodic") kept.period_steps = usual.period_steps;
  if (kept.trigger != "schedule") kept.schedule.clear();
  if (kept.trigger == "never") kept.warmup_steps = usual.warmup_steps;
  if (initial_placement != InitialPlacement::phg) {
    if (!balancer_kind(kept.balancer).uses_tolerance) kept.tolerance_fraction = usual.tolerance_fraction;
    if (!can_rebalance()) kept.seed = usual.seed;
  }
  return kept;
}

std::vector<PolicyKey> policy_keys() {
  std::vector<PolicyKey> described;
  for (const Key& key : keys()) described.push_back({key.name, key.value_name, key.help});
  return described;
}

Policy policy_from(std::span<const Setting> settings) {
  const std::vector<Key> known = keys();
  Policy policy;
  for (const Setting& setting : settings)
    choose(known, "policy key", setting.key, setting.source).set(policy, setting);
  if (policy.initial_placement == InitialPlacement::round_robin ||
      balancer_kind(policy.balancer).sight == Sight::agents)
    policy.ownership = Ownership::agent;
  return policy;
}

std::string delivery_name(Delivery delivery) { return name_of(deliveries, delivery); }

Json policy_to_json(const Policy& policy) {
  return {{"initial_placement", name_of(placements, policy.initial_placement)},
          {"rank_grid",
           policy.rank_grid.empty() ? Json() : Json(fmt::format("{}", fmt::join(policy.rank_grid, "x")))},
          {"balancer", policy.balancer},
          {"trigger", policy.trigger},
          {"threshold", policy.threshold_fraction},
          {"period", policy.period_steps},
          {"warmup", policy.warmup_steps},
          {"schedule",
           policy.schedule.empty() ? Json() : Json(fmt::format("{}", fmt::join(policy.schedule, " ")))},
          {"grid_size", policy.grid_size ? Json(*policy.grid_size) : Json()},
          {"tolerance", policy.tolerance_fraction},
          {"ownership", name_of(ownerships, policy.ownership)},
          {"messages", delivery_name(policy.messages)},
          {"data_aware", policy.data_aware},
          {"seed", policy.seed}};
}

}  // namespace ballast
