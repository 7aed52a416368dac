#include "support/csv_reader.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {

namespace {

// Bare names, the likeliest first.
const std::vector<std::string> step_names{"step",  "steps", "tick",      "ticks", "timestep",
                                          "frame", "fr",    "iteration", "iter",  "itno"};
const std::vector<std::string> clock_names{"time", "t", "simtime"};
const std::vector<std::string> id_names{"id",       "agentid",    "uniqueid", "who", "pedestrianid", "pedid",
                                        "personid", "particleid", "trackid",  "uid", "agent",        "name"};
/// Repast numbers its agents anew for each type and rank.
const std::vector<std::string> id_part_names{"agenttype", "agentuidrank", "uidrank", "startingrank"};
const std::vector<std::string> words_for_nowhere{"", "none", "nothing", "missing", "na"};

/// One table, with the columns that matter.
class AgentTable {
 public:
  AgentTable(const std::filesystem::path& file, const ImportOptions& options)
      : csv_(
            file,
            [&](std::span<const std::string> names) {
              return !find_position(names, options.position).empty();
            },
            options.position.empty() ? "the table has no position column"
                                     : fmt::format("no header has {}", quote(join(options.position, ","))),
            "record each agent's position, in columns such as x and y, or pos; --position names others"),
        options_(options),
        position_(find_position(csv_.columns(), options.position)),
        rank_(find_rank_column(csv_.columns(), options, csv_.source())) {
    for (const std::size_t column : position_) static_cast<void>(csv_.column(csv_.columns()[column]));
    step_ = options.step_column.empty() ? usual(step_names) : named(options.step_column);
    if (!step_) step_ = usual(clock_names);
    for (const std::string& name : options.id_columns) ids_.push_back(named(name));
    if (const std::optional<std::size_t> id = ids_.empty() ? usual(id_names) : std::nullopt) {
      for (const std::string& name : id_part_names) {
        if (const std::optional<std::size_t> part = usual({name})) ids_.push_back(*part);
      }
      ids_.push_back(*id);
    }
    work_ = options.work_column.empty() ? usual({"flops"}) : named(options.work_column);
    // NetLogo's export-world holds several tables, each under a title.
    if (canonical_name(csv_.title()) == "turtles") csv_.end_at_next_title();
  }

  /// The same for two tables that are read alike.
  [[nodiscard]] std::string reading() const {
    const auto names = [&](const std::vector<std::size_t>& columns) {
      std::vector<std::string> quoted;
      quoted.reserve(columns.size());
      for (const std::size_t column : columns) quoted.push_back(quote(csv_.columns()[column]));
      return join(quoted);
    };
    std::string text = fmt::format("Positions come from {}; ", names(position_));
    text += step_ ? "steps from " + names({*step_}) : "a step from each file";
    if (!ids_.empty()) text += "; ids from " + names(ids_);
    if (work_) text += "; work from " + names({*work_});
    if (rank_) text += "; MPI ranks from " + names({*rank_});
    return text + ".";
  }

  [[nodiscard]] Source source() const { return csv_.source(); }

  /// Returns the number of rows. Without a column for it, the file's number is their time.
  std::size_t read(std::uint32_t file, Snapshots& snapshots,
                   const std::function<void(std::size_t)>& show_bytes) {
    double time = file;
    if (rank_) snapshots.rank_column = csv_.columns()[*rank_];
    snapshots.has_ids = !ids_.empty();
    snapshots.has_work = work_.has_value();
    snapshots.times_count_steps =
        !step_ || std::ranges::count(clock_names, bare_name(csv_.columns()[*step_])) == 0;
    if (!step_) snapshots.store.touch(time);
    std::size_t rows = 0;

    for (bool first = true; csv_.next_row(); first = false) {
      if (first && holds_units()) continue;
      if (step_) time = csv_.number(*step_) + 0.0;  // Which makes 0 of -0.
      AgentRecord agent{.id = id(), .position = position(), .line = static_cast<std::uint32_t>(csv_.line())};
      if (work_) agent.work = checked_work(csv_.number(*work_), csv_.source());
      agent.part = rank_ ? snapshots.rank_from(csv_.text(*rank_), options_, csv_.source()) : file;
      snapshots.add(time, agent);
      if (++rows % 4096 == 0) show_bytes(csv_.bytes_read());
    }
    return rows;
  }

 private:
  [[nodiscard]] std::optional<std::size_t> usual(const std::vector<std::string>& names) const {
    for (const std::string& name : names) {
      const auto found = std::ranges::find(csv_.columns(), name, bare_name);
      if (found != csv_.columns().end()) return csv_.column(*found);
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t named(const std::string& name) const {
    if (const std::optional<std::size_t> column = csv_.column(canonical_name(name))) return *column;
    throw InputError(csv_.source(), fmt::format("there is no column {}", quote(name)),
                     suggest(name, csv_.columns()));
  }

  /// A second header, with no number in it.
  [[nodiscard]] bool holds_units() const {
    for (std::size_t column = 0; column < csv_.columns().size(); ++column) {
      if (csv_.text(column).find_first_of("0123456789") == 0 || parse_number(csv_.text(column))) return false;
    }
    return !parse_vector(csv_.text(position_[0]));
  }

  [[nodiscard]] std::uint64_t id() const {
    if (!ids_.empty() && csv_.text(ids_.back()).empty())
      throw InputError(csv_.source(), fmt::format("{} is empty", csv_.columns()[ids_.back()]),
                       "give each agent an id");
    std::uint64_t joined = 0;
    for (const std::size_t column : ids_) joined = id_of(csv_.text(column), joined);
    return joined;
  }

  [[nodiscard]] Point position() const {
    if (position_.size() > 1)
      return {csv_.number(position_[0]), csv_.number(position_[1]),
              position_.size() > 2 ? csv_.number(position_[2]) : 0};
    const std::string_view text = csv_.text(position_[0]);
    if (const std::optional<Point> point = parse_vector(text)) return *point;
    if (std::ranges::count(words_for_nowhere, canonical_name(text)) > 0) return no_position;
    throw InputError(csv_.source(),
                     fmt::format("{} is {}, which is no position", csv_.columns()[position_[0]], quote(text)),
                     "write two or three numbers, as in (1.5, 2), or name other columns with --position");
  }

  CsvReader csv_;
  const ImportOptions& options_;
  std::vector<std::size_t> position_;
  std::optional<std::size_t> rank_;
  std::optional<std::size_t> step_;
  std::vector<std::size_t> ids_;
  std::optional<std::size_t> work_;
};

}  // namespace

Notes import_agents(const ImportOptions& options) {
  Snapshots snapshots{.model = "agents"};
  std::size_t rows = 0;
  {
    FileProgress progress("Importing", options.files);
    for (std::uint32_t file = 0; file < options.files.size(); ++file) {
      AgentTable table(options.files[file], options);
      if (file == 0) snapshots.notes.push_back(table.reading());
      if (table.reading() != snapshots.notes[0])
        throw InputError(table.source(), "the columns differ from the first file's",
                         "give every file the same columns");
      rows += table.read(file, snapshots, [&](std::size_t bytes) { progress.show(file, bytes); });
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
