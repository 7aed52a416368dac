#include "sim/output/result_folder.hpp"

#include <fmt/format.h>

#include "sim/output/versions.hpp"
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

std::string field_of(const Json& value) {
  if (value.is_string()) return csv_text(value.get<std::string>());
  if (value.is_boolean()) return value.get<bool>() ? "TRUE" : "FALSE";
  if (value.is_number_float()) return fmt::format("{}", value.get<double>());
  return value.is_null() ? "" : value.dump();
}

/// Programs may count on the places of the released columns, so these come after them in every table.
Json in_column_order(Json row) {
  for (const char* key :
       {"engine", "start", "sent_bytes", "scan_share", "unused_ranks", "makespan_low_s", "makespan_high_s",
        "gain_low", "gain_high", "baseline_makespan_low_s", "baseline_makespan_high_s", "node_memory_bytes",
        "fits", "purchase_cost", "energy_cost", "load_balance", "communication_efficiency",
        "parallel_efficiency", "baseline_parallel_efficiency"}) {
    if (!row.contains(key)) continue;
    Json value = row[key];
    row.erase(key);
    row[key] = std::move(value);
  }
  return row;
}

void write_runs(OutputFile& file, const Json& summary) {
  for (const std::string_view run : {"baseline", "balanced"}) {
    Json row{{"run", run}};
    row.update(summary.at(run));
    for (const char* key : {"ideal_makespan_s", "engine", "start"}) row[key] = summary.at(key);
    for (const std::string end : {"makespan_low_s", "makespan_high_s"})
      row[end] = summary.contains("uncertainty")
                     ? summary.at("uncertainty").at(run == "baseline" ? "baseline_" + end : end)
                     : Json();
    if (run == "baseline") write_header(file, row);
    write_row(file, row);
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

void write_cells(OutputFile& file, const Prediction& prediction) {
  file.write("run,step,x,y,z,size,rank,agents,work_flops\n");
  for (const auto& [name, run] :
       {std::pair{"baseline", &prediction.baseline}, std::pair{"balanced", &prediction.balanced}}) {
    for (const Tile& tile : run->tiles)
      file.write(fmt::format("{},{},{:.12g},{},{},{:.9g},{:.9g}\n", name, tile.step,
                             fmt::join(tile.middle, ","), tile.size, tile.rank, tile.agents, tile.own_flops));
  }
}

void write_comparison(OutputFile& file, const Json& summary) {
  file.write("run,quantity,predicted_s,emulated_s,predicted_min_s,predicted_max_s\n");
  std::vector<std::string> quantities(activity_names.begin(), activity_names.end());
  quantities.insert(quantities.begin(), "makespan");
  const Json range = summary["predicted"].value("range", Json::object());
  for (const std::string run : {"baseline", "balanced"}) {
    for (const std::string& quantity : quantities) {
      const auto bound = [&](const char* key) {
        return run == "balanced" && quantity == "makespan" ? range.value(key, Json()) : Json();
      };
      write_row(file, Json::array({run, quantity, summary["predicted"][run][quantity + "_s"],
                                   summary["emulated"][run][quantity + "_s"], bound("makespan_min_s"),
                                   bound("makespan_max_s")}));
    }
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

void write_summary(OutputFolder& folder, std::string_view kind, const Json& summary) {
  Json versioned{{"format_version", result_format_version}, {"kind", kind}};
  versioned.update(summary);
  versioned["command"] = command_line();
  for (const auto& [name, version] : versions()) versioned["versions"][name] = version;
  folder.file("summary.json").write(json_text(versioned, 2) + "\n");
}

void write_header(OutputFile& file, const Json& row) {
  std::vector<std::string> names;
  const Json ordered = in_column_order(row);
  for (const auto& entry : ordered.items()) names.push_back(entry.key());
  file.write(join(names, ",") + "\n");
}

void write_row(OutputFile& file, const Json& row) {
  std::vector<std::string> fields;
  for (const Json& value : in_column_order(row)) fields.push_back(field_of(value));
  file.write(join(fields, ",") + "\n");
}

void write_table(OutputFolder& folder, std::string_view kind, const Json& summary, const std::string& name,
                 const Json& rows) {
  write_summary(folder, kind, summary);
  write_header(folder.file(name), rows.at(0));
  for (const Json& row : rows) write_row(folder.file(name), row);
  folder.commit();
}

void write_prediction(OutputFolder& folder, const Allocation& allocation, const Prediction& prediction,
                      const Json& summary) {
  const bool is_validation = summary.contains("predicted");
  write_summary(folder, is_validation ? "validation" : "prediction", summary);
  write_runs(folder.file("runs.csv"), is_validation ? summary["predicted"] : summary);
  if (is_validation) write_comparison(folder.file("comparison.csv"), summary);
  prediction.baseline.tiles.empty() ? folder.remove("cells.csv")
                                    : write_cells(folder.file("cells.csv"), prediction);
  OutputFile& steps = folder.file("steps.csv");
  OutputFile& ranks = folder.file("ranks.csv");
  steps.write(fmt::format("run,step,imbalance,rebalanced,empty_ranks,pins,{}\n", record_columns));
  ranks.write(fmt::format("run,step,rank,host,{}\n", record_columns));
  for (const auto& [name, run] :
       {std::pair{"baseline", &prediction.baseline}, std::pair{"balanced", &prediction.balanced}}) {
    write_steps(steps, name, *run);
    write_ranks(ranks, name, *run, allocation);
  }
  folder.commit();
}

}  // namespace ballast
