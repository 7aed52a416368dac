#include <set>

#include "balance/balancer.hpp"
#include "balance/geometric.hpp"
#include "replay/scenario_settings.hpp"
#include "sim/commands/job_array.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/tuning_output.hpp"
#include "support/value_lists.hpp"

namespace ballast {
namespace {

constexpr std::size_t most_searched_cases = 20'000;
constexpr std::size_t least_default_replays = 12;
constexpr std::size_t most_default_replays = 100;
constexpr std::size_t most_default_ranks = 128;
/// A default leaves each rank at least this many cells.
constexpr std::size_t least_cells_per_rank = 4;

constexpr std::array<double, 6> grid_multiples{1, 2, 3, 4, 6, 8};
constexpr const char* default_balancers = "rcb,hsfc,rib,phg,phg-refine,graph,refine-comm,diffusion";
constexpr const char* default_thresholds = "0.02,0.05,0.1,0.15,0.2,0.3,0.4,0.5,0.75,1,2";
constexpr const char* default_periods = "1,2,3,5,10,20,30,50,100";
constexpr const char* default_tolerances = "0.01,0.03,0.05,0.1,0.2";

bool is_searched(const Setting& setting) {
  return std::set<std::string>{"balancer", "threshold", "period", "grid_size", "tolerance"}.contains(
      setting.key);
}

/// Multiples of the recorded size, since those are exact.
std::string default_grid_sizes(const TraceSummary& trace, std::size_t ranks) {
  std::vector<std::string> sizes;
  for (const double multiple : grid_multiples) {
    // Cells that lie apart do not merge, so this counts as if they lay in a plane.
    if (multiple > 1 && static_cast<double>(trace.cells_max) <
                            multiple * multiple * static_cast<double>(least_cells_per_rank * ranks))
      break;
    sizes.push_back(fmt::format("{:.12g}", multiple * trace.header.grid.cell_size));
  }
  return join(sizes, ",");
}

/// The values of each searched key.
std::vector<std::vector<Setting>> searched_values(const Arguments& arguments, const Scenario& scenario,
                                                  const TraceSummary& trace) {
  const auto values = [&](const std::string& key, const std::string& fallback) {
    const std::string text = arguments.has(key) ? arguments.text(key) : fallback;
    const bool is_all = key == "balancer" && canonical_name(text) == "all";
    return values_in(Setting{key, is_all ? join(names_in(balancer_kinds().subspan(1)), ",") : text});
  };
  const bool periodic = scenario.policy.trigger == "periodic";
  return {values("balancer", default_balancers),
          values("grid_size", default_grid_sizes(trace, scenario.allocation.ranks())),
          values("tolerance", default_tolerances),
          periodic ? values("period", default_periods) : values("threshold", default_thresholds)};
}

/// Every combination, but only one of those that are the same run.
std::vector<Policy> policies_of(const std::vector<std::vector<Setting>>& values, std::size_t cases,
                                const std::vector<Setting>& fixed, const Header& header) {
  std::vector<Policy> policies;
  std::set<std::string> seen;
  for (std::size_t index = 0; index < cases; ++index) {
    std::vector<Setting> settings = combination(values, index);
    settings.insert(settings.end(), fixed.begin(), fixed.end());
    const Policy policy = ScenarioRequest(settings, &header).scenario.policy;
    if (seen.insert(json_text(policy_to_json(policy.essence()))).second) policies.push_back(policy);
  }
  return policies;
}

Allocation allocation_of(const Arguments& arguments, const PlatformFile& platform, RankRequest request,
                         const TraceSummary& trace) {
  if (arguments.has("ranks")) return allocate(platform, request);
  request.ranks = std::min({allocate_all(platform, request).ranks(), most_default_ranks,
                            std::max<std::size_t>(2, trace.cells_max / least_cells_per_rank)});
  Allocation allocation = allocate(platform, request);
  allocation.notes.push_back(
      fmt::format("This is for {}; --ranks sets another number.", count_of(request.ranks, "rank")));
  return allocation;
}

OracleUse oracle_use_from(const Arguments& arguments) {
  if (!arguments.has("no_oracle")) return arguments.has("oracle") ? OracleUse::full : OracleUse::unless_slow;
  if (arguments.has("oracle"))
    throw InputError({}, "--oracle does not go with --no-oracle", "remove one of the two");
  return OracleUse::none;
}

Answer run_tune(const Arguments& arguments) {
  const Shard shard = shard_from(arguments);
  std::vector<Setting> fixed = scenario_settings_from(arguments);
  std::erase_if(fixed, is_searched);
  const TraceSummary trace = summarise(arguments.text("trace"));
  const ScenarioRequest request(fixed, &trace.header);
  Scenario scenario = request.scenario;
  if (arguments.has("period") && scenario.policy.trigger != "periodic")
    throw InputError({}, "--period changes nothing under this trigger", "add --trigger periodic");
  scenario.trace = arguments.text("trace");
  scenario.platform = platform_in(request.platform);

  scenario.allocation = allocation_of(arguments, scenario.platform, request.ranks, trace);
  check_rank_grid(scenario.policy.rank_grid, scenario.allocation.ranks(),
                  trace.header.grid.domain.dimensions);

  const std::vector<std::vector<Setting>> values = searched_values(arguments, scenario, trace);
  std::size_t cases = 1;
  for (const std::vector<Setting>& of_key : values) {
    if ((cases *= of_key.size()) > most_searched_cases)
      throw InputError({}, fmt::format("the lists make more than the limit of {} cases", most_searched_cases),
                       "use fewer values");
  }
  TuningOptions options{arguments.count("replays", 3, 1000)
                            .value_or(std::clamp(cases / 5, least_default_replays, most_default_replays)),
                        oracle_use_from(arguments), cores_from(arguments)};
  const std::vector<Policy> policies = policies_of(values, cases, fixed, trace.header);
  std::optional<OutputFolder> folder;
  if (arguments.has("output")) folder.emplace(arguments.text("output"));

  std::optional<KeptReplays> kept;
  if (folder) {
    std::vector<std::string> balancers;
    std::ranges::transform(values[0], std::back_inserter(balancers), &Setting::value);
    kept.emplace(folder->path(), scenario.trace, balancers, shard);
    if (arguments.has("slurm"))
      run_in_job_array(tune_command(), arguments, cases / values.back().size(), 0, kept->journal());
    if (arguments.has("shard") || kept->has_any()) options.kept = &*kept;
  }
  if (arguments.has("shard")) return describe_shard(shard, replay_shard(scenario, policies, shard, options));

  Searched searched{cases, policies};
  if (kept && arguments.has("slurm") && !kept->has_any()) searched.notes.emplace_back(idle_jobs_note);
  if (!arguments.has("grid_size") && values[1].size() < grid_multiples.size())
    searched.notes.push_back(
        fmt::format("No --grid-size above {} was searched, as a rank would have under {} cells; nor any "
                    "below the recorded one.",
                    values[1].back().value, least_cells_per_rank));
  Answer answer = describe_tuning(scenario, trace, tune(scenario, policies, options), searched);
  if (folder) write_table(*folder, "tuning", answer.json, "tried.csv", answer.json.at("tried"));
  return answer;
}

}  // namespace

CommandSpec tune_command() {
  std::vector<Option> options =
      joined({platform_options(), {engine_option()}, policy_options(), replay_options()});
  std::erase_if(options,
                [](const Option& option) { return option.name == "ranks" || is_searched({option.name}); });
  return {
      "tune",
      "Search for the best balancer, grid size, threshold and tolerance",
      "ballast tune sir.trace --platform ethernet --ranks 16 --threshold 0.1..0.5:0.1",
      joined(
          {{{"trace", "A trace", Option::Kind::positional},
            {"ranks N",
             fmt::format("MPI ranks (default: the platform's cores, up to {})", most_default_ranks)}},
           grouped(
               "The search",
               {{"balancer LIST", fmt::format("Those to search, or all (default {})", default_balancers)},
                {"grid_size LIST",
                 "A list or a range, as in 10,20 or 10..80:x2 (default: up to 8 times the recorded size)"},
                {"threshold LIST", fmt::format("A list or a range (default {})", default_thresholds)},
                {"tolerance LIST", fmt::format("A list or a range (default {})", default_tolerances)},
                {"period LIST",
                 fmt::format("A list or a range, for --trigger periodic (default {})", default_periods)},
                {"replays N", fmt::format("The most to spend (default: a fifth of the cases, from {} to {})",
                                          least_default_replays, most_default_replays)},
                {"oracle", "Search for the best schedule in full even for PHG, which is slow",
                 Option::Kind::flag},
                {"no_oracle", "Leave out the oracle", Option::Kind::flag}}),
           options,
           {cores_option(), {"output FOLDER", "A folder for the summary and tried.csv"}},
           job_array_options()}),
      run_tune,
      {"platform", "ranks", "balancer", "grid_size", "threshold", "output"}};
}

}  // namespace ballast
