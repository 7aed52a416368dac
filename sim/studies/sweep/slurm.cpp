#include "sim/studies/sweep/slurm.hpp"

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

std::string submit(const SlurmArray& array) {
  const fs::path folder = fs::absolute(array.result_folder / "slurm");
  fs::create_directories(folder);
  write_file(folder / "job.sh",
             fmt::format("#!/bin/sh\ncd {} || exit\n"
                         "exec {} sweep {} -o {} --shard \"$SLURM_ARRAY_TASK_ID/{}\" --cores "
                         "\"${{SLURM_CPUS_PER_TASK:-1}}\"\n",
                         path_word("."), path_word(fs::read_symlink("/proc/self/exe")),
                         path_word(array.study), path_word(array.result_folder), array.jobs));
  std::string log_pattern;
  for (const char letter : folder.string()) log_pattern.append(letter == '%' ? 2 : 1, letter);
  Command sbatch{{"sbatch", "--job-name=ballast", "--output=" + log_pattern + "/%A_%a.log"}};
  std::ranges::copy(array.sbatch_arguments, std::back_inserter(sbatch.arguments));
  sbatch.arguments.insert(sbatch.arguments.end(),
                          {"--parsable", fmt::format("--array=1-{}", array.jobs), folder / "job.sh"});
  const Reply reply = ask(sbatch);
  std::string id = reply.last_line().substr(0, reply.last_line().find(';'));
  if (!reply.succeeded || id.empty() || id.find_first_not_of("0123456789") != std::string::npos) {
    std::string complaint(trim(reply.text));
    std::ranges::replace(complaint, '\n', ' ');
    throw InputError({}, "Slurm did not take the jobs: " + complaint,
                     "pass what your site needs, as in --sbatch=--partition=short --sbatch=--time=30");
  }
  return id;
}

void wait_for(const std::string& id, const std::function<void()>& while_waiting) {
  int failures = 0;
  for (unsigned pause_ticks = 5;;
       pause_ticks = std::min(pause_ticks + pause_ticks / 4, longest_pause_ticks)) {
    for (unsigned tick = 0; tick < pause_ticks; ++tick) {
      usleep(tick_us);
      stop_if_interrupted();
    }
    while_waiting();
    const Reply reply = ask({{"squeue", "--noheader", "--jobs=" + id, "--format=%T"}});
    // The controller forgets a job some minutes after it ends.
    if (trim(reply.text).empty() ? reply.succeeded : reply.text.find("Invalid job id") != std::string::npos)
      return;
    failures = reply.succeeded ? 0 : failures + 1;
    if (failures == most_failed_questions) {
      throw std::runtime_error(
          fmt::format("squeue does not answer ({}). Job {} may still run, and then writes the results itself",
                      reply.last_line(), id));
    }
  }
}

}  // namespace

std::string run_on_slurm(const SlurmArray& array, const std::function<void()>& while_waiting) {
  std::string id = submit(array);
  try {
    wait_for(id, while_waiting);
  } catch (const Interrupted&) {
    ChildProcess cancel([&]() -> std::string { execute({{"scancel", id}}); });
    for (unsigned tick = 0; tick < longest_pause_ticks && !cancel.has_ended(); ++tick) usleep(tick_us);
    throw;
  }
  return id;
}

}  // namespace ballast
