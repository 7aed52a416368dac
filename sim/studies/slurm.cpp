#include "sim/studies/slurm.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "support/child_process.hpp"
#include "support/input_error.hpp"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

/// The pause between two questions to the controller grows to this, since others use it too.
constexpr unsigned longest_pause_ticks = 150;
constexpr unsigned tick_us = 100'000;
constexpr int most_failed_questions = 10;

struct Reply {
  bool succeeded = false;
  std::string text;

  [[nodiscard]] std::string last_line() const { return std::string(split(trim(text), '\n').back()); }
};

Reply ask(const Command& command) {
  ChildProcess child([&]() -> std::string { execute(command); });
  const bool succeeded = child.wait();
  try {
    static_cast<void>(child.result());
  } catch (const std::runtime_error& error) {
    throw InputError({}, error.what(), "use --slurm on a machine that has Slurm's commands, or leave it out");
  }
  return {succeeded, child.output()};
}

std::string path_word(const fs::path& path) { return shell_word(fs::absolute(path).string()); }

struct SlurmJob {
  std::string id;
  /// Empty for the one that this machine belongs to.
  std::string cluster;

  [[nodiscard]] Command on_its_cluster(Command command) const {
    if (!cluster.empty()) command.arguments.insert(command.arguments.begin() + 1, "--clusters=" + cluster);
    return command;
  }

  /// Asked about a cluster, squeue first prints its name.
  [[nodiscard]] static bool is_listed_in(std::string_view reply) {
    return std::ranges::any_of(split(reply, '\n'), [](std::string_view line) {
      return !trim(line).empty() && !line.starts_with("CLUSTER:");
    });
  }
};

SlurmJob submit(const SlurmArray& array) {
  const fs::path folder = fs::absolute(array.result_folder / "slurm");
  fs::create_directories(folder);
  std::vector<std::string> words;
  std::ranges::transform(array.arguments, std::back_inserter(words), shell_word);
  write_file(folder / "job.sh", fmt::format("#!/bin/sh\ncd {} || exit\n"
                                            "exec {} {} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --cores "
                                            "\"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
                                            path_word("."), path_word(fs::read_symlink("/proc/self/exe")),
                                            join(words, " "), array.jobs));
  std::string log_pattern;
  for (const char letter : folder.string()) log_pattern.append(letter == '%' ? 2 : 1, letter);
  Command sbatch{{"sbatch", "--job-name=ballast", "--output=" + log_pattern + "/%A_%a.log"}};
  std::ranges::copy(array.sbatch_arguments, std::back_inserter(sbatch.arguments));
  sbatch.arguments.insert(sbatch.arguments.end(),
                          {"--parsable", fmt::format("--array=1-{}", array.jobs), folder / "job.sh"});
  const Reply reply = ask(sbatch);
  const std::string answer = reply.last_line();
  const std::string id = answer.substr(0, answer.find(';'));
  if (!reply.succeeded || id.empty() || id.find_first_not_of("0123456789") != std::string::npos) {
    std::string complaint(trim(reply.text));
    std::ranges::replace(complaint, '\n', ' ');
    throw InputError({}, "Slurm did not take the jobs: " + complaint,
                     "pass what your site needs, as in --sbatch=--partition=short --sbatch=--time=30");
  }
  return {id, answer.substr(std::min(answer.size(), id.size() + 1))};
}

void wait_for(const SlurmJob& job, const std::function<void()>& while_waiting) {
  int failures = 0;
  for (unsigned pause_ticks = 5;;
       pause_ticks = std::min(pause_ticks + pause_ticks / 4, longest_pause_ticks)) {
    for (unsigned tick = 0; tick < pause_ticks; ++tick) {
      usleep(tick_us);
      stop_if_interrupted();
    }
    while_waiting();
    const Reply reply =
        ask(job.on_its_cluster({{"squeue", "--noheader", "--jobs=" + job.id, "--format=%T"}}));
    // The controller forgets a job some minutes after it ends.
    if (SlurmJob::is_listed_in(reply.text) ? reply.text.find("Invalid job id") != std::string::npos
                                           : reply.succeeded)
      return;
    failures = reply.succeeded ? 0 : failures + 1;
    if (failures == most_failed_questions) {
      throw std::runtime_error(
          fmt::format("squeue does not answer ({}). Job {} may still run, and then writes the results itself",
                      reply.last_line(), job.id));
    }
  }
}

}  // namespace

std::string run_on_slurm(const SlurmArray& array, const std::function<void()>& while_waiting) {
  const SlurmJob job = submit(array);
  try {
    wait_for(job, while_waiting);
  } catch (const Interrupted&) {
    ChildProcess cancel([&]() -> std::string { execute(job.on_its_cluster({{"scancel", job.id}})); });
    for (unsigned tick = 0; tick < longest_pause_ticks && !cancel.has_ended(); ++tick) usleep(tick_us);
    throw;
  }
  return job.id;
}

}  // namespace ballast
