#include "traces/rescale/rescale.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "support/interrupt.hpp"
#include "support/progress.hpp"
#include "traces/caveats.hpp"
#include "traces/rescale/enlarger.hpp"
#include "traces/rescale/load_factors.hpp"
#include "traces/trace_reader.hpp"
#include "traces/trace_writer.hpp"

namespace ballast {
namespace {

/// Runs whose loads part by more than this factor within the first steps are not one run at two grains.
constexpr double most_trusted_drift = 1.3;

/// The small run, at the stage that a step of the large one stands for.
class SmallRun {
 public:
  SmallRun(const std::filesystem::path& trace, std::optional<std::size_t> large_steps)
      : reader_(trace, Detail::agents),
        large_steps_(large_steps.value_or(reader_.steps())),
        step_(reader_.next().value()) {}

  [[nodiscard]] const TraceReader& reader() const { return reader_; }
  [[nodiscard]] std::size_t large_steps() const { return large_steps_; }
  [[nodiscard]] bool is_past_first_step() const { return index_ > 0; }

  const Step& at(std::size_t large_step, Enlarger* enlarger = nullptr) {
    for (; index_ < large_step * reader_.steps() / large_steps_; ++index_) {
      step_ = reader_.next().value();
      if (enlarger) enlarger->follow(step_);
    }
    return step_;
  }

 private:
  TraceReader reader_;
  std::size_t large_steps_;
  Step step_;
  std::size_t index_ = 0;
};

void check_alike(const Header& small, const Header& large, const Source& source) {
  const auto refuse_unless = [&](bool same, const char* what) {
    if (!same) {
      throw InputError(source, fmt::format("this trace and the small one differ in their {}", what),
                       "give the first steps of the same model, recorded or imported in the same way");
    }
  };
  if (small.orders_calls || large.orders_calls)
    throw InputError(source, "the ranks of an MPI program cannot be rescaled", "record the large run itself");
  refuse_unless(small.phases == large.phases, "phases");
  refuse_unless(std::ranges::equal(small.boards, large.boards, {}, &BoardInfo::name, &BoardInfo::name),
                "boards");
  refuse_unless(small.grid.domain.dimensions == large.grid.domain.dimensions, "dimensions");
  refuse_unless(small.follows_agents == large.follows_agents, "rows of agents");
  refuse_unless(small.sampled == large.sampled, "spacing of snapshots");
  if (large.boards.size() > most_marked_boards)
    throw InputError(source, fmt::format("rescaling has a limit of {} boards", most_marked_boards),
                     "record the large run itself");
}

/// Returns what a prediction will miss, in sentences.
std::string drop_what_is_not_carried(Header& header) {
  std::string lost;
  header.counts_posts = header.counts_moves = header.places_agents = false;
  if (header.mail && std::ranges::any_of(header.boards, &BoardInfo::global))
    lost +=
        " Its boards go to every rank with agents, even if addressed, and FLAME's copying of those with no "
        "range is left out.";
  header.mail.reset();
  header.real_run.reset();
  for (BoardInfo& board : header.boards) board.writers = board.readers = board.addressed_by = {};
  if (header.recorded && header.recorded->in_steps) {
    header.recorded->in_steps = false;
    lost += " The recorded ranks are left out, but for their pattern.";
    if (!header.recorded->blocks) header.recorded.reset();
  }
  return lost;
}

/// The large run's links last as they are, and carry their share of what their cell posts.
void carry_links(const Header& header, const Step& real, Step& step) {
  const auto linked = std::ranges::find_if(header.boards, &BoardInfo::linked);
  const std::size_t column =
      columns_of(header).messages(static_cast<std::size_t>(linked - header.boards.begin()));
  for (const Link& link : real.links) {
    const std::optional<std::uint32_t> from = find_cell(step.cells, real.cells[link.from]);
    const std::optional<std::uint32_t> to = find_cell(step.cells, real.cells[link.to]);
    if (!from || !to) continue;
    const double growth =
        link.messages > 0 ? step.loads[*from][column] / std::max(link.messages, real.loads[link.from][column])
                          : 0;
    step.links.push_back({*from, *to, growth * link.messages, growth * link.bytes});
  }
}

/// A run's births and moves, by the steps of the large run.
struct Turnover {
  Events births;
  Events moves;

  void add(const Step& step, double large_steps) {
    births.count += static_cast<double>(step.births);
    for (const Move& move : step.moves) moves.count += move.agents;
    moves.agent_steps = births.agent_steps += large_steps * step.loads.total(Columns::agents);
  }
};

/// What the first steps of both runs tell.
struct Calibration {
  LoadFactors factors;
  Turnover small;
  Turnover large;
  Step last_real;
  double agent_factor = 1;
};

Calibration calibrate(SmallRun& small, TraceReader& large, std::size_t steps) {
  const double slowness =
      static_cast<double>(small.large_steps()) / static_cast<double>(small.reader().steps());
  Calibration found;
  for (std::size_t step = 0; step < steps; ++step) {
    found.last_real = large.next().value();
    found.factors.add(small.at(step), found.last_real);
    if (!small.is_past_first_step()) continue;
    found.small.add(small.at(step), slowness);
    found.large.add(found.last_real, 1);
  }
  found.agent_factor =
      found.last_real.loads.total(Columns::agents) / small.at(steps - 1).loads.total(Columns::agents);
  return found;
}

Habits habits_from(const Calibration& found, const Grid& small, const Grid& large, const Stretch& stretch) {
  // The cells that a stretched way crosses, for each that its twin does.
  const double crossings = std::ranges::max(std::span(stretch.factors()).first(small.domain.dimensions)) *
                           small.cell_size / large.cell_size;
  return {rate_factor(found.small.births, found.large.births, 1),
          rate_factor(found.small.moves, found.large.moves, crossings) / crossings};
}

}  // namespace

void rescale(const RescaleOptions& options) {
  const std::filesystem::path& real_trace = options.first_steps.empty() ? options.small : options.first_steps;
  SmallRun small(options.small, options.steps);
  TraceReader large(real_trace, Detail::agents);
  Header header = large.header();
  header.cut_short = small.reader().header().cut_short;
  const std::string lost = drop_what_is_not_carried(header);
  check_alike(small.reader().header(), header, {real_trace});
  const std::size_t real_steps = options.first_steps.empty() ? 1 : large.steps();
  if (!options.first_steps.empty() && real_steps >= small.large_steps()) {
    throw InputError(
        {real_trace},
        fmt::format("these first steps are {}, but the whole run has {}", real_steps, small.large_steps()),
        "name the small recording first, or give the large run's length with --steps");
  }
  OutputFile output(options.output);
  const Calibration calibration = calibrate(small, large, real_steps);
  if (!std::isnormal(calibration.agent_factor))
    throw InputError({real_trace}, fmt::format("one of the runs has no agents in step {}", real_steps - 1),
                     "record fewer first steps");

  const Step& start = small.at(real_steps - 1);
  const Grid& small_grid = small.reader().header().grid;
  const Stretch stretch(small_grid, start, header.grid, calibration.last_real);
  const std::unique_ptr<Enlarger> enlarger =
      header.follows_agents ? make_twins(start, header, calibration.last_real, stretch,
                                         habits_from(calibration, small_grid, header.grid, stretch))
                            : make_cell_spreader(small_grid, header, stretch, calibration.agent_factor);

  header.extrapolation = fmt::format(
      "Only the first {} recorded. The rest follow a run of {}, with {:.3g} times its agents and {:.3g} "
      "times its extent.",
      real_steps == 1 ? "step was" : fmt::format("{} steps were", real_steps),
      count_of(small.reader().steps(), "step"), calibration.agent_factor,
      fmt::join(std::span(stretch.factors()).first(header.grid.domain.dimensions), " x "));
  if (const double drift = calibration.factors.drift(); drift > most_trusted_drift) {
    header.extrapolation +=
        fmt::format(" {}: within those steps, the two runs already part by a factor of {:.1f}.",
                    unreliable_phrase, drift);
  }
  header.extrapolation += lost;
  for (auto& [name, value] : header.parameters) {
    if (name == "steps") value = static_cast<double>(small.large_steps());
  }

  TraceWriter writer([&](std::string_view bytes) { output.write(bytes); }, header);
  TraceReader real(real_trace, Detail::agents);
  Progress progress("Rescaling");
  for (std::size_t index = 0; index < small.large_steps(); ++index) {
    stop_if_interrupted();
    progress.show(static_cast<double>(index) / static_cast<double>(small.large_steps()));
    if (index < real_steps) {
      Step recorded = real.next().value();
      recorded.agents.posts.clear();
      writer.write(recorded);
      continue;
    }
    Step step = enlarger->enlarge(small.at(index, enlarger.get()));
    calibration.factors.apply(step);
    step.span_steps = small.at(index).span_steps;
    step.loops = calibration.last_real.loops;
    if (header.has_links()) carry_links(header, calibration.last_real, step);
    writer.write(step);
  }
  writer.finish();
  output.commit();
}

}  // namespace ballast
