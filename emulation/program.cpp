#include "emulation/program.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstring>

#include "support/input_error.hpp"
#include "support/interrupt.hpp"
#include "support/progress.hpp"
#include "support/temporary_directory.hpp"
#include "support/text.hpp"
#include "traces/import/calls/call_reader.hpp"
#include "traces/import/part_reader.hpp"

namespace ballast {

namespace fs = std::filesystem;

namespace {

/// The last line that is the program's own.
std::string last_words(const std::string& output) {
  std::vector<std::string_view> lines = split(output, '\n');
  const auto launcher = std::ranges::find_if(lines, [](std::string_view line) {
    return line.starts_with("-----") || line.starts_with("=====") ||
           line.find("Process received signal") != std::string::npos ||
           line.find("--cfg=") != std::string::npos || line.find("[smpi_") != std::string::npos;
  });
  std::span<const std::string_view> own(lines.begin(), launcher);
  while (!own.empty() && trim(own.back()).empty()) own = own.first(own.size() - 1);
  return own.empty() ? "it printed nothing" : fmt::format("it last printed '{}'", own.back().substr(0, 200));
}

/// Where a rank had got to, by its part of the recording.
struct Whereabouts {
  Whereabouts(const fs::path& folder, std::size_t its_rank) : rank(its_rank) {
    try {
      PartReader part(folder / fmt::format("rank-{}.part", rank));
      while (const std::optional<ballast_entry> entry = part.next()) {
        steps_begun += entry->kind == ballast_step_entry ? 1 : 0;
        has_ended = entry->kind == ballast_end_entry;
      }
    } catch (const InputError&) {  // It has written nothing yet.
    }
  }

  [[nodiscard]] std::string text() const {
    if (has_ended) return fmt::format("rank {} after its last step", rank);
    return fmt::format(
        "rank {} {}", rank,
        steps_begun == 0 ? "before its first step" : fmt::format("in step {}", steps_begun - 1));
  }

  std::size_t rank;
  std::size_t steps_begun = 0;
  bool has_ended = false;
};

/// As the end of a sentence. Only a program that calls the recorder says which step it is in.
std::string furthest_behind(const fs::path& folder, std::size_t ranks) {
  if (!fs::exists(folder / "rank-0.part")) return "";
  std::vector<Whereabouts> all;
  for (std::size_t rank = 0; rank < ranks; ++rank) all.emplace_back(folder, rank);
  return "; furthest behind is " + std::ranges::min(all, {}, [](const Whereabouts& one) {
                                     return std::pair{one.has_ended, one.steps_begun};
                                   }).text();
}

/// What Open MPI, MPICH or SMPI say of a rank that died, as the start of a sentence.
std::string launchers_words(const std::string& output) {
  for (const std::string_view line : split(output, '\n')) {
    for (const char* words : {"noticed that process rank", "EXIT STRING", "Segmentation fault."}) {
      if (line.find(words) != std::string::npos)
        return fmt::format("its launcher says '{}'; ", trim(line).substr(0, 200));
    }
  }
  return "";
}

/// Under SMPI, one process holds a file open for each rank.
void allow_many_files() {
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
}

std::string cause_of_failure(const std::string& output, const fs::path& folder, std::size_t ranks) {
  if (output.find("Deadlock detected") != std::string::npos)
    return "its ranks wait for each other for ever" + furthest_behind(folder, ranks);
  std::array<int, 2> rank_and_signal{};
  const File note(std::fopen((folder / "crash").c_str(), "rbe"));
  if (note && std::fread(&rank_and_signal, sizeof rank_and_signal, 1, note.get()) == 1 &&
      rank_and_signal[0] >= 0) {
    return fmt::format("it crashed (SIG{}) on {}; {}", sigabbrev_np(rank_and_signal[1]),
                       Whereabouts(folder, rank_and_signal[0]).text(), last_words(output));
  }
  return launchers_words(output) + last_words(output) + furthest_behind(folder, ranks);
}

}  // namespace

Program::Program(const std::string& name, std::vector<std::string> its_arguments)
    : path(find_program(name).value_or(name)), arguments(std::move(its_arguments)) {
  static_cast<void>(open_for_reading(path));
  mpi = mpi_of(fs::absolute(path));
  if (!is_for_smpi() && access(path.c_str(), X_OK) != 0)
    throw InputError({path}, "this is no program", "build it with smpicc or mpicc, and name the result");
  path = fs::absolute(path);
}

Command Program::smpi_command(std::size_t ranks, const fs::path& scratch) const {
  // smpirun splits paths and a program's arguments at spaces, so a wrapper adds them.
  std::string wrapper = fmt::format(R"(exec {} "$BALLAST_RECORDING" "$@")",
                                    shell_word(installed_path("ballast-record").string()));
  for (const std::string& argument : arguments) wrapper += " " + shell_word(argument);
  write_file(scratch / "wrapper", wrapper);
  write_file(scratch / "platform.xml",
             fmt::format(R"(<?xml version='1.0'?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="world" routing="Full"><host id="recorder" speed="{}f" core="{}"/></zone></platform>)",
                         speed_flops_per_s, ranks));
  write_file(scratch / "hosts", "recorder\n");
  fs::create_symlink(path, scratch / "program");
  return {.arguments = {"smpirun", "-np", std::to_string(ranks), "-platform", scratch / "platform.xml",
                        "-hostfile", scratch / "hosts", "-wrapper", "sh " + (scratch / "wrapper").string(),
                        "--cfg=smpi/simulate-computation:no", "--cfg=smpi/tmpdir:" + scratch.string(),
                        "--log=root.thres:warning", "--log=no_loc", scratch / "program"}};
}

void Program::check_ranks(std::size_t ranks, const fs::path& folder) const {
  const bool has_calls = fs::exists(folder / "rank-0.calls");
  if (!has_calls && !fs::exists(folder / "rank-0.part"))
    throw InputError(
        {path.filename()}, "the program recorded nothing",
        "it must call MPI_Init in a shared library of Open MPI, MPICH or SMPI, or else ballast_open");
  const int recorded = has_calls ? CallReader(folder / "rank-0.calls").head().ranks
                                 : PartReader(folder / "rank-0.part").head().ranks;
  if (static_cast<std::size_t>(recorded) != ranks)
    throw InputError(
        {path.filename()},
        fmt::format("{} were asked for, but the program saw {}", count_of(ranks, "rank"), recorded),
        "the launcher is not that of its MPI; name the right one with --launcher");
}

void Program::run(std::size_t ranks, const fs::path& folder) const {
  const TemporaryDirectory scratch;
  Command command =
      is_for_smpi()
          ? smpi_command(ranks, scratch.path())
          : launch_command({.ranks = ranks, .library = mpi, .may_spread = true, .launcher = launcher});
  if (!is_for_smpi()) {
    command.arguments.insert(command.arguments.end(), {installed_path("ballast-record"), folder, path});
    command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  }
  command.environment.insert(
      command.environment.end(),
      {"BALLAST_RECORDING=" + folder.string(), "BALLAST_CRASH_NOTE=" + (folder / "crash").string()});
  if (launcher.empty() && !has_several_nodes())
    command.environment.push_back("TMPDIR=" + scratch.path().string());
  ChildProcess child([&]() -> std::string {
    allow_many_files();
    execute(command);
  });
  bool succeeded = false;
  try {
    Progress progress("Recording");
    succeeded = child.wait([&] { progress.show_waiting(); });
  } catch (const Interrupted&) {
    // Under a real MPI, this is the only way out of a deadlock.
    fmt::print(stderr, "ballast: stopped{}\n", furthest_behind(folder, ranks));
    throw;
  }
  static_cast<void>(child.result());  // Throws if the launcher is not installed.
  const std::string output = child.output();
  if (succeeded || fs::exists(folder / "rank-0.calls")) check_ranks(ranks, folder);
  if (!succeeded || (is_for_smpi() && output.find("Deadlock detected") != std::string::npos))
    throw InputError({path.filename()}, "the program failed: " + cause_of_failure(output, folder, ranks),
                     "run it by itself to see why");
}

}  // namespace ballast
