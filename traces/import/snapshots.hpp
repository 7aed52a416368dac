#pragma once

// The common form that importers of positions fill, and from which the trace is written.

#include <cmath>
#include <map>

#include "traces/import/importers.hpp"
#include "traces/import/neighbours.hpp"
#include "traces/import/recorded_ranks.hpp"
#include "traces/import/step_store.hpp"
#include "traces/positions.hpp"

namespace ballast {

struct AgentRecord {
  std::uint64_t id = 0;
  Point position{};
  /// From the column of work, if there is one.
  float work = 0;
  std::uint32_t line = 0;
  /// The file that it is in or, if there is a column for it, its rank.
  std::uint32_t part = 0;
};

inline constexpr Point no_position{NAN, NAN, NAN};

/// What two records with one id in one snapshot are.
enum class Namesakes { a_fault, one_if_in_one_place, two_agents, the_last_counts };

/// Agents at moments in time, as a reader of some format finds them.
struct Snapshots {
  /// The agent may have `no_position`.
  void add(double time, const AgentRecord& agent) {
    if (std::isnan(agent.position[0])) {
      ++unplaced;
    } else {
      extent.add(agent.position);
      parts.add(agent.part, time, agent.position);
    }
    highest_part = std::max(highest_part, agent.part);
    if (rank_column.empty() && rank_source.empty()) file_times.add(agent.part, time);
    store.add(time, agent);
  }

  /// Once, however often it comes.
  void note(const std::string& text) {
    if (std::ranges::count(notes, text) == 0) notes.push_back(text);
  }

  /// The part of a record whose column of ranks holds this.
  std::uint32_t rank_from(std::string_view text, const ImportOptions& options, const Source& source) {
    const std::optional<std::uint32_t> rank = rank_in(text, options, source);
    ranks_are_sound = ranks_are_sound && rank;
    return rank.value_or(0);
  }

  std::string model;
  std::string engine = "grid";
  double message_bytes = usual_message_bytes;
  /// The work of an agent and of a pair, where the user gives a range and no work.
  std::pair<double, double> usual_flops{usual_flops_per_agent, 0};
  PairShare pair_share = PairShare::both;
  Namesakes namesakes = Namesakes::a_fault;
  bool has_ids = true;
  bool has_work = false;
  bool fixed_regions = false;
  bool widest_cuts = false;
  bool times_count_steps = true;
  /// With three axes, if the files declare one.
  std::optional<Domain> box;
  /// Where a box is tilted or changes: what turns an offset between positions into the true one, by time.
  std::map<double, Matrix> shapes;
  /// What was taken for what. Only the import says it.
  std::string reading;
  /// Every prediction repeats these.
  Notes notes;

  /// Its name, if the records' parts are ranks.
  std::string rank_column;
  /// What told the ranks, if that was no column.
  std::string rank_source;
  bool ranks_are_sound = true;
  std::uint32_t highest_part = 0;
  RankExtents parts;
  FileTimes file_times;

  StepStore<AgentRecord> store;
  Extent extent;
  std::size_t unplaced = 0;
};

/// Lays cells over the snapshots, gives each agent its work, and writes the trace.
Notes write_snapshots(const Snapshots& snapshots, const ImportOptions& options);

/// A number for a name, or for one more part of a name. Whole numbers stand for themselves.
[[nodiscard]] std::uint64_t id_of(std::string_view text, std::uint64_t earlier_parts = 0);

/// For formats that hold ids as real numbers.
[[nodiscard]] std::uint64_t id_of_number(double number);

/// Throws an InputError unless it is a sane amount of work.
[[nodiscard]] float checked_work(double work, const Source& source);

}  // namespace ballast
