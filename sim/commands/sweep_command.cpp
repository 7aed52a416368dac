#include "sim/commands/options.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/sweep_results.hpp"
#include "sim/studies/sweep/slurm.hpp"
#include "support/progress.hpp"

namespace ballast {
namespace {

constexpr std::size_t default_slurm_jobs = 16;
/// Slurm's own default limit on an array.
constexpr std::size_t most_slurm_jobs = 1000;

Shard shard_from(const Arguments& arguments) {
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

void check_slurm_flags(const Arguments& arguments) {
  for (const char* flag : {"shard", "cores"}) {
    if (arguments.has("slurm") && arguments.has(flag)) {
      throw InputError({}, fmt::format("--slurm does not go with --{}", flag),
                       "use --jobs N, and --sbatch=--cpus-per-task=N");
    }
  }
  for (const char* flag : {"jobs", "sbatch"}) {
    if (!arguments.has("slurm") && arguments.has(flag))
      throw InputError({}, fmt::format("--{} is for a Slurm job array", flag),
                       "add --slurm, or use --cores N");
  }
}

std::string sweep_on_slurm(const Arguments& arguments, std::size_t open_count, Journal& journal) {
  const std::size_t jobs =
      arguments.count("jobs", 1, most_slurm_jobs).value_or(std::min(open_count, default_slurm_jobs));
  Progress progress("Sweeping " + count_of(open_count, "case") + " on Slurm",
                    Progress::Where::terminal_and_log);
  const std::size_t lines_before = journal.lines();
  return run_on_slurm(
      {arguments.text("study"), arguments.text("output"), jobs, arguments.list("sbatch")}, [&] {
        journal.refresh();
        progress.show(static_cast<double>(journal.lines() - lines_before) / static_cast<double>(open_count));
      });
}

Answer run_sweep(const Arguments& arguments) {
  check_slurm_flags(arguments);
  const Shard shard = shard_from(arguments);
  const std::size_t cores = cores_from(arguments);
  const Study study(arguments.text("study"));
  OutputFolder folder(arguments.text("output"));
  Cases cases(study);
  Journal journal(folder.path());
  journal.refresh();
  const std::vector<std::size_t> open = open_cases(cases, journal, shard);

  Json effort{{"cases_run", open.size()}};
  std::string absent_error;
  if (arguments.has("slurm") && !open.empty()) {
    effort["slurm_job"] = sweep_on_slurm(arguments, open.size(), journal);
    absent_error =
        "its job ended before it did; see the logs in the folder slurm, and run the same command again";
  } else {
    const SweepEffort spent = replay_cases(cases, open, journal, shard, cores);
    effort.update(Json{{"replays", spent.replays}, {"shared_partitions", spent.shared_partitions}});
  }

  // Of shards that end together, the last to get the lock sees the cases of all.
  folder.lock();
  journal.refresh();
  Answer answer = draft_results(study, cases, journal, absent_error, folder);
  answer.json.update(effort);
  write_summary(folder, "sweep", answer.json);
  const bool all_failed = shard.count == 1 && answer.json.at("failed") == cases.size();
  // A slip in a file's name must not cost a good table.
  if (!all_failed || !std::filesystem::exists(folder.path() / "results.csv")) folder.commit();
  if (all_failed) {
    throw InputError({arguments.text("study")},
                     "every case failed. The first: " + answer.json.at("first_error").get<std::string>(),
                     "mend that, and run the same command again");
  }
  return answer;
}

}  // namespace

CommandSpec sweep_command() {
  return {"sweep",
          "Replay every case of a study; run it again to resume",
          "ballast sweep study.yaml -o results",
          {{"study", "A YAML file: trace, platform, ranks and policy keys, each a value, a list or a range",
            Option::Kind::positional},
           {"output", "The folder for results.csv", Option::Kind::required},
           cores_option(),
           {"shard", "I/N: only every Nth case, from the Ith. Shards that share a folder merge their rows"},
           {"slurm", "Run the shards as a Slurm job array, and wait for it", Option::Kind::flag},
           {"jobs", fmt::format("Jobs in the array (default: at most {})", default_slurm_jobs)},
           {"sbatch", "An argument for sbatch, as in --sbatch=--time=30", Option::Kind::repeated}},
          run_sweep};
}

}  // namespace ballast
