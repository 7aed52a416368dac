#include <fmt/core.h>

#include "emulation/calibration/calibration.hpp"
#include "emulation/launcher.hpp"
#include "replay/scenario_settings.hpp"
#include "sim/commands/command.hpp"
#include "sim/output/real_run_output.hpp"
#include "sim/output/units.hpp"

namespace ballast {
namespace {

void describe_path(const char* key, const char* label, const MeasuredPath& path, Answer& answer) {
  answer.json[key] = nullptr;
  if (path.seconds_by_bytes.empty()) return;
  answer.json[key] = {{"latency_s", path.latency_s()}, {"bandwidth_bytes_per_s", path.bytes_per_s()}};
  answer.text += fmt::format("  {}: {} latency, {}/s\n", label, show_seconds(path.latency_s()),
                             show_bytes(path.bytes_per_s()));
}

Answer fit_to_run(const Arguments& arguments) {
  for (const char* name : {"hostfile", "ranks"}) {
    if (arguments.has(name))
      throw InputError({}, "--from measures nothing, so " + flag_of(name) + " means nothing", "leave it out");
  }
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

Answer run_calibrate(const Arguments& arguments) {
  if (arguments.has("from")) return fit_to_run(arguments);
  if (arguments.has("platform"))
    throw InputError({}, "--platform names what --from is to fit", "give both, or neither");
  const std::string host_file = arguments.has("hostfile") ? arguments.text("hostfile") : "";
  refuse_to_overwrite(host_file, arguments.text("output"));
  OutputFile platform(arguments.text("output"));
  const Calibration calibration = calibrate(arguments.count("ranks", 1, most_ranks).value_or(0), host_file);
  platform.write(platform_xml(calibration));
  platform.commit();

  Answer answer{{{"platform", arguments.text("output")}, {"hosts", Json::array()}},
                arguments.text("output") + ":\n"};
  for (const MeasuredHost& host : calibration.hosts) {
    answer.json["hosts"].push_back(
        {{"name", host.name}, {"cores", host.cores}, {"speed_flops_per_s", host.speed_flops_per_s}});
    answer.text += fmt::format("  {}: {} of {}/s\n", host.name, count_of(host.cores, "core"),
                               show_flops(host.speed_flops_per_s));
  }
  describe_path("within_host", "within a host", calibration.within_host, answer);
  describe_path("between_hosts", "between hosts", calibration.between_hosts, answer);
  return answer;
}

}  // namespace

CommandSpec calibrate_command() {
  return {"calibrate",
          "Measure this machine or a cluster with real MPI, and write its platform file",
          "ballast calibrate -o here.xml",
          {{"output", "The platform file to write", Option::Kind::required},
           {"from", "In place of measuring, the trace of a real run to fit the speeds to"},
           {"platform", "With --from, the platform to fit (default: one of the run's hosts)"},
           {"hostfile",
            "An Open MPI host file, to measure a cluster (default: this machine, or a batch job's nodes)"},
           {"ranks", "Cores to measure at once (default: all)"}},
          run_calibrate};
}

}  // namespace ballast
