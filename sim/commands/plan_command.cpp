#include "balance/balancer.hpp"
#include "replay/scenario_settings.hpp"
#include "replay/timing/energy.hpp"
#include "sim/commands/job_array.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/plan_output.hpp"
#include "sim/output/prediction_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/setup.hpp"
#include "sim/studies/case_row.hpp"
#include "support/interrupt.hpp"
#include "support/quantities.hpp"
#include "support/value_lists.hpp"
#include "traces/summary.hpp"

namespace ballast {
namespace {

Goal goal_from(const Arguments& arguments, Currency& currency, bool is_rented) {
  Goal goal;
  if (arguments.has("deadline"))
    goal.deadline_s = read_quantity({"--deadline", arguments.text("deadline")}, time_units, {1e-9, 1e12});
  if (arguments.has("budget"))
    goal.budget = currency.amount_in({"--budget", arguments.text("budget")},
                                     is_rented ? MoneyKind::rate : MoneyKind::sum);
  if (!goal.deadline_s && !goal.budget)
    throw InputError({}, "plan needs a goal", "give --deadline SECONDS, --budget AMOUNT or both");
  return goal;
}

/// A flag that has one value for all platforms, or one for each.
std::optional<Setting> value_for_platform(const Arguments& arguments, const std::string& flag,
                                          std::size_t platform) {
  const std::vector<std::string> values = arguments.list(flag);
  const std::size_t platforms = arguments.list("platform").size();
  if (values.size() > 1 && values.size() != platforms) {
    throw InputError(
        {},
        fmt::format("{} has {} values for {}", flag_of(flag), values.size(), count_of(platforms, "platform")),
        "give one for all, or one for each");
  }
  if (values.empty()) return std::nullopt;
  return Setting{flag_of(flag), values[values.size() == 1 ? 0 : platform]};
}

/// Energy costs the same whichever cluster draws it, so one offer's lines serve all.
void price_energy(const Arguments& arguments, Currency& currency, std::vector<Candidate>& candidates,
                  std::vector<std::string>& notes) {
  std::optional<double> price;
  std::optional<double> years;
  for (const Candidate& candidate : candidates) {
    if (!price) price = candidate.pricing.kilowatt_hour;
    if (!years) years = candidate.pricing.years;
  }
  if (arguments.has("energy_price"))
    price = currency.amount_in({"--energy-price", arguments.text("energy_price")}, MoneyKind::rate);
  if (arguments.has("years")) years = years_in({"--years", arguments.text("years")});
  if (!price && !years) return;
  if (!price || !years)
    throw InputError({}, "the cost of energy needs both its price and the years of use",
                     "give --energy-price for a kWh and --years, or those keys in the offers");
  for (Candidate& candidate : candidates) {
    Pricing& pricing = candidate.pricing;
    if (pricing.hourly)
      throw InputError({}, fmt::format("{} is rented, so its energy is paid for", quote(candidate.name)),
                       "leave out --energy-price and --years");
    if (!pricing.kilowatt_hour || arguments.has("energy_price")) pricing.kilowatt_hour = price;
    if (!pricing.years || arguments.has("years")) pricing.years = years;
  }
  notes.emplace_back(
      "Costs include the energy of running this all the time for the years of use, but not that of switches "
      "or cooling.");
}

std::vector<Candidate> candidates_from(const Arguments& arguments, Currency& currency) {
  std::vector<Candidate> candidates;
  const std::vector<std::string> names = arguments.list("platform");
  for (std::size_t i = 0; i < names.size(); ++i) {
    std::vector<Candidate> more(1, {.name = names[i]});
    if (names_cluster_file(names[i])) {
      more = read_cluster_file(names[i], currency);
    } else {
      more[0].platform = read_platform(names[i]);
    }
    const std::optional<Setting> price = value_for_platform(arguments, "price", i);
    const std::optional<Setting> watts = value_for_platform(arguments, "watts", i);
    for (Candidate& candidate : more) {
      if (price && !candidate.pricing.node) candidate.pricing.node = currency.amount_in(*price);
      if (watts && candidate.wattage.empty()) candidate.wattage = wattage_of(*watts, nullptr);
      if (std::ranges::count(candidates, candidate.name, &Candidate::name) > 0)
        candidate.name += fmt::format(" ({})", candidates.size() + 1);
      candidates.push_back(std::move(candidate));
    }
  }
  return candidates;
}

void check_prices(const std::vector<Candidate>& candidates, const Goal& goal,
                  std::vector<std::string>& notes) {
  const auto priced =
      std::ranges::find_if(candidates, [](const Candidate& one) { return one.pricing.node.has_value(); });
  if (priced == candidates.end()) {
    if (goal.budget)
      throw InputError({}, "there is a budget, but no cluster has a price",
                       "add --price with the price of a node");
    notes.emplace_back(
        "No cluster has a price, so the cheapest is the one with the fewest cores; --price gives that of a "
        "node.");
    return;
  }
  for (const Candidate& candidate : candidates) {
    if (!candidate.pricing.node) {
      notes.push_back(
          fmt::format("{} has no price, so it cannot be the choice; --price gives one.", candidate.name));
    } else if (candidate.pricing.hourly != priced->pricing.hourly) {
      throw InputError({},
                       fmt::format("of {} and {}, one is bought and one is rented", quote(priced->name),
                                   quote(candidate.name)),
                       "give every cluster a price, or every one a price_per_hour");
    }
  }
}

/// The hosts that can be had. More ranks than cells are of no use, unless the user lists such sizes.
std::vector<UsedHost> hosts_of(const Candidate& candidate, const RankRequest& request,
                               std::size_t most_useful_ranks, std::vector<std::string>& notes) {
  const Allocation all = allocate_all(candidate.platform, request);
  std::vector<UsedHost> hosts;
  std::size_t ranks = 0;
  for (const UsedHost& host : all.hosts) {
    if (ranks >= most_useful_ranks || hosts.size() == candidate.most_nodes) break;
    ranks += hosts.emplace_back(host).ranks;
  }
  std::vector<std::string> own = candidate.platform.notes;
  own.insert(own.end(), all.notes.begin(), all.notes.end());
  if (candidate.wattage.empty() && !has_wattage({hosts})) {
    if (candidate.pricing.years)
      throw InputError(
          {}, fmt::format("energy has a price, but the power of {} is not known", quote(candidate.name)),
          "give it 'watts', or add --watts");
    own.emplace_back("Its power is not known; --watts gives that of a node.");
  }
  for (const std::string& note : own) notes.push_back(candidate.name + ": " + note);
  return hosts;
}

std::vector<std::size_t> listed_sizes(const Arguments& arguments) {
  std::vector<std::size_t> sizes;
  if (!arguments.has("nodes")) return sizes;
  for (const Setting& size : values_in(Setting{"--nodes", arguments.text("nodes")}))
    sizes.push_back(static_cast<std::size_t>(read_number(size.key, size.value, {1, most_hosts, true})));
  return sizes;
}

/// Throws if no size of any cluster could be replayed.
void note_gaps(std::span<const Sizing> sizings, std::span<const std::size_t> listed,
               std::vector<std::string>& notes) {
  const bool any =
      std::ranges::any_of(sizings, [](const Sizing& sizing) { return !sizing.offers().empty(); });
  for (const Sizing& sizing : sizings) {
    const std::string& name = sizing.candidate().name;
    for (const auto& [nodes, failure] : sizing.failures()) {
      if (!any) failure.require();
      notes.push_back(fmt::format("{} of {} could not be replayed: {}.", count_of(nodes, "node"), name,
                                  split(failure.error, '\n')[0]));
    }
    if (!listed.empty() && std::ranges::max(listed) > sizing.most_nodes())
      notes.push_back(fmt::format("{} has only {}.", name, count_of(sizing.most_nodes(), "node")));
  }
  if (!any) throw InputError({}, "no cluster has as many nodes as --nodes asks for", "list smaller sizes");
}

bool partitions_serially(const Sizing& sizing, Scenario scenario) {
  return std::ranges::any_of(sizing.offers(), [&](const auto& size) {
    const Offer& balanced = size.second[1];
    scenario.allocation.hosts = {{.ranks = balanced.ranks}};
    return balanced.run.summary.rebalances > 0 && !scenario.partitions_in_parallel();
  });
}

/// Returns the signal that stopped it, or 0.
int search(Planning& planning, std::size_t cores, KeptReplays* kept, std::vector<std::string>& notes) {
  try {
    planning.search(cores, kept);
    return 0;
  } catch (const Interrupted& interrupt) {
    if (std::ranges::all_of(planning.sizings(), [](const Sizing& one) { return one.offers().empty(); }))
      throw;
    notes.insert(notes.begin(),
                 fmt::format("The search was stopped, so a better size may be missing. {}",
                             kept ? "The same command resumes it." : "With -o it can be resumed."));
    return interrupt.signal_number;
  }
}

/// Each cluster's search stands alone, and so does each listed size. They are numbered from `part` on.
std::optional<std::vector<std::size_t>> sizes_of_shard(const std::vector<std::size_t>& listed,
                                                       const Shard& shard, std::size_t& part) {
  if (listed.empty()) return shard.has(part++) ? std::optional(listed) : std::nullopt;
  std::vector<std::size_t> own;
  for (const std::size_t nodes : listed) {
    if (shard.has(part++)) own.push_back(nodes);
  }
  return own.empty() ? std::nullopt : std::optional(own);
}

Answer run_plan(const Arguments& arguments) {
  const Shard shard = shard_from(arguments);
  const std::vector<Setting> settings = scenario_settings_from(arguments);
  const TraceSummary trace = summarise(arguments.text("trace"));
  const ScenarioRequest request(settings, &trace.header);
  Scenario scenario = request.scenario;
  scenario.trace = arguments.text("trace");
  const std::vector<std::size_t> listed = listed_sizes(arguments);
  Currency currency;
  std::vector<Candidate> candidates = candidates_from(arguments, currency);
  const Goal goal = goal_from(arguments, currency, candidates[0].pricing.hourly);

  std::vector<std::string> notes = trace_notes(trace.header, scenario.engine, scenario.policy);
  check_prices(candidates, goal, notes);
  price_energy(arguments, currency, candidates, notes);
  std::optional<OutputFolder> folder;
  if (arguments.has("output")) folder.emplace(arguments.text("output"));

  // Agents that are dealt out need no cell of their own, and a finer grid has more cells.
  const bool by_cell = listed.empty() && scenario.policy.ownership == Ownership::cell &&
                       scenario.policy.grid_size.value_or(HUGE_VAL) >= trace.header.grid.cell_size;
  std::vector<Sizing> sizings;
  sizings.reserve(candidates.size());
  std::size_t parts = 0;
  for (const Candidate& candidate : candidates) {
    const std::optional<std::vector<std::size_t>> own = sizes_of_shard(listed, shard, parts);
    if (!own) continue;
    sizings.emplace_back(trace.header, candidate,
                         hosts_of(candidate, request.ranks,
                                  by_cell ? std::max<std::size_t>(trace.cells_max, 1) : most_ranks, notes),
                         *own);
  }

  Planning planning(scenario, trace.header, trace.flops_total, goal, std::move(sizings));
  std::optional<KeptReplays> kept;
  if (folder) kept.emplace(folder->path(), scenario.trace, std::vector{scenario.policy.balancer}, shard);
  if (kept && arguments.has("slurm")) {
    run_in_job_array(plan_command(), arguments, parts, 0, kept->journal());
    if (!kept->has_any()) notes.emplace_back(idle_jobs_note);
  }
  const int signal = search(planning, cores_from(arguments), kept ? &*kept : nullptr, notes);
  if (arguments.has("shard") && signal == 0) return describe_shard(shard, planning.replays());
  note_gaps(planning.sizings(), listed, notes);
  if (std::ranges::any_of(planning.sizings(),
                          [&](const Sizing& one) { return partitions_serially(one, scenario); }))
    notes.push_back("At the larger sizes: " + serial_note(scenario.policy));

  Answer answer = describe_plan(planning, currency.code(), notes);
  answer.stopping_signal = signal;
  answer.json.update(setup_of(scenario, trace.header));
  answer.text.insert(0, show_setup(answer.json) + "\n");
  answer.json.update(Json{{"model", trace.header.model},
                          {"trace", scenario.trace},
                          {"policy", policy_columns(scenario.policy, trace.header.grid.cell_size)},
                          {"replays", planning.replays()},
                          {"costs", name_of(cost_kinds, trace.header.costs)},
                          {"stopped", signal != 0}});
  if (folder && signal == 0) write_table(*folder, "plan", answer.json, "sizes.csv", answer.json.at("sizes"));
  return answer;
}

}  // namespace

CommandSpec plan_command() {
  std::vector<Option> policy = policy_options();
  std::erase_if(policy, [](const Option& option) { return option.name == "rank_grid"; });
  return {
      "plan",
      "Find the cheapest cluster that meets a deadline, or the quickest within a budget",
      "ballast plan sir.trace --platform ethernet offers.yaml --deadline 90",
      joined(
          {{{"trace", "A trace", Option::Kind::positional},
            {"platform NAME|FILE",
             "The candidates: platform files, ready platforms, or YAML files of clusters",
             Option::Kind::list},
            {"deadline TIME", "The longest makespan, in seconds or as 20min or 3h"},
            {"budget MONEY", "The most to spend, as in 20,000"}},
           grouped(
               "The offers",
               {{"price MONEY", "Of a node, where a file gives none: one for all platforms, or one for each",
                 Option::Kind::list},
                {"watts WATTS", "A node's power, given in the same way", Option::Kind::list},
                {"energy_price MONEY", "Of a kWh, to count energy in the costs"},
                {"years YEARS", "The years of use, over which energy is paid for"},
                {"nodes LIST", "Try only these sizes, as in 2,4,8 or 1..16"},
                {"ranks_per_host N", "Ranks on each host (default: one for each core)"}}),
           {engine_option()},
           policy,
           replay_options(),
           {cores_option(),
            {"output FOLDER", "A folder for the summary and sizes.csv, from which a stopped plan resumes"}},
           job_array_options()}),
      run_plan,
      {"platform", "deadline", "budget", "balancer", "output"}};
}

}  // namespace ballast
