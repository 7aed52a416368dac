#include "sim/commands/job_array.hpp"

#include <fmt/format.h>

#include "sim/commands/options.hpp"
#include "sim/studies/slurm.hpp"
#include "sim/studies/sweep/study.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

constexpr std::size_t default_slurm_jobs = 16;
/// Slurm's own default limit on an array.
constexpr std::size_t most_slurm_jobs = 1000;

void check_slurm_flags(const Arguments& arguments) {
  for (const char* flag : {"shard", "cores"}) {
    if (arguments.has("slurm") && arguments.has(flag)) {
      throw InputError({}, fmt::format("--slurm does not go with --{}", flag),
                       "use --jobs N, and --sbatch=--cpus-per-task=N");
    }
  }
  if ((arguments.has("slurm") || arguments.has("shard")) && !arguments.has("output"))
    throw InputError({}, "the jobs need a folder to share",
                     "add -o FOLDER, on a file system that all nodes see");
  for (const char* flag : {"jobs", "sbatch"}) {
    if (!arguments.has("slurm") && arguments.has(flag))
      throw InputError({}, fmt::format("--{} is for a Slurm job array", flag),
                       "add --slurm, or use --cores N");
  }
}

/// The command as it was typed, without what is for Slurm.
std::vector<std::string> words_for_jobs(const CommandSpec& command, const Arguments& arguments) {
  const std::vector<Option> left_out = job_array_options();
  std::vector<std::string> words{command.name};
  for (const Option& option : command.options) {
    if (!arguments.has(option.name) || std::ranges::count(left_out, option.name, &Option::name) > 0) continue;
    if (option.kind == Option::Kind::flag) {
      words.push_back(flag_of(option.name));
      continue;
    }
    for (const std::string& value : arguments.list(option.name))
      words.push_back(option.is_positional() ? value : flag_of(option.name) + "=" + value);
  }
  return words;
}

}  // namespace

std::vector<Option> job_array_options() {
  return grouped(
      "Spreading the work over a cluster",
      {{"shard I/N", "I/N: only every Nth case, from the Ith. Shards that share a folder add up"},
       {"slurm", "Run the shards as a Slurm job array, and wait for it", Option::Kind::flag},
       {"jobs N", fmt::format("Jobs in the array (default: at most {})", default_slurm_jobs)},
       {"sbatch ARGUMENT", "An argument for sbatch, as in --sbatch=--time=30", Option::Kind::repeated}});
}

Shard shard_from(const Arguments& arguments) {
  check_slurm_flags(arguments);
  if (!arguments.has("shard")) return {};
  const std::vector<std::string_view> parts = split(arguments.text("shard"), '/');
  if (parts.size() != 2) {
    throw InputError({}, fmt::format("--shard is {}", quote(arguments.text("shard"))),
                     "write it as I/N, as in 2/8");
  }
  const double count = read_number("N in --shard I/N", parts[1], {1, most_cases, true});
  const double number = read_number("I in --shard I/N", parts[0], {0, count, true});
  return {static_cast<std::size_t>(number), static_cast<std::size_t>(count)};
}

std::string run_in_job_array(const CommandSpec& command, const Arguments& arguments, std::size_t parts,
                             std::size_t lines, Journal& journal) {
  const std::size_t jobs =
      arguments.count("jobs", 1, most_slurm_jobs).value_or(std::min(parts, default_slurm_jobs));
  Progress progress("Waiting for " + count_of(jobs, "job"), Progress::Where::terminal_and_log);
  const std::size_t lines_before = journal.lines();
  std::string id = run_on_slurm(
      {words_for_jobs(command, arguments), arguments.text("output"), jobs, arguments.list("sbatch")}, [&] {
        journal.refresh();
        lines > 0
            ? progress.show(static_cast<double>(journal.lines() - lines_before) / static_cast<double>(lines))
            : progress.show_waiting();
      });
  journal.refresh();
  return id;
}

Answer describe_shard(const Shard& shard, std::size_t replays) {
  return {{{"shard", shard.name()}, {"replays", replays}},
          fmt::format("Kept {} of this shard. The same command without --shard gives the answer.\n",
                      count_of(replays, "replay"))};
}

}  // namespace ballast
