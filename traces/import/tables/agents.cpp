#include <set>

#include "support/dates.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/import/snapshots.hpp"
#include "traces/import/tables/column_habits.hpp"
#include "traces/import/tables/table_columns.hpp"

namespace ballast {

namespace {

bool means_nothing(std::string_view text) {
  static const std::vector<std::string> words{"", "none", "nothing", "missing", "na", "nan", "nil"};
  return text.size() < 8 && std::ranges::count(words, canonical_name(text)) > 0;
}

/// One table, row by row.
class AgentTable {
 public:
  AgentTable(const std::filesystem::path& file, const ImportOptions& options)
      : search_(options),
        csv_(
            file, [&](std::span<const std::string> names) { return search_.is_header(names); },
            options.position.empty() ? "the table has no position column"
                                     : fmt::format("no header has {}", quote(join(options.position, ","))),
            "record each agent's position, in columns such as x and y, or pos; --position names others"),
        options_(options),
        columns_(csv_, search_.dialect(), options) {
    // NetLogo's export-world holds several tables, each under a title.
    if (canonical_name(csv_.title()) == "turtles") csv_.end_at_next_title();
    const bool lacks_step = !columns_.step && options.step_column.empty() && !columns_.dialect->is_one_moment;
    if (lacks_step || (columns_.step && !columns_.has_ids() && options.id_columns.empty())) {
      std::vector<std::size_t> taken = columns_.kinds[0].position;
      std::ranges::copy(columns_.kinds[0].id, std::back_inserter(taken));
      for (const std::optional<std::size_t>& column : {columns_.work, columns_.rank}) {
        if (column) taken.push_back(*column);
      }
      habits_.emplace(csv_, taken, columns_.step);
    }
  }

  [[nodiscard]] std::string reading() const { return columns_.reading(csv_); }
  [[nodiscard]] Source source() const { return csv_.source(); }
  [[nodiscard]] std::optional<double> ticks() const { return search_.ticks(); }

  /// Returns the number of agents' rows. `time` serves where there is no column for it.
  std::size_t read(std::uint32_t file, double time, Snapshots& snapshots,
                   const std::function<void(std::size_t)>& show_bytes) {
    describe(snapshots);
    if (!columns_.step) snapshots.store.touch(time);
    std::size_t rows = 0;
    for (bool first = true; csv_.next_row(); first = false) {
      if ((first && holds_units()) || is_of_another_run(snapshots)) continue;
      if (columns_.step) time = time_of_row(*columns_.step, snapshots);
      const auto kind =
          std::ranges::find_if(columns_.kinds, [&](const TableColumns::Kind& one) { return !is_blank(one); });
      if (kind == columns_.kinds.end()) {
        // An empty road is a step too, while Mesa's row says only that nothing was collected.
        if (columns_.dialect->steps_are_seconds) snapshots.store.touch(time);
        continue;
      }
      AgentRecord agent{.id = id(*kind),
                        .position = position(kind->position),
                        .line = static_cast<std::uint32_t>(csv_.line())};
      if (columns_.work) agent.work = checked_work(csv_.number(*columns_.work), csv_.source());
      agent.part =
          columns_.rank ? snapshots.rank_from(csv_.text(*columns_.rank), options_, csv_.source()) : file;
      snapshots.add(time, agent);
      if (habits_) habits_->take_row(csv_, columns_.has_ids() ? std::optional(agent.id) : std::nullopt);
      if (++rows % 4096 == 0) show_bytes(csv_.bytes_read());
    }
    if (habits_) weigh_doubts(habits_->candidates(csv_), snapshots);
    return rows;
  }

 private:
  void describe(Snapshots& snapshots) const {
    if (columns_.rank) snapshots.rank_column = csv_.columns()[*columns_.rank];
    snapshots.has_ids = columns_.has_ids();
    snapshots.has_work = columns_.work.has_value();
    snapshots.times_count_steps = snapshots.times_count_steps && columns_.times_count_steps;
    if (columns_.dialect->lists_stops) snapshots.namesakes = Namesakes::the_last_counts;
  }

  void weigh_doubts(const ColumnHabits::Candidates& found, Snapshots& snapshots) const {
    const auto names = [&](const std::vector<std::size_t>& columns) {
      std::vector<std::string> quoted;
      for (std::size_t i = 0; i < std::min<std::size_t>(columns.size(), 4); ++i)
        quoted.push_back(quote(csv_.columns()[columns[i]]));
      return join(quoted, " or ");
    };
    if (!found.steps.empty())
      throw InputError(
          {source().file},
          fmt::format("no column has a usual name for the step, but {} behaves like one{}",
                      names(found.steps),
                      found.ids.empty() ? "" : ", and " + names(found.ids) + " like an id"),
          fmt::format("give --step-column {}{}, or --step-column none if the file is one moment",
                      shell_word(csv_.columns()[found.steps[0]]),
                      found.ids.empty() ? "" : " --id-column " + shell_word(csv_.columns()[found.ids[0]])));
    if (!found.ids.empty())
      snapshots.note(
          fmt::format("The column {} behaves like an id; --id-column takes it.", names(found.ids)));
  }

  /// A second header, with no number in it.
  [[nodiscard]] bool holds_units() const {
    for (std::size_t column = 0; column < csv_.columns().size(); ++column) {
      if (csv_.text(column).find_first_of("0123456789") == 0 || parse_number(csv_.text(column))) return false;
    }
    return !parse_vector(csv_.text(columns_.kinds[0].position[0]));
  }

  bool is_of_another_run(Snapshots& snapshots) {
    if (!columns_.run) return false;
    if (!first_run_) first_run_ = csv_.text(*columns_.run);
    if (csv_.text(*columns_.run) == *first_run_) return false;
    if (!std::exchange(has_other_runs_, true))
      snapshots.note(fmt::format("The table holds several runs, and only the one whose {} is {} was read.",
                                 csv_.columns()[*columns_.run], quote(*first_run_)));
    return true;
  }

  double time_of_row(std::size_t column, Snapshots& snapshots) const {
    const std::string_view text = csv_.text(column);
    const bool may_be_date =
        text.size() > 4 && (text.find_first_of(":/") != std::string::npos ||
                            std::ranges::count(text, '-') > 1 || std::ranges::count(text, '.') == 2);
    if (const std::optional<double> time_s = may_be_date ? parse_date_s(text) : std::nullopt) {
      snapshots.times_count_steps = false;
      return *time_s +
             (columns_.date && text.size() < 16 ? parse_date_s(csv_.text(*columns_.date)).value_or(0) : 0);
    }
    if (may_be_date && std::ranges::count(text, '/') == 2)
      throw InputError(csv_.source(),
                       fmt::format("{} is {}, in which the day or the month may come first",
                                   csv_.columns()[column], quote(text)),
                       "write dates as 2000-01-31");
    return csv_.number(column) + 0.0;  // Which makes 0 of -0.
  }

  /// A row with neither id nor position is no agent.
  [[nodiscard]] bool is_blank(const TableColumns::Kind& kind) const {
    const auto is_nothing = [&](std::size_t column) { return means_nothing(csv_.text(column)); };
    return !kind.id.empty() && csv_.text(kind.id.back()).empty() &&
           std::ranges::all_of(kind.position, is_nothing);
  }

  [[nodiscard]] std::uint64_t id(const TableColumns::Kind& kind) const {
    if (!kind.id.empty() && csv_.text(kind.id.back()).empty())
      throw InputError(csv_.source(), fmt::format("{} is empty", csv_.columns()[kind.id.back()]),
                       "give each agent an id");
    auto joined = static_cast<std::uint64_t>(&kind - columns_.kinds.data());
    for (const std::size_t column : kind.id) joined = id_of(csv_.text(column), joined);
    return joined;
  }

  [[nodiscard]] Point position(const std::vector<std::size_t>& columns) const {
    const std::string_view text = csv_.text(columns[0]);
    if (columns.size() > 1) {
      if (!text.empty() && text[0] > '9' && !columns_.dialect->name.empty() && means_nothing(text))
        return no_position;
      const bool has_z =
          columns.size() > 2 && (columns_.dialect->name.empty() || !csv_.text(columns[2]).empty());
      return {csv_.number(columns[0]), csv_.number(columns[1]), has_z ? csv_.number(columns[2]) : 0};
    }
    if (const std::optional<Point> point = parse_vector(text)) return *point;
    if (means_nothing(text)) return no_position;
    throw InputError(csv_.source(),
                     fmt::format("{} is {}, which is no position", csv_.columns()[columns[0]], quote(text)),
                     "write two or three numbers, as in (1.5, 2), or name other columns with --position");
  }

  HeaderSearch search_;
  CsvReader csv_;
  const ImportOptions& options_;
  TableColumns columns_;
  std::optional<ColumnHabits> habits_;
  std::optional<std::string> first_run_;
  bool has_other_runs_ = false;
};

/// Each world's ticks, if they tell all apart; otherwise the files' order.
std::vector<double> times_of_files(const ImportOptions& options) {
  std::vector<double> times;
  std::error_code ignored;
  for (const std::filesystem::path& file : options.files) {
    const bool can_look = options.files.size() > 1 && std::filesystem::is_regular_file(file, ignored);
    const std::optional<double> ticks = can_look ? AgentTable(file, options).ticks() : std::nullopt;
    if (!ticks) break;
    times.push_back(*ticks);
  }
  if (std::set(times.begin(), times.end()).size() == options.files.size()) return times;
  for (times.clear(); times.size() < options.files.size();)
    times.push_back(static_cast<double>(times.size()));
  return times;
}

}  // namespace

Notes import_agents(const ImportOptions& options) {
  Snapshots snapshots{.model = "agents"};
  const std::vector<double> times = times_of_files(options);
  std::size_t rows = 0;
  {
    FileProgress progress("Importing", options.files);
    for (std::uint32_t file = 0; file < options.files.size(); ++file) {
      AgentTable table(options.files[file], options);
      if (file == 0) snapshots.reading = table.reading();
      if (table.reading() != snapshots.reading)
        throw InputError(table.source(), "the columns differ from the first file's",
                         "give every file the same columns");
      rows +=
          table.read(file, times[file], snapshots, [&](std::size_t bytes) { progress.show(file, bytes); });
    }
  }
  if (rows == 0)
    throw InputError({options.files[0]}, "the table has a header but no rows",
                     "add a row for each step and agent");
  if (rows == snapshots.unplaced)
    throw InputError({options.files[0]}, "the position column is empty in every row",
                     "name another with --position");
  return write_snapshots(snapshots, options);
}

}  // namespace ballast
