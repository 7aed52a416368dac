#include "emulation/program.hpp"

#include <unistd.h>

#include <cstring>

#include "emulation/launcher.hpp"
#include "recorder/part_file.h"
#include "support/interrupt.hpp"
#include "support/text.hpp"

namespace ballast {

namespace fs = std::filesystem;

namespace {

/// The last line that is the program's own.
std::string last_words(const std::string& output) {
  std::vector<std::string_view> lines = split(output, '\n');
  const auto launcher = std::ranges::find_if(lines, [](std::string_view line) {
    return line.starts_with("-----") || line.find("--cfg=") != std::string::npos ||
           line.find("[smpi_") != std::string::npos;
  });
  std::span<const std::string_view> own(lines.begin(), launcher);
  while (!own.empty() && trim(own.back()).empty()) own = own.first(own.size() - 1);
  return own.empty() ? "it printed nothing" : fmt::format("it last printed '{}'", own.back().substr(0, 200));
}

/// Where a rank had got to, by its part of the recording.
struct Whereabouts {
  Whereabouts(const fs::path& folder, std::size_t its_rank) : rank(its_rank) {
    const File part(std::fopen((folder / fmt::format("rank-{}.part", rank)).c_str(), "rbe"));
    if (!part || std::fseek(part.get(), sizeof(ballast_part_head), SEEK_SET) != 0) return;
    for (ballast_entry entry{}; std::fread(&entry, sizeof entry, 1, part.get()) == 1;) {
      steps_begun += entry.kind == ballast_step_entry ? 1 : 0;
      has_ended = entry.kind == ballast_end_entry;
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

Whereabouts furthest_behind(const fs::path& folder, std::size_t ranks) {
  std::vector<Whereabouts> all;
  for (std::size_t rank = 0; rank < ranks; ++rank) all.emplace_back(folder, rank);
  return std::ranges::min(all, {}, [](const Whereabouts& one) {
    return std::pair{one.has_ended, one.steps_begun};
  });
}

std::string cause_of_failure(const std::string& output, const fs::path& folder, std::size_t ranks) {
  const auto behind = [&] { return "furthest behind is " + furthest_behind(folder, ranks).text(); };
  if (output.find("Deadlock detected") != std::string::npos)
    return "its ranks wait for each other for ever; " + behind();
  std::array<int, 2> rank_and_signal{};
  const File note(std::fopen((folder / "crash").c_str(), "rbe"));
  if (note && std::fread(&rank_and_signal, sizeof rank_and_signal, 1, note.get()) == 1 &&
      rank_and_signal[0] >= 0) {
    return fmt::format("it crashed (SIG{}) on {}; {}", sigabbrev_np(rank_and_signal[1]),
                       Whereabouts(folder, rank_and_signal[0]).text(), last_words(output));
  }
  return last_words(output) + "; " + behind();
}

}  // namespace

Program::Program(const std::string& name, std::vector<std::string> its_arguments)
    : path(name), arguments(std::move(its_arguments)) {
  std::error_code ignored;
  const char* search_path = name.find('/') == std::string::npos ? std::getenv("PATH") : nullptr;
  for (const std::string_view folder : split(search_path != nullptr ? search_path : "", ':')) {
    if (!fs::exists(path, ignored) && fs::exists(fs::path(folder) / name, ignored))
      path = fs::path(folder) / name;
  }
  // The names of the libraries that a program needs stand near its start.
  std::string start(4 << 20, '\0');
  start.resize(std::fread(start.data(), 1, start.size(), open_for_reading(path).get()));
  is_for_smpi = start.starts_with("\177ELF") && start.find("libsimgrid.so") != std::string::npos;
  if (!is_for_smpi && access(path.c_str(), X_OK) != 0)
    throw InputError({path}, "this is no program", "build it with smpicc or mpicc, and name the result");
  path = fs::absolute(path);
}

void Program::run(std::size_t ranks, const fs::path& folder) const {
  Command command = mpirun_command(ranks);
  if (is_for_smpi) {
    // smpirun splits a program's arguments at spaces, so a wrapper adds them.
    std::string wrapper = R"(exec "$@")";
    for (const std::string& argument : arguments) wrapper += " " + shell_word(argument);
    write_file(folder / "wrapper", wrapper);
    const SmpiPlatform platform = recording_platform(ranks);
    write_file(folder / "platform.xml", platform.xml);
    write_file(folder / "hosts", "recorder\n");
    fs::create_symlink(path, folder / "program");
    command.arguments = {"smpirun",
                         "-np",
                         std::to_string(ranks),
                         "-platform",
                         folder / "platform.xml",
                         "-hostfile",
                         folder / "hosts",
                         "-wrapper",
                         "sh " + (folder / "wrapper").string(),
                         "--cfg=smpi/simulate-computation:no",
                         "--cfg=smpi/tmpdir:" + folder.string(),
                         "--log=root.thres:warning",
                         "--log=no_loc",
                         folder / "program"};
  } else {
    command.arguments.push_back(path);
    command.arguments.insert(command.arguments.end(), arguments.begin(), arguments.end());
  }
  command.environment = {"BALLAST_RECORDING=" + folder.string(), "TMPDIR=" + folder.string(),
                         "BALLAST_CRASH_NOTE=" + (folder / "crash").string()};
  ChildProcess child([&]() -> std::string { execute(command); });
  bool succeeded = false;
  try {
    succeeded = child.wait();
  } catch (const Interrupted&) {
    // Under a real MPI, this is the only way out of a deadlock.
    fmt::print(stderr, "ballast: stopped; furthest behind is {}\n", furthest_behind(folder, ranks).text());
    throw;
  }
  static_cast<void>(child.result());  // Throws if the launcher is not installed.
  const std::string output = child.output();
  if (!succeeded || (is_for_smpi && output.find("Deadlock detected") != std::string::npos))
    throw InputError({path.filename()}, "the program failed: " + cause_of_failure(output, folder, ranks),
                     "run it by itself to see why");
  if (!fs::exists(folder / "rank-0.part"))
    throw InputError({path.filename()}, "the program recorded nothing",
                     "call ballast_open on every rank, as docs/recording.md shows");
}

}  // namespace ballast
