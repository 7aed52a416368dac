#include "sim/recording/engine_runs.hpp"

#include <fmt/format.h>

#include "emulation/flame/shortfalls.hpp"
#include "emulation/launcher.hpp"
#include "replay/timing/network/survey.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {
namespace {

const Setting never_rebalance{"trigger", "never"};

SmpiPlatform smpi_platform(const Scenario& scenario) {
  SmpiPlatform platform{.xml = scenario.platform.xml, .config = scenario.platform.smpi_config()};
  for (const UsedHost& host : scenario.allocation.hosts) {
    if (host.name.find_first_of(":\n") != std::string::npos) {
      throw InputError({scenario.platform.name},
                       fmt::format("smpirun cannot place a rank on the host {}", quote(host.name)),
                       "give it a name without a colon");
    }
    platform.host_of_rank.insert(platform.host_of_rank.end(), host.ranks, host.name);
  }
  return platform;
}

Run run_of(Outcome outcome, std::size_t ranks) {
  Run run{.steps = std::move(outcome.steps)};
  run.rank_records = open_scratch_file();
  run.summary = summarise(run.steps);
  append_rank_records(run.rank_records.get(), outcome.ranks);
  std::vector<bool> is_used(ranks);
  for (std::size_t i = 0; i < outcome.ranks.size(); ++i)
    is_used[i % ranks] = is_used[i % ranks] || outcome.ranks[i].has_work();
  run.facts.unused_ranks = static_cast<std::size_t>(std::count(is_used.begin(), is_used.end(), false));
  return run;
}

/// The oracle knows the future from a recording.
Setting oracle_schedule(const Job& job, Scenario scenario) {
  if (scenario.platform.xml.empty()) {
    throw InputError({}, "the oracle replays the run on a platform, but there is none",
                     "use 'ballast validate --native' with the platform that calibrate wrote");
  }
  const TemporaryDirectory folder;
  scenario.trace = folder.path() / "model.trace";
  record_trace(job, recording_ranks(job, false), false, scenario.trace);
  return {"schedule", fmt::format("{}", fmt::join(predict(scenario).balanced.schedule(), " "))};
}

}  // namespace

std::size_t recording_ranks(const Job& job, bool native) {
  return job.costs == CostKind::counted && !job.model.is_flame() && !native ? 1 : default_recording_ranks;
}

Outcome record_trace(Job job, std::size_t ranks, bool native, const std::filesystem::path& trace) {
  job.trace = trace;
  job.speeds_flops_per_s.assign(ranks, job.reference_speed_flops_per_s);
  std::erase_if(job.policy, [](const Setting& setting) { return setting.key != "messages"; });
  job.policy.push_back(never_rebalance);
  return run_engine(job, native ? std::nullopt : std::optional(recording_platform(ranks)), "Recording");
}

Job at_grid_size(Job job, const Policy& policy) {
  if (policy.grid_size) job.model.settings.push_back({"cell_size", fmt::format("{}", *policy.grid_size)});
  return job;
}

void check_engine_ranks(std::size_t ranks) {
  if (ranks <= most_engine_ranks) return;
  throw InputError({}, fmt::format("{} ranks are past the engine's limit of {}", ranks, most_engine_ranks),
                   "record on a few ranks, and use 'ballast predict'");
}

Emulation emulate(Job job, const Scenario& scenario, bool native) {
  job = at_grid_size(std::move(job), scenario.policy);
  job.speeds_flops_per_s = scenario.allocation.speed_of_rank();
  check_engine_ranks(job.speeds_flops_per_s.size());
  for (Setting& setting :
       job.policy) {  // The engine runs in another folder, so a plug-in needs its whole path.
    if (setting.key == "balancer") setting.value = scenario.policy.balancer;
  }
  if (!scenario.platform.xml.empty()) job.network = survey_in_child(scenario, scenario.policy);
  if (native) job.costs = CostKind::measured;
  if (scenario.policy.can_rebalance() && scenario.policy.trigger == "oracle")
    job.policy.push_back(oracle_schedule(job, scenario));
  const std::optional<SmpiPlatform> platform = native ? std::nullopt : std::optional(smpi_platform(scenario));

  // One after the other: each measures its own time, which a busy neighbour would lengthen.
  Job baseline_job = job;
  baseline_job.policy.push_back(never_rebalance);
  const Outcome baseline = run_engine(baseline_job, platform, "Baseline");
  const Outcome balanced = scenario.policy.can_rebalance() ? run_engine(job, platform, "Balanced") : baseline;
  const bool is_reproducible = balanced.state_checksum == baseline.state_checksum;
  if (!is_reproducible && !job.model.is_flame()) {
    throw std::runtime_error(
        "balancing changed the final state, so the model depends on where its agents run");
  }

  Header header = model_of(job).header();
  header.costs = job.costs;
  Emulation emulation{{.header = header}, baseline.state_checksum, is_reproducible};
  emulation.runs.baseline = run_of(baseline, scenario.allocation.ranks());
  emulation.runs.balanced = run_of(balanced, scenario.allocation.ranks());
  emulation.runs.notes = notes_on(job, baseline);
  if (job.model.is_flame())
    emulation.runs.notes.emplace_back(
        "This is the model on Ballast's own engine. For stock FLAME, record it and use 'ballast predict'.");
  if (!is_reproducible) emulation.runs.notes.emplace_back(irreproducible_note);
  return emulation;
}

std::vector<std::string> notes_on(const Job& job, const Outcome& outcome) {
  std::vector<std::string> notes =
      job.model.is_flame() ? flame::notes_on_run(job.model.flame_folder) : std::vector<std::string>();
  notes.insert(notes.end(), job.model.notes.begin(), job.model.notes.end());
  if (outcome.strays > 0) {
    notes.push_back(fmt::format(
        "{} times, a message or a reader lay too far from where its agent began the step, so messages "
        "may have been missed. Widen --range, or give --box and --periodic if agents wrap round.",
        outcome.strays));
  }
  return notes;
}

std::string checksum_text(std::uint64_t checksum) { return fmt::format("{:016x}", checksum); }

}  // namespace ballast
