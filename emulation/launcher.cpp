#include "emulation/launcher.hpp"

#include <unistd.h>

#include "support/child_process.hpp"
#include "support/progress.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

/// A recording keeps no times, so any platform will do, and this one is quick to simulate.
constexpr std::string_view recording_platform = R"(<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="world" routing="Full"><host id="recorder" speed="1Gf"/></zone></platform>
)";

/// smpirun splits paths at spaces, so it is shown only plain names in its working folder.
Command smpi_command(const Launch& launch, const fs::path& folder) {
  fs::create_symlink(installed_path("libexec/ballast/engine-smpi.so"), folder / "engine.so");
  write_file(folder / "platform.xml", recording_platform);
  write_file(folder / "hosts", "recorder\n");
  return {.arguments = {"smpirun", "-np", std::to_string(launch.ranks), "-platform", "platform.xml", "-hostfile",
                        "hosts", "--cfg=smpi/simulate-computation:no",
                        "--log=root.thres:warning", "./engine.so"},
          .folder = folder,
          .environment = {"TMPDIR=."}};
}

Command native_command(const Launch& launch, const fs::path& folder) {
  Command command{.arguments = {"mpirun", "-np", std::to_string(launch.ranks), "--oversubscribe", "--mca", "btl",
                                "self,vader", "--mca", "pml", "ob1", "--mca", "oob_tcp_if_include", "lo"},
                  .folder = folder};
  if (geteuid() == 0) command.arguments.emplace_back("--allow-run-as-root");
  command.arguments.push_back(installed_path("libexec/ballast/engine"));
  return command;
}

std::optional<std::string> content_of(const fs::path& path) {
  if (!fs::exists(path)) return std::nullopt;
  return read_from_start(open_for_reading(path).get());
}

}  // namespace

Outcome run_engine(const Job& job, const Launch& launch) {
  const Model model = make_model(job.model);
  static_cast<void>(policy_from(job.policy));

  const TemporaryDirectory scratch;
  const fs::path& folder = scratch.path();
  write_file(folder / job_file, encode(job));
  write_file(folder / progress_file, "");
  const Command command = launch.native ? native_command(launch, folder) : smpi_command(launch, folder);

  Progress progress("Recording " + model.name);
  ChildProcess engine([&]() -> std::string { execute(command); });
  engine.wait([&] {
    progress.show(static_cast<double>(fs::file_size(folder / progress_file)) / static_cast<double>(model.steps));
  });

  static_cast<void>(engine.result());  // Throws if the launcher is not installed.
  if (const auto message = content_of(folder / input_error_file)) throw InputError(*message);
  if (const auto message = content_of(folder / engine_error_file)) throw std::runtime_error(*message);
  if (const auto outcome = content_of(folder / outcome_file)) return decode_outcome(*outcome);
  throw std::runtime_error(fmt::format("the engine stopped in step {}; {} said:\n{}",
                                       fs::file_size(folder / progress_file), command.arguments[0],
                                       engine.output().substr(0, 2000)));
}

}  // namespace ballast
