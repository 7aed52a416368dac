#include <map>
#include <set>

#include "support/json_file.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/import/snapshots.hpp"
#include "traces/import/spans.hpp"
#include "traces/import/vt_phases.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {

namespace {

using nlohmann::json;

constexpr double most_vt_ranks = 1 << 20;

/// The collection that numbers a task, if it has no id of its own, and its number.
using TaskKey = std::pair<std::uint64_t, std::uint64_t>;

/// A task's load in one phase or, if it has a receiver, what it sent.
struct Entry {
  std::uint32_t task = 0;
  std::uint32_t receiver = UINT32_MAX;
  double time_s_or_messages = 0;
  double bytes = 0;
  std::size_t file = 0;
};

struct Task {
  /// Its first phase, and its rank there. Some things that communicate are no tasks, and have none.
  double first_phase = HUGE_VAL;
  std::size_t rank = 0;
  bool can_migrate = true;
  std::int32_t column = 0;
};

/// A member in any letter case, or null.
const json& member(const json& object, std::string_view name) {
  static const json nothing;
  if (!object.is_object()) return nothing;
  if (const auto found = object.find(name); found != object.end()) return *found;
  for (auto entry = object.begin(); entry != object.end(); ++entry) {
    if (canonical_name(entry.key()) == name) return *entry;
  }
  return nothing;
}

/// The tasks lie in one row, with those of a rank side by side. So a geometric start on as many ranks is
/// the placement of the run's first phase.
class VtImport {
 public:
  explicit VtImport(const ImportOptions& options) : options_(options) {}

  Notes run() {
    OutputFile output(options_.output);
    FileProgress progress("Importing", options_.files);
    for (std::size_t file = 0; file < options_.files.size(); ++file) {
      read(options_.files[file]);
      progress.show(file + 1, 0);
    }
    lay_out();
    for (const double phase : repeated_phases(phases_of_file_)) store_.touch(phase);
    const std::vector<double> phases = store_.times();
    notes_ = notes_on_gaps(phases_of_file_, phases);
    const std::vector<std::uint64_t> spans = spans_of(phases, true, options_, header_, notes_);
    for (const std::string& note : notes_) header_.assumptions += " " + note;
    TraceWriter writer([&](std::string_view bytes) { output.write(bytes); }, header_);
    for (std::size_t i = 0; i < phases.size(); ++i) {
      Step step = step_of(phases[i]);
      step.span_steps = spans[i];
      writer.write(step);
    }
    writer.finish();
    output.commit();
    if (lost_links_ > 0)
      notes_.push_back(
          fmt::format("Left out: {} to or from something that is no task.", count_of(lost_links_, "link")));
    return notes_;
  }

 private:
  [[nodiscard]] double amount(const json& object, const char* name,
                              std::optional<double> fallback = std::nullopt, double most = 1e30) const {
    const json& value = member(object, name);
    if (value.is_null() && fallback) return *fallback;
    if (value.is_number() && value >= 0 && value <= most) return value;
    if (value.is_string()) return read_number(name, value.get<std::string>(), {0, most}, {file_});
    throw InputError(
        {file_},
        fmt::format("'{}' is {} in {}, but must be a number from 0 to {}", name,
                    value.is_null() ? "missing" : quote(value.dump()), quote(object.dump()), most),
        "give the load files as vt wrote them");
  }

  std::optional<std::uint32_t> task_of(const json& entity) {
    const auto whole = [&](const char* name) {
      const json& value = member(entity, name);
      return id_of(value.is_string() ? value.get<std::string>() : value.dump());
    };
    const bool has_id = !member(entity, "id").is_null();
    if (member(entity, "type") == "node" || (!has_id && member(entity, "seq_id").is_null()))
      return std::nullopt;
    const TaskKey key =
        has_id ? TaskKey{0, whole("id")} : TaskKey{whole("collection_id") + 1, whole("seq_id")};
    const auto [entry, is_new] = task_of_key_.try_emplace(key, tasks_.size());
    if (is_new) tasks_.emplace_back();
    return entry->second;
  }

  void read_phase(const json& phase) {
    const double id = amount(phase, "id");
    store_.touch(id);
    phases_of_file_.back().written.insert(id);
    const std::size_t file = phases_of_file_.size() - 1;
    for (const json& load : member(phase, "tasks")) {
      const json& entity = member(load, "entity");
      // vt 1.6 adds one such on every rank. Its 0 means that there is no element.
      if (member(entity, "id") == 0 && amount(load, "time") == 0) continue;
      const std::optional<std::uint32_t> number = task_of(entity);
      if (!number)
        throw InputError({file_}, fmt::format("a task in phase {} has no entity with an id", id),
                         "give the load files as vt wrote them");
      const auto rank =
          static_cast<std::size_t>(amount(load, "node", number_in_name(file_).value_or(0), most_vt_ranks));
      Task& task = tasks_[*number];
      const json& migratable = member(entity, "migratable");
      has_moved_ = has_moved_ || (std::isfinite(task.first_phase) && task.rank != rank);
      if (id < task.first_phase)
        task = {id, rank, migratable != false && migratable != "false" && migratable != 0};
      ranks_ = std::max(ranks_, rank + 1);
      const json& sizes = member(load, "user_defined");
      const double bytes = amount(sizes, "task_serialized_bytes", amount(sizes, "task_footprint_bytes", -1));
      guessed_state_ = guessed_state_ || bytes < 0;
      store_.add(
          id, {*number, UINT32_MAX, amount(load, "time"), bytes < 0 ? options_.agent_bytes() : bytes, file});
    }
    for (const json& link : member(phase, "communications")) {
      const std::optional<std::uint32_t> from = task_of(member(link, "from"));
      const std::optional<std::uint32_t> to = task_of(member(link, "to"));
      has_links_ = true;
      if (from && to) {
        store_.add(id, {*from, *to, amount(link, "messages", 1), amount(link, "bytes"), file});
      } else {
        ++lost_links_;
      }
    }
  }

  [[nodiscard]] PhaseRanges ranges_in(const json& block) const {
    std::vector<PhaseRange> ranges;
    const auto phase = [&](const json& number) {
      return amount(json{{"phase", number}}, "phase", std::nullopt, 1e15);
    };
    for (const json& one : member(block, "list")) ranges.push_back({phase(one), phase(one)});
    for (const json& ends : member(block, "range")) {
      if (!ends.is_array() || ends.size() != 2 || phase(ends[0]) > phase(ends[1]))
        throw InputError({file_},
                         fmt::format("the range of phases {} is not a first and a last", quote(ends.dump())),
                         "give the load files as vt wrote them");
      ranges.push_back({phase(ends[0]), phase(ends[1])});
    }
    return PhaseRanges(std::move(ranges));
  }

  /// With those of the ranks that wrote nothing for it, from their last phase before.
  [[nodiscard]] std::vector<Entry> entries_of(double phase) {
    std::vector<Entry> entries = store_.records(phase);
    std::map<double, std::set<std::size_t>> files_by_source;
    for (std::size_t file = 0; file < phases_of_file_.size(); ++file) {
      if (const std::optional<double> source = phases_of_file_[file].stand_in_for(phase))
        files_by_source[*source].insert(file);
    }
    std::set<std::uint32_t> written;
    for (std::size_t i = 0; i < entries.size() && !files_by_source.empty(); ++i) {
      if (entries[i].receiver == UINT32_MAX) written.insert(entries[i].task);
    }
    for (const auto& [source, files] : files_by_source) {
      for (const Entry& entry : store_.records(source)) {
        if (files.contains(entry.file) && !written.contains(entry.task)) entries.push_back(entry);
      }
    }
    return entries;
  }

  void read(const std::filesystem::path& file) {
    file_ = file;
    phases_of_file_.emplace_back();
    bool in_phases = false;
    // Each phase is used and dropped as soon as it is parsed.
    const json rest = read_json(file, [&](int depth, json::parse_event_t event, json& part) {
      if (depth == 1 && event == json::parse_event_t::key)
        in_phases = canonical_name(part.get<std::string>()) == "phases";
      if (!in_phases || depth != 2 || event != json::parse_event_t::object_end) return true;
      read_phase(part);
      return false;
    });
    if (!member(rest, "phases").is_array())
      throw InputError({file_}, "this is no vt load file: it has no list of 'phases'",
                       "run vt with --vt_lb_data, and give all of its files");
    const json& unwritten = member(member(rest, "metadata"), "phases");
    phases_of_file_.back().identical = ranges_in(member(unwritten, "identical_to_previous"));
    phases_of_file_.back().skipped = ranges_in(member(unwritten, "skipped"));
    // An empty rank counts too.
    const double named_rank = options_.files.size() > 1 ? number_in_name(file).value_or(0) : 0;
    const double rank =
        amount(member(rest, "metadata"), "rank",
               named_rank < static_cast<double>(options_.files.size()) ? named_rank : 0, most_vt_ranks);
    ranks_ = std::max(ranks_, static_cast<std::size_t>(rank) + 1);
  }

  void lay_out() {
    std::vector<std::array<std::size_t, 2>> counts(ranks_);
    for (const auto& [key, number] : task_of_key_) {
      Task& task = tasks_[number];
      if (std::isfinite(task.first_phase))
        task.column = static_cast<std::int32_t>(++counts[task.rank][task.can_migrate ? 1 : 0]);
    }
    const auto most = [&](std::size_t kind) {
      return std::ranges::max(counts, {}, [=](const auto& count) { return count[kind]; })[kind];
    };
    const PinnedColumns pinned{most(0) + most(1), most(0)};
    if (pinned.period == 0)
      throw InputError({options_.files[0]}, "the files hold no tasks", "give all the files of the run");
    if (pinned.period * ranks_ > largest_cell_id)
      throw InputError({}, "the files have too many ranks and tasks", "import a smaller run");
    for (Task& task : tasks_) {
      if (task.column > 0)
        task.column +=
            static_cast<std::int32_t>(task.rank * pinned.period + (task.can_migrate ? pinned.first : 0));
    }
    header_.model = "vt";
    header_.parameters = {{"ranks", static_cast<double>(ranks_)}};
    header_.grid = {{2,
                     {Axis{Boundary::bounded, 0, static_cast<double>(pinned.period * ranks_)},
                      Axis{Boundary::bounded, 0, 1}}},
                    1};
    header_.phases = {"phase"};
    if (has_links_) header_.boards = {{.name = "communications", .linked = true}};
    header_.costs = CostKind::measured;
    header_.reference_speed_flops_per_s = options_.reference_speed_flops_per_s;
    if (pinned.first > 0) header_.pinned = pinned;
    header_.assumptions =
        fmt::format("The run's cores did {:.3g} Gflop/s.", options_.reference_speed_flops_per_s / 1e9);
    if (guessed_state_)
      header_.assumptions +=
          fmt::format(" A task with no stated size holds {} bytes.", options_.agent_bytes());
    header_.engine = "tasks";
    header_.recorded = RecordedPlacement{ranks_, "the files' first phase", false, {{ranks_, 1, 1}}};
    if (has_moved_)
      header_.assumptions +=
          " The recorded run moved tasks between ranks; a baseline leaves each on its first.";
  }

  Step step_of(double phase) {
    std::vector<Entry> entries = entries_of(phase);
    std::ranges::stable_sort(entries, {}, [&](const Entry& entry) { return tasks_[entry.task].column; });
    const auto cell_of = [&](std::uint32_t task) { return CellId{tasks_[task].column, 1, 0}; };
    Step step = empty_step(header_);
    for (const Entry& load : entries) {
      if (load.receiver != UINT32_MAX) continue;
      if (!step.cells.empty() && step.cells.back() == cell_of(load.task))
        throw InputError({}, fmt::format("a task has two loads in phase {}", phase),
                         "import the files of one run, each once");
      step.cells.push_back(cell_of(load.task));
      const std::span<double> row = step.loads.append_row();
      row[Columns::agents] = 1;
      row[Columns::state_bytes] = load.bytes;
      row[Columns::flops(0)] = load.time_s_or_messages * header_.reference_speed_flops_per_s;
    }
    for (const Entry& sent : entries) {
      if (sent.receiver == UINT32_MAX) continue;
      const std::optional<std::uint32_t> from = find_cell(step.cells, cell_of(sent.task));
      const std::optional<std::uint32_t> to = find_cell(step.cells, cell_of(sent.receiver));
      if (!from || !to) {
        ++lost_links_;
        continue;
      }
      step.loads[*from][step.loads.columns().messages(0)] += sent.time_s_or_messages;
      step.loads[*from][step.loads.columns().message_bytes(0)] += sent.bytes;
      step.links.push_back({*from, *to, sent.time_s_or_messages, sent.bytes});
    }
    merge_links(step.links);
    return step;
  }

  const ImportOptions& options_;
  std::string file_;
  std::map<TaskKey, std::uint32_t> task_of_key_;
  std::vector<Task> tasks_;
  StepStore<Entry> store_;
  std::vector<RankPhases> phases_of_file_;
  std::size_t ranks_ = 0;
  bool has_links_ = false;
  bool has_moved_ = false;
  bool guessed_state_ = false;
  std::size_t lost_links_ = 0;
  Header header_;
  Notes notes_;
};

}  // namespace

Notes import_vt(const ImportOptions& options) { return VtImport(options).run(); }

}  // namespace ballast
