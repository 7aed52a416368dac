#include "sim/commands/job_array.hpp"
#include "sim/commands/options.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/sweep_results.hpp"

namespace ballast {
namespace {

Answer run_sweep(const Arguments& arguments) {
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
    effort["slurm_job"] = run_in_job_array(sweep_command(), arguments, open.size(), open.size(), journal);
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
          joined({{{"study",
                    "A YAML file: trace, platform, ranks and policy keys, each a value, a list or a range",
                    Option::Kind::positional},
                   {"output FOLDER", "The folder for results.csv", Option::Kind::required},
                   cores_option()},
                  job_array_options()}),
          run_sweep,
          {"output", "cores"}};
}

}  // namespace ballast
