#include "sim/output/sweep_results.hpp"

#include <fmt/format.h>

#include "sim/output/range_output.hpp"
#include "sim/output/result_folder.hpp"
#include "sim/output/setup.hpp"
#include "sim/output/units.hpp"
#include "sim/output/versions.hpp"
#include "sim/studies/case_row.hpp"

namespace ballast {
namespace {

constexpr std::size_t rows_shown = 20;

/// The quickest rows, the quickest first.
void keep_if_quick(Json row, std::vector<Json>& quickest) {
  const auto makespan_s = [](const Json& one) { return one.at("makespan_s").get<double>(); };
  const auto place = std::ranges::upper_bound(quickest, makespan_s(row), {}, makespan_s);
  quickest.insert(place, std::move(row));
  if (quickest.size() > rows_shown) quickest.pop_back();
}

std::string show_quickest(const std::vector<Json>& quickest, const std::vector<std::string>& keys) {
  std::vector<std::vector<std::string>> table{keys};
  table[0].insert(table[0].end(), {"makespan", "baseline", "gain", "likely gain", "rebalances"});
  for (const Json& row : quickest) {
    std::vector<std::string>& line = table.emplace_back();
    for (const std::string& key : keys) line.push_back(show_value(row.at(key)));
    line.insert(line.end(),
                {show_seconds(row.at("makespan_s")), show_seconds(row.at("baseline_makespan_s")),
                 show_percent(row.at("gain")), show_gains({row.at("gain_low"), row.at("gain_high")}),
                 show_count(row.at("rebalances"))});
  }
  return show_table(table);
}

std::string setups_in(Cases& cases, const std::string& column) {
  constexpr std::size_t most_named = 4;
  const std::set<std::string>& values = cases.setups(column);
  return values.size() > most_named ? "as in the column " + column
                                    : fmt::format("{}", fmt::join(values, " or "));
}

}  // namespace

Answer draft_results(const Study& study, Cases& cases, const Journal& journal,
                     const std::string& absent_error, OutputFolder& folder) {
  OutputFile& table = folder.file("results.csv");
  write_header(table, case_row(cases.at(0).settings, {}, {}));
  std::vector<Json> quickest;
  Json first_error;
  std::size_t rows = 0;
  std::size_t failed = 0;
  bool folded = false;
  bool has_unused_ranks = false;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const Case one = cases.at(index);
    Json row = journal.row(one.fingerprint);
    if (row.is_null() && absent_error.empty()) continue;
    if (row.is_null()) row = case_row(one.settings, {.error = absent_error}, {});
    write_row(table, row);
    ++rows;
    if (row.at("error").is_null()) {
      folded |= row.at("folded").get<bool>();
      has_unused_ranks |= row.at("unused_ranks") > 0;
      keep_if_quick(std::move(row), quickest);
    } else if (failed++ == 0) {
      first_error = row.at("error");
    }
  }

  Json made_with;
  for (const auto& [name, version] : versions()) made_with[name] = version;
  made_with["checksums"] = cases.checksums();
  folder.file("versions.json").write(json_text(made_with, 2) + "\n");
  folder.file("study.yaml").write(study.text());

  std::vector<std::string> notes(cases.notes().begin(), cases.notes().end());
  if (has_unused_ranks)
    notes.insert(
        notes.begin(),
        "Where the column unused_ranks is above 0, so many ranks never get any work in the baseline.");
  if (folded) notes.push_back(std::string("Where the column folded says so: ") + folding_note);
  const std::string path = folder.path() / "results.csv";
  Answer answer{{{"results", path},
                 {"engine", setups_in(cases, "engine")},
                 {"start", setups_in(cases, "start")},
                 {"cases", cases.size()},
                 {"rows", rows},
                 {"failed", failed},
                 {"first_error", first_error},
                 {"varied", study.varied_keys()},
                 {"best", quickest.empty() ? Json() : quickest[0]},
                 {"notes", notes}},
                fmt::format("{} has {} of {}", path, rows, count_of(cases.size(), "case"))};
  answer.text.insert(0, show_setup(answer.json));
  answer.text +=
      quickest.empty() ? ".\n" : ". The quickest:\n\n" + show_quickest(quickest, study.varied_keys()) + "\n";
  if (failed > 0)
    answer.text +=
        fmt::format("{} failed. The first: {}\n", count_of(failed, "case"), show_value(first_error));
  answer.text += show_notes(notes);
  return answer;
}

}  // namespace ballast
