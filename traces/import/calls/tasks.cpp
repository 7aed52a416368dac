#include "traces/import/calls/tasks.hpp"

#include <fmt/format.h>

#include <cstring>
#include <numeric>

#include "support/files.hpp"
#include "support/progress.hpp"
#include "support/text.hpp"
#include "traces/caveats.hpp"
#include "traces/import/calls/rounds.hpp"
#include "traces/import/calls/step_cuts.hpp"
#include "traces/import/real_run.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {
namespace {

constexpr double usual_task_bytes = 1e6;

std::vector<std::filesystem::path> by_rank(const std::vector<std::filesystem::path>& files) {
  std::vector<std::pair<int, int>> ranks;
  for (const std::filesystem::path& file : files) {
    const ballast_call_head head = CallReader(file).head();
    ranks.emplace_back(head.rank, head.ranks);
  }
  check_one_run(files, ranks);
  std::vector<std::filesystem::path> sorted(files.size());
  for (std::size_t i = 0; i < files.size(); ++i) sorted[ranks[i].first] = files[i];
  return sorted;
}

/// One rank, as it is read step by step.
struct Task {
  CallReader reader;
  std::size_t calls_read = 0;
  double clock_s = 0;
  double state_bytes = 0;
};

/// The tasks at their Cartesian coordinates or, without sound ones, in a row.
struct TaskLayout {
  explicit TaskLayout(std::span<const Task> tasks) {
    const ballast_call_head& first = tasks[0].reader.head();
    for (const Task& task : tasks) {
      const ballast_call_head& head = task.reader.head();
      for (std::size_t axis = 0; axis < 3; ++axis)
        is_cartesian = is_cartesian && head.sides[axis] == first.sides[axis] && head.place[axis] >= 0 &&
                       head.place[axis] < head.sides[axis] && head.sides[axis] <= head.ranks;
      if (is_cartesian)
        of_rank.push_back({head.place[0] + 1, head.place[1] + 1, first.sides[2] > 1 ? head.place[2] + 1 : 0});
    }
    cells = of_rank;
    std::ranges::sort(cells);
    is_cartesian = is_cartesian && std::ranges::adjacent_find(cells) == cells.end();
    if (!is_cartesian) {
      of_rank.clear();
      for (std::int32_t x = 1; of_rank.size() < tasks.size(); ++x) of_rank.push_back({x, 1, 0});
      cells = of_rank;
    }
    sides = {tasks.size(), 1, 1};
    if (is_cartesian) std::ranges::copy(first.sides, sides.begin());
    domain.dimensions = sides[2] > 1 ? 3 : 2;
    for (std::size_t axis = 0; axis < domain.dimensions; ++axis)
      domain.axes[axis] = {is_cartesian && first.periodic[axis] != 0 ? Boundary::periodic : Boundary::bounded,
                           0, static_cast<double>(sides[axis])};
    for (const CellId& cell : of_rank) cell_of_rank.push_back(find_cell(cells, cell).value());
  }

  bool is_cartesian = true;
  std::array<std::size_t, 3> sides{};
  Domain domain;
  std::vector<CellId> of_rank;
  std::vector<CellId> cells;
  std::vector<std::uint32_t> cell_of_rank;
};

std::string unaccounted_sentence(const CallSurvey& survey) {
  std::vector<std::string> calls;
  for (const auto& [name, count] : survey.unaccounted)
    calls.push_back(fmt::format("{} ({:.0f})", name, count));
  return fmt::format("{}, so their time is missing; over all ranks: {}.", unaccounted_phrase, join(calls));
}

class TaskImport {
 public:
  TaskImport(const CallSource& source, const ImportOptions& options)
      : source_(source),
        options_(options),
        files_(by_rank(source.files)),
        tasks_(open_tasks()),
        layout_(tasks_),
        seating_(seats()),
        matcher_(files_.size()),
        flops_per_s_(source.costs == CostKind::measured ? options.reference_speed_flops_per_s : 1) {}

  Notes run() {
    OutputFile output(options_.output);
    find_cuts();
    TraceWriter writer([&](std::string_view bytes) { output.write(bytes); }, header_);
    Progress progress("Writing");
    for (std::size_t step = 0; step < cuts_.steps(); ++step) {
      skip_until([&](std::size_t rank) { return cuts_.of_rank[rank][step].first; });
      writer.write(read_step(step));
      progress.show(static_cast<double>(step) / static_cast<double>(cuts_.steps()));
    }
    writer.finish();
    skip_until([](std::size_t) { return SIZE_MAX; });
    output.commit();
    if (header_.cut_short || matcher_.unmatched() == 0) return {};
    return {fmt::format("Left out: {} sends or receives that have no partner.", matcher_.unmatched())};
  }

 private:
  [[nodiscard]] std::vector<Task> open_tasks() const {
    std::vector<Task> tasks;
    for (const std::filesystem::path& file : files_) {
      Task& task = tasks.emplace_back(Task{CallReader(file)});
      task.clock_s = task.reader.head().seat.began_s - tasks[0].reader.head().seat.began_s;
    }
    return tasks;
  }

  [[nodiscard]] std::vector<ballast_seat> seats() const {
    std::vector<ballast_seat> all;
    for (const Task& task : tasks_) all.push_back(task.reader.head().seat);
    return all;
  }

  void find_cuts() {
    const CallSurvey survey(files_);
    cuts_ = find_steps(survey, options_.step_call);
    const char* program = tasks_[0].reader.head().program;
    header_ = {.model = options_.program.empty()
                            ? std::string(program, strnlen(program, sizeof ballast_call_head::program))
                            : options_.program,
               .grid = {layout_.domain, 1},
               .phases = {"step"},
               .boards = {{.name = "messages", .linked = true}},
               .costs = source_.costs,
               .reference_speed_flops_per_s = options_.reference_speed_flops_per_s};
    header_.cut_short = survey.is_cut_short;
    header_.engine = "mpi";
    header_.orders_calls = true;
    header_.recorded = RecordedPlacement{
        tasks_.size(), layout_.is_cartesian ? "its Cartesian communicator" : "MPI_COMM_WORLD", true,
        layout_.sides};
    header_.real_run = seating_.run;
    header_.assumptions = join(assumptions(survey), " ");
  }

  [[nodiscard]] Notes assumptions(const CallSurvey& survey) const {
    constexpr double telling_fraction = 0.1;
    Notes all;
    if (!survey.unaccounted.empty()) all.push_back(unaccounted_sentence(survey));
    if (survey.other_threads_fraction > telling_fraction)
      all.push_back(fmt::format(
          "Only the thread that began MPI was timed, but others took {:.0f}% of the processor time.",
          100 * survey.other_threads_fraction));
    all.push_back(cuts_.how);
    double kept_s = 0;
    double whole_s = 0;
    for (std::size_t step = 0; step < cuts_.steps(); ++step) kept_s += cuts_.work_s(survey.ranks, step);
    for (const RankCalls& rank : survey.ranks) whole_s += rank.work_s(0, rank.calls.size());
    if (whole_s > 0)
      all.push_back(fmt::format("Start-up and end, {:.1f}% of the work, are left out.",
                                std::max(0.0, 100 * (1 - kept_s / whole_s))));
    all.insert(all.end(), source_.assumptions.begin(), source_.assumptions.end());
    if (options_.state_bytes || !survey.has_sizes) {
      all.push_back(fmt::format("A task holds {:.0f} bytes{}.",
                                options_.state_bytes.value_or(usual_task_bytes),
                                options_.state_bytes ? "" : "; --state-bytes sets that"));
    } else {
      all.push_back(
          fmt::format("A task's size is {}; --state-bytes sets another.",
                      seating_.run ? "its rank's memory, less MPI's" : "the mean of the ranks' memory"));
    }
    if (survey.has_started_collectives)
      all.emplace_back("A non-blocking collective is done where it is waited for.");
    return all;
  }

  /// Reads all entries before the call at `end`.
  template <class OnCall>
  void read_calls(std::uint32_t rank, std::size_t end, OnCall on_call) {
    Task& task = tasks_[rank];
    for (; const CallEntry* entry = task.reader.peek(); task.reader.advance()) {
      if (has_flag(*entry, ballast_begins_call)) {
        if (task.calls_read >= end) break;
        on_call(*entry, task.calls_read++);
        task.clock_s += static_cast<double>(entry->before_s) + entry->inside_s;
      }
      if (entry->deed == ballast_memory) task.state_bytes = entry->bytes;
      matcher_.add(rank, *entry);
    }
  }

  /// What is left out may still send what a step receives.
  template <class EndOf>
  void skip_until(EndOf end_of) {
    bool has_skipped = false;
    for (std::uint32_t rank = 0; rank < tasks_.size(); ++rank)
      read_calls(rank, end_of(rank), [&](const CallEntry&, std::size_t) { has_skipped = true; });
    if (has_skipped) static_cast<void>(matcher_.end_step());
  }

  RankTimes read_rank(std::uint32_t rank, CallRange calls) {
    Task& task = tasks_[rank];
    RankTimes times;
    const auto take_gap = [&](const CallEntry& entry, std::size_t call) {
      const double fraction = cuts_.fraction_before(rank, call);
      matcher_.add_work(rank, fraction * entry.work_s * flops_per_s_);
      times.work_s += fraction * entry.work_s;
      times.outside_s += fraction * entry.before_s;
      return fraction * entry.before_s;
    };
    read_calls(rank, calls.end, [&](const CallEntry& entry, std::size_t call) {
      const double gap_s = call == calls.first && cuts_.work_follows[rank] ? 0 : take_gap(entry, call);
      if (call == calls.first) times.began_s = task.clock_s + entry.before_s - gap_s;
    });
    times.ended_s = task.clock_s;
    if (const CallEntry* next = task.reader.peek(); next != nullptr && cuts_.work_follows[rank])
      times.ended_s += take_gap(*next, calls.end);
    return times;
  }

  Step read_step(std::size_t index) {
    std::vector<RankTimes> times;
    for (std::uint32_t rank = 0; rank < tasks_.size(); ++rank)
      times.push_back(read_rank(rank, cuts_.of_rank[rank][index]));
    Step step = empty_step(header_);
    step.cells = layout_.cells;
    step.loads = LoadTable(columns_of(header_), tasks_.size());
    step.order = order_in_rounds(matcher_.end_step(), layout_.cell_of_rank);
    if (header_.real_run) step.real = real_times_of(times);
    for (const CallOrder::Work& work : step.order.work)
      step.loads[work.cell][Columns::flops(0)] += work.flops;
    for (const CallOrder::Transfer& transfer : step.order.transfers) {
      step.loads[transfer.from][step.loads.columns().messages(0)] += 1;
      step.loads[transfer.from][step.loads.columns().message_bytes(0)] += transfer.bytes;
      step.links.push_back({transfer.from, transfer.to, 1, transfer.bytes});
    }
    merge_links(step.links);
    step.shares.resize(tasks_.size());
    for (std::uint32_t rank = 0; rank < tasks_.size(); ++rank) {
      const std::uint32_t cell = layout_.cell_of_rank[rank];
      const double measured_bytes = tasks_[rank].state_bytes;
      step.loads[cell][Columns::agents] = 1;
      step.loads[cell][Columns::state_bytes] = std::round(options_.state_bytes.value_or(
          measured_bytes > 0 || seating_.run ? measured_bytes : usual_task_bytes));
      step.shares[cell] = {cell, seating_.rank_by_host[rank], 1, step.loads[cell][Columns::flops(0)]};
    }
    return step;
  }

  const CallSource& source_;
  const ImportOptions& options_;
  std::vector<std::filesystem::path> files_;
  std::vector<Task> tasks_;
  TaskLayout layout_;
  Seating seating_;
  Matcher matcher_;
  double flops_per_s_;
  StepCuts cuts_;
  Header header_;
};

}  // namespace

Notes import_tasks(const CallSource& source, const ImportOptions& options) {
  return TaskImport(source, options).run();
}

}  // namespace ballast
