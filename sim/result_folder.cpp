#include "sim/result_folder.hpp"

#include <fmt/format.h>
#include <sys/file.h>
#include <unistd.h>

#include "support/csv_text.hpp"

namespace ballast {
namespace {

constexpr std::string_view record_columns =
    "end_s,compute_s,communication_s,idle_s,balancing_s,migration_s,agents,cells,work_flops,messages,"
    "external_messages,"
    "migrated_agents,migrated_bytes";

std::string record_fields(const RankRecord& record) {
  return fmt::format("{},{},{},{},{},{},{},{},{}", record.end_s, fmt::join(record.time.seconds, ","),
                     record.agents, record.cells, record.own_flops + record.scan_flops, record.messages,
                     record.external_messages, record.migrated_agents, record.migrated_bytes);
}

void write_runs(OutputFile& file, const Json& summary) {
  std::string header = "run";
  for (const auto& entry : summary.at("baseline").items()) header += "," + entry.key();
  file.write(header + ",ideal_makespan_s\n");
  for (const char* run : {"baseline", "balanced"}) {
    std::string row = run;
    for (const Json& value : summary.at(run)) row += "," + value.dump();
    file.write(fmt::format("{},{}\n", row, summary.at("ideal_makespan_s").dump()));
  }
}

void write_steps(OutputFile& file, std::string_view name, const Run& run) {
  for (std::size_t i = 0; i < run.steps.size(); ++i) {
    const StepRecord& step = run.steps[i];
    file.write(fmt::format("{},{},{},{},{},{},{}\n", name, i, step.imbalance,
                           step.rebalanced ? "TRUE" : "FALSE", step.empty_ranks, step.pins,
                           record_fields(step.ranks)));
  }
}

void write_ranks(OutputFile& file, std::string_view name, const Run& run, const Allocation& allocation) {
  std::vector<std::string> host_of_rank;
  for (const UsedHost& host : allocation.hosts)
    host_of_rank.insert(host_of_rank.end(), host.ranks, csv_text(host.name));
  run.visit_rank_records(host_of_rank.size(), [&](std::size_t step, std::span<const RankRecord> records) {
    for (std::size_t rank = 0; rank < records.size(); ++rank) {
      file.write(fmt::format("{},{},{},{},{}\n", name, step, rank, host_of_rank[rank],
                             record_fields(records[rank])));
    }
  });
}

}  // namespace

ResultFolder::Folder::Folder(std::filesystem::path folder) : path(std::move(folder)) {
  std::error_code error;
  is_new = std::filesystem::create_directories(path, error);
  if (error)
    throw InputError({path}, "cannot make this folder: " + error.message(),
                     "give -o a folder that can be written");
}

ResultFolder::Folder::~Folder() {
  if (is_new) rmdir(path.c_str());
}

ResultFolder::ResultFolder(const std::filesystem::path& folder)
    : folder_(folder),
      summary_(folder / "summary.json"),
      runs_(folder / "runs.csv"),
      steps_(folder / "steps.csv"),
      ranks_(folder / "ranks.csv") {}

void ResultFolder::write(const Allocation& allocation, const Prediction& prediction, const Json& summary) {
  Json versioned{{"format_version", result_format_version}};
  versioned.update(summary);
  summary_.write(json_text(versioned, 2) + "\n");
  write_runs(runs_, summary);
  steps_.write(fmt::format("run,step,imbalance,rebalanced,empty_ranks,pins,{}\n", record_columns));
  ranks_.write(fmt::format("run,step,rank,host,{}\n", record_columns));
  for (const auto& [name, run] :
       {std::pair{"baseline", &prediction.baseline}, std::pair{"balanced", &prediction.balanced}}) {
    write_steps(steps_, name, *run);
    write_ranks(ranks_, name, *run, allocation);
  }

  const std::array files{&ranks_, &steps_, &runs_, &summary_};
  for (OutputFile* file : files) file->flush();
  // The lock keeps two commands from mixing their files.
  const File lock{std::fopen(folder_.path.c_str(), "re")};
  if (lock) flock(fileno(lock.get()), LOCK_EX);
  for (OutputFile* file : files) file->commit();
}

}  // namespace ballast
