#include <cstring>

#include "support/interrupt.hpp"
#include "support/text.hpp"
#include "traces/import/calls/tasks.hpp"
#include "traces/import/part_reader.hpp"
#include "traces/import/real_run.hpp"
#include "traces/import/recorded_ranks.hpp"
#include "traces/import/step_store.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {

namespace {

// NOLINTNEXTLINE(modernize-avoid-c-arrays)
CellId cell_id(const std::int32_t (&ids)[3]) { return {ids[0], ids[1], ids[2]}; }

Header header_of(const ballast_part_head& head, const Source& source) {
  Header header{.model = std::string(head.name, strnlen(head.name, sizeof head.name)),
                .grid = {{static_cast<std::size_t>(head.dimensions)}, head.cell_size},
                .phases = {"step"},
                .boards = {{"messages", head.range}}};
  bool is_sane = (head.dimensions == 2 || head.dimensions == 3) && std::isnormal(head.cell_size) &&
                 head.cell_size > 0 && std::isfinite(head.range) && head.range >= 0;
  for (std::size_t axis = 0; is_sane && axis < header.grid.domain.dimensions; ++axis) {
    const double length = head.high[axis] - head.low[axis];
    is_sane = std::isfinite(length) && (length > 0 || (length == 0 && head.periodic[axis] == 0));
    if (length > 0)
      header.grid.domain.axes[axis] = {head.periodic[axis] != 0 ? Boundary::periodic : Boundary::bounded,
                                       head.low[axis], head.high[axis]};
  }
  if (is_sane) return header;
  throw InputError(
      source, "the program's ballast_layout is not valid",
      "give 2 or 3 dimensions, a positive cell size and range, and low < high on a periodic axis");
}

/// In an entry of the kind of a step, `seconds` and `flops` are when the rank began and ended it.
struct RankEntry : ballast_entry {
  std::uint32_t rank;
};

class Recording {
 public:
  explicit Recording(const ImportOptions& options) : options_(options) {}

  Notes run(std::optional<CostKind> costs) {
    OutputFile output(options_.output);
    seat_ranks();
    for (const std::filesystem::path& file : options_.files) read(file);
    if (steps_ == 0)
      throw InputError({}, "the program recorded no whole step",
                       "call ballast_begin_step in each step, and ballast_close at the end");
    header_.costs = costs.value_or(has_times_ ? CostKind::measured : CostKind::counted);
    if (!(header_.costs == CostKind::measured ? has_times_ : has_flops_)) {
      throw InputError(
          {}, fmt::format("the program recorded no {} work", name_of(cost_kinds, header_.costs)),
          "ballast_begin_work and ballast_end_work measure it, and ballast_count_flops counts it");
    }
    if (header_.costs == CostKind::measured)
      header_.reference_speed_flops_per_s = options_.reference_speed_flops_per_s;
    if (!has_messages_) header_.boards.clear();
    header_.cut_short = is_cut_short_;
    header_.engine = "grid";
    header_.recorded = extents_.describe(options_.files.size(), "the recorder");
    if (!extents_.all().empty()) header_.extent = extents_.all();
    TraceWriter writer([&](std::string_view bytes) { output.write(bytes); }, header_);
    for (std::size_t step = 0; step < steps_; ++step)
      writer.write(step_of(store_.records(static_cast<double>(step))));
    writer.finish();
    output.commit();
    if (lost_moves_ == 0) return {};
    return {fmt::format("Left out: {} from or to a cell that has no agents or work.",
                        count_of(lost_moves_, "move"))};
  }

 private:
  void seat_ranks() {
    std::vector<std::pair<int, int>> ranks;
    std::vector<ballast_seat> seats;
    for (const std::filesystem::path& file : options_.files) {
      const PartReader part(file);
      ranks.emplace_back(part.head().rank, part.head().ranks);
      seats.push_back(part.seat());
    }
    check_one_run(options_.files, ranks);
    std::vector<ballast_seat> by_rank(seats.size());
    for (std::size_t file = 0; file < seats.size(); ++file) by_rank[ranks[file].first] = seats[file];
    Seating seating(by_rank);
    header_ = header_of(PartReader(options_.files[0]).head(), {fmt::format("rank {}", ranks[0].first)});
    header_.real_run = std::move(seating.run);
    rank_by_host_ = std::move(seating.rank_by_host);
    origin_s_ = by_rank[0].began_s;
  }

  void read(const std::filesystem::path& path) {
    PartReader part(path);
    const std::string rank_name = fmt::format("rank {}", part.head().rank);
    const Header header = header_of(part.head(), {rank_name});
    if (header.model != header_.model || header.grid != header_.grid)
      throw InputError({rank_name}, "its ballast_layout differs from that of the others",
                       "give all the same one");

    const std::uint32_t rank = rank_by_host_[part.head().rank];
    std::size_t begun = 0;
    bool is_closed = false;
    RankEntry times{{.kind = ballast_step_entry}, rank};
    for (std::optional<ballast_entry> entry; !is_closed && (entry = part.next());) {
      is_closed = entry->kind == ballast_end_entry;
      if (is_closed || entry->kind == ballast_step_entry) {
        stop_if_interrupted();
        times.seconds = std::exchange(times.flops, part.seat().began_s - origin_s_ + entry->seconds);
        if (begun > 0) store_.add(static_cast<double>(begun - 1), times);
        if (!is_closed) store_.touch(static_cast<double>(begun++));
        continue;
      }
      check(*entry, begun, rank_name);
      store_.add(static_cast<double>(begun - 1), {*entry, rank});
      if (entry->kind == ballast_cell_entry)
        extents_.add(rank, static_cast<double>(begun), header_.grid.middle_of(cell_id(entry->cell)));
    }
    if (is_closed && closed_steps_.value_or(begun) != begun) {
      throw InputError({rank_name},
                       fmt::format("it began {}, but another rank began {}", count_of(begun, "step"),
                                   closed_steps_.value_or(0)),
                       "call ballast_begin_step on every rank, even one with no cells");
    }
    if (is_closed) closed_steps_ = begun;
    is_cut_short_ = is_cut_short_ || !is_closed;
    steps_ = std::min(steps_, is_closed || begun == 0 ? begun : begun - 1);
  }

  void check(const ballast_entry& entry, std::size_t begun, const std::string& rank_name) {
    if (begun == 0)
      throw InputError({rank_name}, "it counts a cell before its first step",
                       "call ballast_begin_step first");
    const auto refuse = [&](const char* cause, const char* remedy) {
      throw InputError({rank_name},
                       fmt::format("in step {}, cell ({}) {}", begun - 1, fmt::join(entry.cell, ", "), cause),
                       remedy);
    };
    for (const double amount :
         {entry.agents, entry.state_bytes, entry.seconds, entry.flops, entry.messages, entry.message_bytes}) {
      if (!(amount >= 0 && amount < 1e30))
        refuse("has a count that is negative or not finite", "correct the call");
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const Grid& grid = header_.grid;
      const bool is_open = grid.domain.axes[axis].boundary == Boundary::unbounded;
      const std::int32_t most = axis < grid.domain.dimensions ? largest_cell_id : 0;
      if (entry.cell[axis] < (is_open ? -most : grid.first_id(axis)) ||
          entry.cell[axis] > (is_open ? most : grid.last_id(axis)))
        refuse("lies outside the domain",
               "a cell's id is ceil(coordinate / cell_size), so a domain from 0 starts with cell 1");
    }
    has_times_ = has_times_ || entry.seconds > 0;
    has_flops_ = has_flops_ || entry.flops > 0;
    has_messages_ = has_messages_ || entry.messages + entry.message_bytes > 0;
    header_.counts_moves = header_.counts_moves || entry.kind == ballast_move_entry;
  }

  Step step_of(std::vector<RankEntry> entries) {
    stop_if_interrupted();
    Step step = empty_step(header_);
    std::vector<RankTimes> times;
    for (const RankEntry& entry : entries) {
      if (entry.kind == ballast_step_entry) times.push_back({entry.seconds, entry.flops});
    }
    if (header_.real_run) step.real = real_times_of(times);
    std::erase_if(entries, [](const ballast_entry& entry) { return entry.kind == ballast_step_entry; });
    sort_by_cell(entries, [](const ballast_entry& entry) { return cell_id(entry.cell); });
    for (const RankEntry& entry : entries) {
      const double flops = header_.costs == CostKind::measured
                               ? entry.seconds * header_.reference_speed_flops_per_s
                               : entry.flops;
      const std::array<double, 6> load{entry.agents, entry.state_bytes, flops, entry.messages,
                                       entry.message_bytes};
      if (entry.kind == ballast_move_entry || std::ranges::max(load) == 0) continue;
      if (step.cells.empty() || step.cells.back() != cell_id(entry.cell)) {
        step.cells.push_back(cell_id(entry.cell));
        step.loads.append_row();
      }
      step.loads.add(step.cells.size() - 1, load);
      step.shares.push_back(
          {static_cast<std::uint32_t>(step.cells.size() - 1), entry.rank, entry.agents, flops});
    }
    merge_shares(step.shares);
    for (const ballast_entry& move : moves_before_) {
      const std::optional<std::uint32_t> from = find_cell(cells_before_, cell_id(move.cell));
      const std::optional<std::uint32_t> to = find_cell(step.cells, cell_id(move.destination));
      if (!from || !to) {
        ++lost_moves_;
      } else if (cell_id(move.cell) != cell_id(move.destination)) {
        step.moves.push_back({*to, *from, move.agents});
      }
    }
    merge_moves(step.moves);
    std::erase_if(entries, [](const ballast_entry& entry) { return entry.kind != ballast_move_entry; });
    moves_before_ = std::move(entries);
    cells_before_ = step.cells;
    return step;
  }

  const ImportOptions& options_;
  Header header_;
  StepStore<RankEntry> store_;
  RankExtents extents_;
  std::vector<std::uint32_t> rank_by_host_;
  double origin_s_ = 0;
  std::size_t steps_ = SIZE_MAX;
  std::optional<std::size_t> closed_steps_;
  bool is_cut_short_ = false;
  bool has_times_ = false;
  bool has_flops_ = false;
  bool has_messages_ = false;
  std::vector<RankEntry> moves_before_;
  std::vector<CellId> cells_before_;
  std::size_t lost_moves_ = 0;
};

}  // namespace

Notes import_recording(const ImportOptions& options, std::optional<CostKind> costs) {
  ImportOptions of_cells = options;
  std::erase_if(of_cells.files,
                [](const std::filesystem::path& file) { return file.extension() == ".calls"; });
  if (of_cells.files.empty()) {
    if (costs == CostKind::counted)
      throw InputError({}, "the work between a program's MPI calls can only be measured", "leave out --cost");
    return import_tasks({options.files}, options);
  }
  if (options.state_bytes || !options.step_call.empty())
    throw InputError({}, "the program calls the recorder, and so gives its own steps and sizes",
                     "leave out --step-call and --state-bytes");
  return Recording(of_cells).run(costs);
}

}  // namespace ballast
