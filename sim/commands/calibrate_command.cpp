#include <fmt/core.h>

#include "emulation/calibration/calibration.hpp"
#include "emulation/launcher.hpp"
#include "replay/platform/cluster_file.hpp"
#include "replay/scenario_settings.hpp"
#include "sim/commands/command.hpp"
#include "sim/output/calibration_output.hpp"
#include "sim/output/real_run_output.hpp"
#include "traces/import/importers.hpp"
#include "traces/trace_reader.hpp"

namespace ballast {
namespace {

void refuse_flags(const Arguments& arguments, std::initializer_list<const char*> names,
                  std::string_view way) {
  for (const char* name : names) {
    if (arguments.has(name))
      throw InputError({}, fmt::format("{} means nothing {}", flag_of(name), way), "leave it out");
  }
}

Answer fit_to_run(const Arguments& arguments) {
  refuse_flags(arguments, {"hostfile", "ranks", "nodes", "cores_per_node", "speed", "clock"},
               "when a trace is fitted");
  if (arguments.list("from").size() > 1)
    throw InputError({}, "--from has a trace among other files", "give one trace, or benchmarks alone");
  const RecordedRun run(arguments.text("from"));
  refuse_to_overwrite(run.trace, arguments.text("output"));
  std::optional<PlatformFile> start;
  if (arguments.has("platform")) {
    refuse_to_overwrite(arguments.text("platform"), arguments.text("output"));
    start = platform_in({"platform", arguments.text("platform")});
  }
  OutputFile platform(arguments.text("output"));
  const FittedPlatform fitted = fit_platform(run, start);
  platform.write(fitted.xml);
  platform.commit();
  return describe_fit(run, fitted, arguments.text("output"));
}

Answer fit_to_benchmarks(const Arguments& arguments) {
  std::vector<BenchmarkTable> tables;
  for (const std::filesystem::path& file : files_named(arguments.list("from"), {".out", ".txt", ".log"})) {
    refuse_to_overwrite(file, arguments.text("output"));
    std::ranges::move(read_benchmarks(file), std::back_inserter(tables));
  }
  refuse_flags(arguments, {"hostfile", "ranks", "platform"}, "when benchmarks are fitted");
  if (arguments.has("speed")) refuse_flags(arguments, {"clock"}, "beside --speed");
  if (!arguments.has("nodes") || !arguments.has("cores_per_node"))
    throw InputError({}, "benchmarks do not say how large the cluster is",
                     "add --nodes N and --cores-per-node C");
  const std::size_t count = arguments.count("nodes", 1, most_hosts).value_or(1);
  const std::size_t cores = cores_in({"--cores-per-node", arguments.text("cores_per_node")});
  const auto setting = [&](const char* name) {
    return Setting{flag_of(name), arguments.has(name) ? arguments.text(name) : ""};
  };
  const Setting speed = setting("speed");
  const Setting clock = setting("clock");

  FittedFabric fitted = fit_fabric(tables, count, cores);
  const std::vector<Node> nodes =
      equal_nodes(count, cores,
                  core_speed_flops_per_s(arguments.has("speed") ? &speed : nullptr,
                                         arguments.has("clock") ? &clock : nullptr, fitted.assumptions));
  OutputFile platform(arguments.text("output"));
  platform.write(fabric_xml(fitted.fabric, nodes, benchmarked_platform_phrase, fitted.assumptions));
  platform.commit();
  return describe_calibration(arguments.text("output"), nodes, fitted, true);
}

Answer measure(const Arguments& arguments) {
  refuse_flags(arguments, {"platform", "nodes", "cores_per_node", "speed", "clock"}, "without --from");
  const std::string host_file = arguments.has("hostfile") ? arguments.text("hostfile") : "";
  refuse_to_overwrite(host_file, arguments.text("output"));
  OutputFile platform(arguments.text("output"));
  const Calibration measured = calibrate(arguments.count("ranks", 1, most_ranks).value_or(0), host_file);
  std::vector<Node> nodes;
  nodes.reserve(measured.hosts.size());
  for (const MeasuredHost& host : measured.hosts)
    nodes.push_back({host.name, host.cores, std::round(host.speed_flops_per_s)});
  FittedFabric fitted{fabric_of_ping_pongs(measured.within_host, measured.between_hosts)};
  if (!measured.disturbances.empty())
    fitted.assumptions.push_back(fmt::format("{} while it was measured: {}. Calibrate again when it is idle.",
                                             unsteady_platform_phrase, join(measured.disturbances, "; ")));
  if (const double largest = fitted.fabric.one_way_s.back().first; largest < 1 << 20)
    fitted.assumptions.push_back(
        fmt::format("The network is so slow that only messages up to {:.0f} bytes were timed.", largest));
  platform.write(fabric_xml(fitted.fabric, nodes, measured_platform_phrase, fitted.assumptions));
  platform.commit();
  return describe_calibration(arguments.text("output"), nodes, fitted, !measured.within_host.empty());
}

Answer run_calibrate(const Arguments& arguments) {
  if (!arguments.has("from")) return measure(arguments);
  return std::ranges::any_of(arguments.list("from"), is_trace) ? fit_to_run(arguments)
                                                               : fit_to_benchmarks(arguments);
}

}  // namespace

CommandSpec calibrate_command() {
  return {"calibrate",
          "Write a platform file from this machine, from a cluster's benchmarks or from a real run",
          "ballast calibrate -o here.xml\n  ballast calibrate --from osu_latency.out osu_bw.out --nodes 16 "
          "--cores-per-node 64 -o cluster.xml",
          {{"output FILE", "The platform file to write", Option::Kind::required},
           {"from FILE",
            "In place of measuring: output of the OSU or Intel MPI Benchmarks, or the trace of a real run",
            Option::Kind::list},
           {"nodes N", "With benchmarks, the nodes of the cluster"},
           {"cores_per_node N", "With benchmarks, the cores of a node"},
           {"clock GHZ", "With benchmarks, the cores' base clock, as in 2.6GHz"},
           {"speed FLOP/S", "Or a core's speed, as calibrate measures it on one node"},
           {"platform NAME|FILE", "With a trace, the platform to fit (default: one of the run's hosts)"},
           {"hostfile FILE",
            "An Open MPI host file, to measure a cluster (default: this machine, or a batch job's nodes)"},
           {"ranks N", "Cores to measure at once (default: all)"}},
          run_calibrate,
          {"output", "from"}};
}

}  // namespace ballast
