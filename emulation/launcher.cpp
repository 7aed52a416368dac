#include "emulation/launcher.hpp"

#include <map>

#include "balance/first_placement.hpp"
#include "emulation/flame/shortfalls.hpp"
#include "emulation/mpi_launch.hpp"
#include "support/progress.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {
namespace {

namespace fs = std::filesystem;

/// What MPI libraries use for small messages, as Zoltan's mostly are. SMPI's defaults are linear in the
/// ranks, and in SimGrid 3.32 its copy of Open MPI's choices crashes. replay/partition times the same
/// algorithms.
constexpr std::array collective_algorithms{
    "allreduce:rdb",        "reduce:binomial", "bcast:binomial_tree",
    "barrier:ompi_bruck",   "allgather:bruck", "allgatherv:ompi_bruck",
    "gather:ompi_binomial", "scatter:mpich",   "reduce_scatter:mpich_rdb"};

/// smpirun splits paths at spaces, so it is shown only plain names in its working folder.
Command smpi_command(const SmpiPlatform& platform, const fs::path& folder) {
  fs::create_symlink(installed_path("libexec/ballast/engine-smpi.so"), folder / "engine.so");
  write_file(folder / "platform.xml", platform.xml);
  write_file(folder / "hosts", join(platform.host_of_rank, "\n") + "\n");
  // Preloading puts the bridge's MPI functions before SimGrid's, for Zoltan too. The engine keeps nothing
  // of a rank's in globals, so all ranks can share one copy. It charges for its own computation.
  Command command{.arguments = {"smpirun", "-np", std::to_string(platform.host_of_rank.size()), "-platform",
                                "platform.xml", "-hostfile", "hosts", "-no-privatize", "-wrapper",
                                "env LD_PRELOAD=./engine.so", "--cfg=smpi/simulate-computation:no",
                                "--cfg=smpi/wtime:0", "--log=root.thres:warning", "--log=no_loc"},
                  .folder = folder,
                  .environment = {"TMPDIR=."}};
  for (const char* choice : collective_algorithms)
    command.arguments.push_back(fmt::format("--cfg=smpi/{}", choice));
  for (const auto& [key, value] : platform.config)
    command.arguments.push_back(fmt::format("--cfg={}:{}", key, value));
  command.arguments.emplace_back("./engine.so");
  return command;
}

/// The cells of the founding agents, with their agents and state.
Step founding_step(const Model& model) {
  Records<AgentHead> last(model.state_bytes);
  std::map<CellId, std::pair<double, double>> totals_by_cell;
  // A founder is filled in after the call that asks for its place.
  const auto count_last = [&] {
    if (last.size() == 0) return;
    auto& [agents, bytes] =
        totals_by_cell[model.grid.cell_of(model.grid.domain.confine(last.head(0).position))];
    ++agents;
    bytes += static_cast<double>(model.travelling_bytes(last, 0));
    if (model.foreign) model.foreign->release(last.body(0));
    last.clear();
  };
  model.found([&](const Point& position) {
    count_last();
    return last.add({.position = position});
  });
  count_last();
  Step step = empty_step(model.header());
  for (const auto& [cell, totals] : totals_by_cell) {
    step.cells.push_back(cell);
    const std::span<double> load = step.loads.append_row();
    std::tie(load[Columns::agents], load[Columns::state_bytes]) = totals;
  }
  return step;
}

std::optional<std::string> content_of(const fs::path& path) {
  if (!fs::exists(path)) return std::nullopt;
  return read_from_start(open_for_reading(path).get());
}

}  // namespace

SmpiPlatform recording_platform(std::size_t ranks) {
  return {.xml = R"(<?xml version='1.0'?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><zone id="world" routing="Full"><host id="recorder" speed="1Gf"/></zone></platform>)",
          .host_of_rank = std::vector<std::string>(ranks, "recorder")};
}

// NOLINTNEXTLINE(misc-no-recursion): a board is widened a few times at most.
Outcome run_engine(Job job, const std::optional<SmpiPlatform>& platform, const std::string& label) {
  const Model model = model_of(job);
  const Policy policy = policy_from(job.policy);
  if (model.work_factor != 1 && job.costs == CostKind::measured) {
    throw InputError({}, "work_factor multiplies counted costs, but these are measured",
                     "leave it out, or count the costs");
  }
  const Step first = founding_step(model);
  if (policy.initial_placement != InitialPlacement::round_robin)
    job.first_placement = first_placement(model.header(), first, policy, job.speeds_flops_per_s);
  job.first_rebalance_s = guess_rebalance_s(
      model.header(), first, policy, {.speeds_flops_per_s = job.speeds_flops_per_s, .network = job.network});

  const TemporaryDirectory scratch;
  const fs::path& folder = scratch.path();
  write_file(folder / job_file, encode(job));
  write_file(folder / progress_file, "");
  const fs::path hosts = plain_host_file(job.host_file, folder);
  Command command = platform ? smpi_command(*platform, folder)
                             : launch_command({.ranks = job.speeds_flops_per_s.size(), .host_file = hosts});
  if (!platform) {
    command.arguments.insert(command.arguments.end(), {"-x", job_folder_variable});
    if (model.foreign) command.arguments.insert(command.arguments.end(), {"-x", user_folder_variable});
    command.arguments.push_back(installed_path("libexec/ballast/engine"));
    command.folder = folder;
  }
  command.environment.push_back(fmt::format("{}={}", job_folder_variable, folder.string()));
  if (model.foreign)
    command.environment.push_back(fmt::format("{}={}", user_folder_variable, fs::current_path().string()));
  ChildProcess engine([&]() -> std::string { execute(command); });
  Progress progress(label);
  engine.wait([&] {
    progress.show(static_cast<double>(fs::file_size(folder / progress_file)) /
                  static_cast<double>(model.steps));
  });

  static_cast<void>(engine.result());  // Throws if the launcher is not installed.
  if (model.foreign && flame::widen_ranges(job.model.flame_folder)) return run_engine(job, platform, label);
  if (const auto message = content_of(folder / input_error_file)) throw InputError(*message);
  if (const auto message = content_of(folder / engine_error_file)) throw std::runtime_error(*message);
  if (const auto outcome = content_of(folder / outcome_file)) return decode_outcome(*outcome);
  throw std::runtime_error(fmt::format("the engine stopped in step {}:\n{}",
                                       fs::file_size(folder / progress_file),
                                       engine.output().substr(0, 2000)));
}

}  // namespace ballast
