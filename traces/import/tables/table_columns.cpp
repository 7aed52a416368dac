#include "traces/import/tables/table_columns.hpp"

#include "support/numbers.hpp"
#include "support/text.hpp"
#include "traces/import/recorded_ranks.hpp"
#include "traces/positions.hpp"

namespace ballast {
namespace {

using Names = std::vector<std::string>;

// Bare names, the likeliest first.
const Names step_names{"step",  "steps", "tick",      "ticks", "timestep",
                       "frame", "fr",    "iteration", "iter",  "itno"};
const Names clock_names{"time", "t", "simtime", "timestamp", "datetime", "date"};
const Names id_names{"id",       "agentid",    "uniqueid", "who", "pedestrianid", "pedid",
                     "personid", "particleid", "trackid",  "uid", "agent",        "name"};
/// Repast numbers its agents anew for each type and rank.
const Names id_part_names{"agenttype", "agentuidrank", "uidrank", "startingrank"};

Names bare_names(std::span<const std::string> names) {
  Names bare;
  std::ranges::transform(names, std::back_inserter(bare), bare_name);
  return bare;
}

/// The first of that name, since an engine writes its own before the model's.
std::optional<std::size_t> own_column(const Names& columns, const std::string& name) {
  const std::size_t column = std::ranges::find(columns, name) - columns.begin();
  return !name.empty() && column < columns.size() ? std::optional(column) : std::nullopt;
}

std::vector<std::size_t> own_columns(const Names& columns, const Names& names) {
  std::vector<std::size_t> found;
  for (const std::string& name : names) {
    if (const std::optional<std::size_t> column = own_column(columns, name)) found.push_back(*column);
  }
  return found;
}

/// Those kinds whose position is there.
std::vector<TableColumns::Kind> kinds_in(std::span<const std::string> names, const Dialect& dialect,
                                         const ImportOptions& options) {
  const Names columns = bare_names(names);
  Names variables(names.begin(), names.end());
  std::fill_n(variables.begin(), own_column(columns, dialect.variables_after).value_or(0), "");
  std::vector<TableColumns::Kind> kinds;
  for (const Dialect::Kind& kind : dialect.kinds.empty() ? std::vector<Dialect::Kind>(1) : dialect.kinds) {
    TableColumns::Kind found{own_columns(columns, kind.id), own_columns(columns, kind.position)};
    if (found.id.size() < kind.id.size()) continue;
    if (!options.position.empty() || kind.position.empty())
      found.position = find_position(options.position.empty() ? variables : names, options.position);
    // Mesa 3 names its grid's place so.
    if (found.position.empty() && options.position.empty() && !dialect.name.empty())
      found.position = own_columns(columns, {"cell"});
    if (!found.position.empty()) kinds.push_back(std::move(found));
    if (!options.position.empty()) break;
  }
  return kinds;
}

bool is_none(std::string_view name) { return canonical_name(name) == "none"; }

std::optional<std::size_t> usual_column(const CsvReader& csv, const Names& names) {
  const std::vector<std::size_t> found = own_columns(bare_names(csv.columns()), names);
  return found.empty() ? std::nullopt : csv.column(csv.columns()[found[0]]);
}

std::optional<std::size_t> named_column(const CsvReader& csv, const std::string& name) {
  if (const std::optional<std::size_t> column = csv.column(canonical_name(name)); column || is_none(name))
    return column;
  throw InputError(csv.source(), fmt::format("there is no column {}", quote(name)),
                   suggest(name, csv.columns()));
}

std::vector<std::size_t> named_columns(const CsvReader& csv, const Names& names) {
  std::vector<std::size_t> columns;
  for (const std::string& name : names) {
    if (const std::optional<std::size_t> column = named_column(csv, name)) columns.push_back(*column);
  }
  return columns;
}

}  // namespace

TableColumns::TableColumns(const CsvReader& csv, const Dialect& its_dialect, const ImportOptions& options)
    : dialect(&its_dialect), kinds(kinds_in(csv.columns(), its_dialect, options)) {
  const Names columns = bare_names(csv.columns());
  const auto usual = [&](const Names& names) { return usual_column(csv, names); };
  const auto named = [&](const std::string& name) { return named_column(csv, name); };
  for (std::size_t i = 0; dialect->name.empty() && i < kinds[0].position.size(); ++i)
    static_cast<void>(csv.column(csv.columns()[kinds[0].position[i]]));

  const std::optional<std::size_t> own_step = own_column(columns, dialect->step);
  step = options.step_column.empty() ? own_step : named(options.step_column);
  if (options.step_column.empty() && !step && !dialect->is_one_moment)
    step = usual(usual(step_names) ? step_names : clock_names);
  times_count_steps = !step || (step == own_step ? !dialect->steps_are_seconds
                                                 : std::ranges::count(clock_names, columns[*step]) == 0);
  if (step && columns[*step] == "time") date = own_column(columns, "date");

  std::vector<std::size_t>& id = kinds[0].id;
  if (!options.id_columns.empty()) {
    kinds.resize(1);
    id = named_columns(csv, options.id_columns);
  } else if (const std::optional<std::size_t> last = id.empty() ? usual(id_names) : id[0];
             last && (id.empty() || dialect->name == "Mesa")) {
    id = own_columns(columns, id_part_names);
    id.push_back(*last);
  }
  run = own_column(columns, dialect->run);
  work = options.work_column.empty() ? usual({"flops"}) : named(options.work_column);
  Names rank_names = csv.columns();
  if (!dialect->runs_on_mpi && options.rank_column.empty())
    std::ranges::replace_if(
        rank_names, [](const std::string& name) { return name == "rank" || name == "proc"; }, "");
  rank = find_rank_column(rank_names, options, csv.source());
}

std::string TableColumns::reading(const CsvReader& csv) const {
  const auto names = [&](const std::vector<std::size_t>& columns) {
    Names quoted;
    for (const std::size_t column : columns) quoted.push_back(quote(csv.columns()[column]));
    return join(quoted);
  };
  std::string text = dialect->name.empty() ? "" : fmt::format("The columns are those of {}. ", dialect->name);
  text += fmt::format("Positions come from {}; ", names(kinds[0].position));
  text += step ? "steps from " + names({*step}) : "a step from each file";
  if (has_ids()) text += "; ids from " + names(kinds[0].id);
  if (work) text += "; work from " + names({*work});
  if (rank) text += "; MPI ranks from " + names({*rank});
  return text + ".";
}

bool HeaderSearch::is_header(std::span<const std::string> names) {
  if (names.empty()) return false;
  const Names columns = bare_names(names);
  is_world_ = is_world_ || columns[0].starts_with("exportworlddata");
  if (ticks_column_ && *ticks_column_ < names.size())
    ticks_ = parse_number(names[*std::exchange(ticks_column_, std::nullopt)]);
  if (columns[0] == "minpxcor") ticks_column_ = own_column(columns, "ticks");
  if (is_world_ && columns[0] != "who") return false;
  dialect_ = &dialect_of(is_world_ ? Names{"who", "xcor", "ycor", "penmode"} : columns);
  return !kinds_in(names, *dialect_, *options_).empty();
}

}  // namespace ballast
