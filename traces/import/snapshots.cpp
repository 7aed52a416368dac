#include "traces/import/snapshots.hpp"

#include <xxhash.h>

#include <bit>
#include <charconv>
#include <future>

#include "support/interrupt.hpp"
#include "support/numbers.hpp"
#include "support/progress.hpp"
#include "support/radix_sort.hpp"
#include "support/text.hpp"
#include "traces/caveats.hpp"
#include "traces/import/spans.hpp"
#include "traces/step_builder.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {

namespace {

/// The weight of a step's hardest-working agent among the agent rows.
constexpr double most_effort = 10'000;
/// Below this, handing a step to another thread costs more than it saves.
constexpr std::size_t least_threaded_agents = 2000;

struct Samples {
  std::vector<AgentSample> agents;
  std::vector<PhaseSample> work;
  /// For each agent, where the trace keeps them.
  std::vector<std::uint32_t> ranks;
  std::vector<std::array<float, 2>> places;
  std::vector<Point> positions;
};

void add_placement(const Samples& samples, std::span<const std::uint32_t> rows, Step& step) {
  for (std::size_t i = 0; i < samples.ranks.size(); ++i)
    step.shares.push_back({step.agents.cell[rows[i]], samples.ranks[i], 1, samples.work[i].flops});
  merge_shares(step.shares);
  step.agents.place.resize(samples.places.size());
  for (std::size_t i = 0; i < samples.places.size(); ++i) step.agents.place[rows[i]] = samples.places[i];
  step.agents.position.resize(samples.positions.size());
  for (std::size_t i = 0; i < samples.positions.size(); ++i)
    step.agents.position[rows[i]] = samples.positions[i];
}

class SnapshotWriter {
 public:
  SnapshotWriter(const Snapshots& snapshots, const ImportOptions& options)
      : snapshots_(snapshots),
        options_(options),
        times_(snapshots.store.times()),
        message_bytes_(options.message_bytes.value_or(snapshots.message_bytes)),
        notes_(snapshots.notes) {}

  Notes run() {
    if (snapshots_.extent.empty())
      throw InputError({options_.files[0]}, "there is no agent with a position in any step",
                       "check that these are the right files");
    OutputFile output(options_.output);
    spans_ = spans_of(times_, snapshots_.times_count_steps, options_, header_, notes_);
    lay_out();
    find_ranks();
    if (options_.measured_s) scale_to(*options_.measured_s);
    describe_work();
    if (!notes_.empty()) header_.assumptions = join(notes_, " ") + " " + header_.assumptions;
    if (!snapshots_.reading.empty()) notes_.insert(notes_.begin(), snapshots_.reading);
    TraceWriter writer([&](std::string_view bytes) { output.write(bytes); }, header_);
    write_steps(writer);
    writer.finish();
    output.commit();
    return notes_;
  }

 private:
  void lay_out() {
    Domain domain = options_.box.value_or(snapshots_.box.value_or(Domain{}));
    domain.dimensions = snapshots_.extent.dimensions();
    header_.model = snapshots_.model;
    header_.phases = {"step"};
    header_.follows_agents = snapshots_.has_ids;
    header_.fixed_regions = snapshots_.fixed_regions || options_.fixed_regions;
    header_.widest_cuts = snapshots_.widest_cuts;
    header_.engine = options_.fixed_regions && !snapshots_.fixed_regions ? "grid" : snapshots_.engine;
    header_.places_founders = snapshots_.has_ids && snapshots_.engine == "flame";
    header_.places_agents = snapshots_.has_ids && snapshots_.engine == "lammps";
    header_.extent = snapshots_.extent;
    header_.reference_speed_flops_per_s = options_.reference_speed_flops_per_s;
    header_.grid = {domain, options_.cell_size.value_or(1)};
    const double stretch = widest_stretch(shape_at(times_[0]), domain.dimensions);
    if (!options_.cell_size) {
      const double fullest =
          std::ranges::max(times_, {}, [&](double time) { return snapshots_.store.count(time); });
      header_.grid.cell_size =
          usual_cell_size(domain, places_of(snapshots_.store.records(fullest)), options_.range.value_or(0));
    }
    range_ = options_.range.value_or(header_.grid.cell_size);
    header_.boards = {{"positions", options_.range ? range_ * stretch : range_}};
    if (!options_.range) {
      notes_.push_back(
          fmt::format("Agents are taken to see {:.4g} far, which is one cell; --range sets that.", range_));
    }
    if (!snapshots_.has_ids)
      notes_.emplace_back("The agents have no ids, so the trace does not follow them.");
    if (snapshots_.unplaced > 0)
      notes_.insert(notes_.begin(),
                    fmt::format("Agents with no position, in {}, were strewn among the others.",
                                count_of(snapshots_.unplaced, "row")));
    if (options_.box) count_those_outside(*options_.box);
  }

  void count_those_outside(const Domain& box) {
    if (!is_outside(box, snapshots_.extent.low) && !is_outside(box, snapshots_.extent.high)) return;
    std::size_t outside = 0;
    std::size_t all = 0;
    for (const double time : times_) {
      const std::vector<AgentRecord> agents = snapshots_.store.records(time);
      all += agents.size();
      outside += std::ranges::count_if(
          agents, [&](const AgentRecord& agent) { return is_outside(box, agent.position); });
    }
    notes_.insert(notes_.begin(),
                  outside_note(box, outside, all, times_.size() > 1 ? "positions" : "agents"));
  }

  void find_ranks() {
    if (!snapshots_.ranks_are_sound) notes_.push_back(no_ranks_note(snapshots_.rank_column));
    if (options_.ignores_ranks() || !snapshots_.ranks_are_sound) return;
    if (!snapshots_.rank_column.empty() || !snapshots_.rank_source.empty()) {
      if (snapshots_.rank_column.empty() && snapshots_.highest_part == 0) return;
      header_.recorded = snapshots_.parts.describe(snapshots_.highest_part + 1,
                                                   snapshots_.rank_column.empty()
                                                       ? snapshots_.rank_source
                                                       : "the column " + quote(snapshots_.rank_column));
      return;
    }
    rank_of_file_ = snapshots_.file_times.ranks_of(options_.files);
    if (rank_of_file_.empty()) return;
    const RankExtents ranks = snapshots_.parts.renamed(rank_of_file_);
    header_.recorded = ranks.describe(ranks.ranks(), "a file for each rank");
  }

  [[nodiscard]] const Matrix& shape_at(double time) const {
    const auto found = snapshots_.shapes.find(time);
    return found == snapshots_.shapes.end() ? identity : found->second;
  }

  [[nodiscard]] std::vector<Point> places_of(const std::vector<AgentRecord>& agents) const {
    std::vector<Point> places;
    places.reserve(agents.size());
    for (const AgentRecord& agent : agents) {
      places.push_back(header_.grid.domain.confine(
          std::isnan(agent.position[0]) ? snapshots_.extent.strewn(agent.id) : agent.position));
    }
    return places;
  }

  /// By rising id, and each id once.
  [[nodiscard]] std::vector<AgentRecord> agents_at(double time) const {
    std::vector<AgentRecord> agents = snapshots_.store.records(time);
    for (std::size_t i = 0; i < agents.size() && !snapshots_.has_ids; ++i) agents[i].id = i;
    radix_sort(agents, &AgentRecord::id);
    auto twin = std::ranges::adjacent_find(agents, {}, &AgentRecord::id);
    if (twin == agents.end()) return agents;
    if (snapshots_.namesakes == Namesakes::two_agents) {
      // From the back, so that each is compared with an id that has not changed yet.
      std::uint64_t count = 0;
      for (std::size_t i = agents.size() - 1; i > 0; --i) {
        count = agents[i].id == agents[i - 1].id ? count + 1 : 0;
        if (count > 0) agents[i].id = XXH3_64bits_withSeed(&count, sizeof count, agents[i].id);
      }
      return agents;
    }
    if (snapshots_.namesakes == Namesakes::the_last_counts) {
      const auto same = [](const AgentRecord& one, const AgentRecord& other) { return one.id == other.id; };
      agents.erase(agents.begin(), std::unique(agents.rbegin(), agents.rend(), same).base());
      return agents;
    }
    if (snapshots_.namesakes == Namesakes::one_if_in_one_place) {
      std::erase_if(agents, [last = std::optional<AgentRecord>()](const AgentRecord& agent) mutable {
        const std::optional<AgentRecord> before = std::exchange(last, agent);
        return before && before->id == agent.id && before->position == agent.position;
      });
      twin = std::ranges::adjacent_find(agents, {}, &AgentRecord::id);
      if (twin == agents.end()) return agents;
    }
    const bool one_file = options_.files.size() == 1;
    throw InputError(
        one_file ? Source{options_.files[0], twin[1].line} : Source{},
        one_file ? fmt::format("this agent already has a row at time {}, on line {}", time, twin->line)
                 : fmt::format("one agent has two rows at time {}, on lines {} and {} of the files", time,
                               twin->line, twin[1].line),
        "import one run at a time; in a table, --step-column names the time, and --id-column all that tells "
        "agents apart, or none");
  }

  [[nodiscard]] Samples samples_at(double time) const {
    const std::vector<AgentRecord> agents = agents_at(time);
    const std::vector<Point> places = places_of(agents);
    Samples samples{std::vector<AgentSample>(agents.size()), std::vector<PhaseSample>(agents.size())};
    const std::vector<std::uint32_t> neighbours =
        count_neighbours(header_.grid.domain, shape_at(time), places, flops_per_pair() > 0 ? range_ : 0,
                         snapshots_.pair_share);
    if (header_.places_agents) samples.positions = places;
    double most_flops = 0;
    for (std::size_t i = 0; i < agents.size(); ++i) {
      samples.agents[i] = {agents[i].id,
                           agents[i].id,
                           header_.grid.cell_of(places[i]),
                           1,
                           1,
                           static_cast<std::uint32_t>(options_.agent_bytes())};
      // Each of a pair does half of its work.
      samples.work[i].flops =
          scale_ * (flops_per_agent() + agents[i].work + flops_per_pair() * neighbours[i] / 2);
      most_flops = std::max(most_flops, samples.work[i].flops);
      if (header_.recorded)
        samples.ranks.push_back(rank_of_file_.empty() ? agents[i].part : rank_of_file_[agents[i].part]);
      if (header_.places_founders && time == times_[0])
        samples.places.push_back(founder_place(std::isnan(agents[i].position[0]) ? Point{} : places[i]));
    }
    const double effort_per_flop =
        most_flops > 0 && (snapshots_.has_work || flops_per_pair() > 0) ? most_effort / most_flops : 0;
    for (PhaseSample& work : samples.work)
      work.effort = static_cast<std::uint64_t>(work.flops * effort_per_flop);
    return samples;
  }

  [[nodiscard]] bool takes_usual_work() const {
    return options_.range && !snapshots_.has_work && !options_.flops_per_agent && !options_.flops_per_pair;
  }

  [[nodiscard]] double flops_per_pair() const {
    return takes_usual_work() ? snapshots_.usual_flops.second : options_.flops_per_pair.value_or(0);
  }

  [[nodiscard]] double flops_per_agent() const {
    if (takes_usual_work()) return snapshots_.usual_flops.first;
    return options_.flops_per_agent.value_or(
        snapshots_.has_work || flops_per_pair() > 0 ? 0 : usual_flops_per_agent);
  }

  void scale_to(double measured_s) {
    double flops = 0;
    for (std::size_t i = 0; i < times_.size(); ++i) {
      stop_if_interrupted();
      for (const PhaseSample& work : samples_at(times_[i]).work)
        flops += work.flops * static_cast<double>(spans_[i]);
    }
    if (flops == 0)
      throw InputError({}, "the agents do no work that --measured-seconds could scale",
                       "give --flops-per-agent");
    scale_ = measured_s * options_.reference_speed_flops_per_s / flops;
  }

  void describe_work() {
    std::vector<std::string> parts;
    if (flops_per_agent() > 0 || !snapshots_.has_work)
      parts.push_back(fmt::format("{:.6g} flops for each agent", scale_ * flops_per_agent()));
    if (flops_per_pair() > 0)
      parts.push_back(fmt::format("{:.6g} flops for each pair in range", scale_ * flops_per_pair()));
    header_.costs = parts.empty() ? CostKind::counted : CostKind::assumed;
    header_.assumptions = parts.empty() ? "" : fmt::format("A step takes {}. ", join(parts, " and "));
    if (options_.measured_s) {
      header_.assumptions += fmt::format("{} {} s on one core of {:.3g} Gflop/s. ", scaled_work_phrase,
                                         *options_.measured_s, options_.reference_speed_flops_per_s / 1e9);
    }
    header_.assumptions += fmt::format("An agent holds {} bytes, and sends {} bytes in each step.",
                                       options_.agent_bytes(), message_bytes_);
  }

  /// While a step is built, the next one is read and the last one is written.
  void write_steps(TraceWriter& writer) const {
    Header followed = header_;
    followed.follows_agents = true;
    StepBuilder builder(followed, {message_bytes_});
    Progress progress("Writing");
    const auto launch = [&](std::size_t step) {
      return snapshots_.store.count(times_[step]) < least_threaded_agents ? std::launch::deferred
                                                                          : std::launch::async;
    };
    const auto read = [&](std::size_t step) {
      return std::async(launch(step), [this, step] { return samples_at(times_[step]); });
    };
    std::future<void> written;
    std::future<Samples> coming = read(0);
    for (std::size_t i = 0; i < times_.size(); ++i) {
      stop_if_interrupted();
      const Samples samples = coming.get();
      if (i + 1 < times_.size()) coming = read(i + 1);
      Step step = builder.build(samples.agents, samples.work);
      step.span_steps = spans_[i];
      add_placement(samples, builder.row_of_sample(), step);
      if (!header_.follows_agents)
        step = {.cells = step.cells,
                .loads = step.loads,
                .scan_flops = step.scan_flops,
                .span_steps = step.span_steps,
                .shares = step.shares};
      if (written.valid()) written.get();
      written = std::async(launch(i), [&writer, done = std::move(step)] { writer.write(done); });
      progress.show(static_cast<double>(i) / static_cast<double>(times_.size()));
    }
    written.get();
  }

  const Snapshots& snapshots_;
  const ImportOptions& options_;
  std::vector<double> times_;
  std::vector<std::uint64_t> spans_;
  double message_bytes_;
  std::vector<std::uint32_t> rank_of_file_;
  Header header_;
  double range_ = 0;
  double scale_ = 1;
  Notes notes_;
};

}  // namespace

Notes write_snapshots(const Snapshots& snapshots, const ImportOptions& options) {
  return SnapshotWriter(snapshots, options).run();
}

std::uint64_t id_of(std::string_view text, std::uint64_t earlier_parts) {
  std::uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  // A spreadsheet may have made 7.0 of a 7.
  const std::string_view rest(end, text.data() + text.size());
  const bool is_whole =
      error == std::errc{} &&
      (rest.empty() || (rest[0] == '.' && rest.find_first_not_of('0', 1) == std::string::npos));
  if (!is_whole) number = XXH3_64bits(text.data(), text.size());
  return earlier_parts * 0x9E3779B97F4A7C15 + number;
}

std::uint64_t id_of_number(double number) {
  const bool is_whole = number >= 0 && number < 0x1p64 && number == std::floor(number);
  return is_whole ? static_cast<std::uint64_t>(number) : std::bit_cast<std::uint64_t>(number);
}

float checked_work(double work, const Source& source) {
  if (work >= 0 && work <= 1e30) return static_cast<float>(work);
  throw InputError(source, fmt::format("the work is {}, but must lie from 0 to 1e30", work),
                   "correct the value");
}

}  // namespace ballast
