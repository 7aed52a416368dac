#include "tests/helpers/fixture.hpp"

#include <fmt/core.h>

#include "support/child_process.hpp"
#include "support/input_error.hpp"
#include "support/temporary_directory.hpp"

namespace ballast {

std::filesystem::path Sandbox::write(const std::string& name, std::string_view content) {
  write_file(path(name), content);
  return path(name);
}

std::string Sandbox::read(const std::string& name) const {
  return read_from_start(open_for_reading(path(name)).get());
}

std::vector<std::string> Sandbox::file_names(const std::string& folder) const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path(folder)))
    names.push_back(entry.path().filename());
  std::ranges::sort(names);
  return names;
}

Ended Sandbox::shell(const std::string& command) {
  const TemporaryDirectory streams;
  ChildProcess child([&]() -> std::string {
    execute({.arguments = {"bash", "-c", R"(PATH="$1:$PATH"; (eval "$3") >"$2/out" 2>"$2/err"; echo $?)",
                           "bash", BALLAST_BINARY_DIR, streams.path(), command},
             .folder = folder_.path()});
  });
  child.wait();
  return {std::stoi(child.output()), read(streams.path() / "out"), read(streams.path() / "err")};
}

Json Sandbox::ballast(const std::string& arguments) {
  const bool has_dashes =
      arguments.find(" -- ") != std::string::npos;  // Then the caller has placed the flag.
  const Ended ended = shell("ballast " + arguments + (has_dashes ? "" : " --json"));
  if (ended.status != 0)
    throw std::runtime_error(
        fmt::format("ballast {} gave status {}: {}", arguments, ended.status, ended.err));
  EXPECT_THAT(ended.err, testing::MatchesRegex("(Sweeping [^\n]*\n)*"));
  return Json::parse(ended.out);
}

std::string Sandbox::refusal(const std::string& arguments) {
  const Ended ended = shell("ballast " + arguments);
  EXPECT_EQ(ended.status, 2) << arguments << ": " << ended.err;
  EXPECT_EQ(ended.out, "");
  EXPECT_EQ(std::ranges::count(ended.err, '\n'), 2) << "a cause and a remedy, not: " << ended.err;
  return ended.err;
}

void Sandbox::write_cluster(const std::string& name, const Cluster& cluster) {
  write(name, fmt::format(R"(<?xml version="1.0"?><!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1"><config>{}</config>
<cluster id="c" prefix="n" suffix="" radical="0-{}" core="{}" speed="{}f" bw="{}Bps" lat="{}s" loopback_bw="1e15Bps" loopback_lat="0s"/>
</platform>)",
                          cluster.config, cluster.hosts - 1, cluster.cores, cluster.speed_flops_per_s,
                          cluster.link_bytes_per_s, cluster.link_latency_s));
}

void Sandbox::import_row_of_cells(const std::vector<std::vector<double>>& flops, double message_bytes,
                                  double state_bytes) {
  std::string csv = "step,x,y,agents,flops,messages,message_bytes,state_bytes\n";
  for (std::size_t step = 0; step < flops.size(); ++step) {
    for (std::size_t cell = 0; cell < flops[step].size(); ++cell) {
      csv += fmt::format("{},{},1,10,{},{},{},{}\n", step, cell + 1, flops[step][cell],
                         message_bytes > 0 ? 10 : 0, message_bytes, state_bytes);
    }
  }
  write("load.csv", csv);
  ballast("import cells load.csv -o load.trace");
}

std::string input_error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace ballast
