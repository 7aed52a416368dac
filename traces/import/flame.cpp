#include <numeric>

#include "support/json_file.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/flame_states.hpp"
#include "traces/import/snapshots.hpp"

namespace ballast {

namespace {

bool is_of_flame_gpu_2(const StateEntry& agent) { return std::ranges::count(agent.names, "_id") > 0; }

/// FLAME GPU 2 can write the same as JSON, by type and state.
void read_json_states(const std::filesystem::path& file, const StateVisitor& visitor) {
  using nlohmann::json;
  const json all = read_json(file, [](int, json::parse_event_t, json&) { return true; });
  if (!all.contains("agents") || !all["agents"].is_object())
    throw InputError({file}, "this is no snapshot of FLAME GPU 2: it has no 'agents'",
                     "give what exportData wrote");
  if (const json::json_pointer count("/stats/step_count");
      all.contains("stats") && all["stats"].contains("step_count") && all[count].is_number())
    visitor.iteration(all[count]);
  for (const auto& [type, states] : all["agents"].items()) {
    for (const json& state : states) {
      for (const json& agent : state) {
        StateEntry entry{type, {file}};
        for (const auto& [name, value] : agent.items()) {
          entry.names.push_back(name);
          entry.values.push_back(value.dump());
        }
        entry.lines.resize(entry.names.size());
        visitor.agent(entry);
      }
    }
  }
}

/// Turns the agents of FLAME snapshots into records.
class AgentReader {
 public:
  explicit AgentReader(const ImportOptions& options) : options_(options) {}

  AgentRecord record_of(const StateEntry& agent, std::uint32_t file) {
    if (agent.names != known_names_) {
      known_names_ = agent.names;
      position_ = find_position(agent.names, options_.position);
    }
    AgentRecord record{id_of(agent.type), position_of(agent), 0,
                       static_cast<std::uint32_t>(agent.source.line), file};
    const std::vector<std::string> usual_id{is_of_flame_gpu_2(agent) ? "_id" : "id"};
    for (const std::string& name : options_.id_columns.empty() ? usual_id : options_.id_columns) {
      const std::optional<std::size_t> id = agent.find(name);
      record.id = id_of(id ? agent.values[*id] : "", record.id);
      found_ids = found_ids || id;
    }
    if (const std::optional<std::size_t> work =
            options_.work_column.empty() ? std::nullopt : agent.find(options_.work_column)) {
      record.work = checked_work(number(agent, *work), agent.source);
      found_work = true;
    }
    return record;
  }

  bool found_ids = false;
  bool found_work = false;
  bool took_means = false;

 private:
  [[noreturn]] static void refuse(const StateEntry& agent, std::size_t variable, const char* what) {
    throw InputError(
        {agent.source.file, agent.lines[variable]},
        fmt::format("{} is {}, which is no {}", agent.names[variable], quote(agent.values[variable]), what),
        "correct it, or name other variables with --position");
  }

  static double number(const StateEntry& agent, std::size_t variable) {
    if (const std::optional<double> value = parse_c_number(agent.values[variable])) return *value;
    refuse(agent, variable, "finite number");
  }

  /// Of an array, the element that the user has named, or else the mean.
  double coordinate(const StateEntry& agent, std::size_t axis) {
    std::string_view text = agent.values[position_[axis]];
    const bool is_braced = text.size() > 1 && (text[0] == '{' || text[0] == '[');
    if (!is_braced && (text.find(',') == std::string::npos || !is_of_flame_gpu_2(agent)))
      return number(agent, position_[axis]);
    if (is_braced) text = text.substr(1, text.size() - 2);
    std::vector<double> elements;
    for (const std::string_view part : split(text, ',')) {
      if (!trim(part).empty()) elements.push_back(parse_c_number(part).value_or(NAN));
    }
    const std::optional<std::size_t> index =
        options_.position.empty() ? std::nullopt : element_named(options_.position[axis]);
    took_means = took_means || !index;
    const double value =
        index ? (*index < elements.size() ? elements[*index] : NAN)
              : std::reduce(elements.begin(), elements.end()) / static_cast<double>(elements.size());
    if (!std::isfinite(value))
      refuse(agent, position_[axis], index ? "array of so many numbers" : "array of numbers");
    return value;
  }

  [[nodiscard]] Point position_of(const StateEntry& agent) {
    if (position_.empty()) return no_position;
    if (position_.size() == 1) {
      if (const std::optional<Point> point = parse_vector(agent.values[position_[0]])) return *point;
      if (options_.position.empty() && parse_c_number(agent.values[position_[0]]))
        return no_position;  // A place in a queue, say.
      refuse(agent, position_[0], "position");
    }
    Point point{};
    for (std::size_t axis = 0; axis < position_.size(); ++axis) point[axis] = coordinate(agent, axis);
    return point;
  }

  const ImportOptions& options_;
  std::vector<std::string> known_names_;
  std::vector<std::size_t> position_;
};

}  // namespace

Notes import_flame(const ImportOptions& options) {
  // Nothing in FLAME keeps ids apart, and models often give a child its parent's.
  Snapshots snapshots{.model = "flame", .engine = "flame", .namesakes = Namesakes::two_agents};
  if (!options.rank_column.empty() && !options.ignores_ranks())
    throw InputError({}, "snapshots have no column of ranks",
                     "give each rank's file, such as node0-10.xml, or --rank-column none");
  AgentReader reader(options);
  std::map<double, std::filesystem::path> whole_file_at;
  {
    FileProgress progress("Importing", options.files);
    for (std::uint32_t i = 0; i < options.files.size(); ++i) {
      const std::filesystem::path& file = options.files[i];
      double time = number_in_name(file).value_or(static_cast<double>(i));
      const auto add = [&](const StateEntry& agent) {
        // Its models do not run on libmboard.
        if (is_of_flame_gpu_2(agent)) snapshots.engine = "grid";
        snapshots.add(time, reader.record_of(agent, i));
      };
      const bool is_json = canonical_name(file.filename().string()).find(".json") != std::string::npos;
      (is_json ? read_json_states : read_flame_states)(
          file, {.iteration = [&](double number) { time = number; },
                 .agent = add,
                 .note = std::bind_front(&Snapshots::note, &snapshots)});
      snapshots.store.touch(time);
      // Parallel FLAME writes a part from each rank, as node0-10.xml.
      if (!file.filename().string().starts_with("node") && !whole_file_at.try_emplace(time, file).second) {
        throw InputError(
            {file},
            fmt::format("this snapshot is of iteration {}, as {} is", time, whole_file_at[time].string()),
            "import one run at a time, or correct <itno>");
      }
      progress.show(i + 1, 0);
    }
  }
  if (snapshots.extent.empty()) {
    throw snapshots.unplaced == 0
        ? InputError({options.files[0]}, "the snapshot has no agents",
                     "import snapshots with <xagent> elements")
        : InputError({options.files[0]}, "the agents have no position variables, such as x and y",
                     "name them with --position, or run the model with 'ballast record'");
  }
  if ((!options.work_column.empty() && !reader.found_work) ||
      (!options.id_columns.empty() && !reader.found_ids)) {
    throw InputError({options.files[0]}, "no agent has the variable that --work-column or --id-column names",
                     "check its spelling");
  }
  if (reader.took_means) snapshots.note(mean_position_note);
  snapshots.has_ids = reader.found_ids;
  snapshots.has_work = reader.found_work;
  return write_snapshots(snapshots, options);
}

}  // namespace ballast
