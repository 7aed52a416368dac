#include "traces/import/calls/rounds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "support/input_error.hpp"

namespace ballast {
namespace {

using Act = MatchedStep::Act;

/// Of a rank's mean work in the step. Up to the first, work between calls does not part them. From the second
/// on, it is lined up with that of other ranks.
constexpr double slight_fraction = 0.02;
constexpr double main_fraction = 0.1;
constexpr std::uint32_t no_stretch = UINT32_MAX;

/// A rank works, then sends, and then waits.
struct Stretch {
  std::uint32_t rank = 0;
  double flops = 0;
  std::uint32_t collective = no_stretch;
};

/// The stretches in which things happen to a transfer.
struct TransferPlaces {
  std::uint32_t sent = no_stretch;
  std::uint32_t posted = no_stretch;
  std::uint32_t awaited = no_stretch;
  std::uint32_t flushed = no_stretch;
  /// Of the stretch, before the receive is posted.
  double flops_before_post = 0;
};

/// Cuts one rank's acts into stretches.
class Cutter {
 public:
  Cutter(std::uint32_t rank, double slight_flops, std::vector<Stretch>& stretches,
         std::vector<TransferPlaces>& places)
      : rank_(rank), slight_flops_(slight_flops), stretches_(stretches), places_(places) {
    open();
  }

  void cut(std::span<const Act> acts) {
    for (std::size_t i = 0; i < acts.size(); ++i) {
      const Act& act = acts[i];
      carried_flops_ += act.flops;
      if (act.kind == Act::Kind::nothing) continue;
      const bool is_blocking_post = act.kind == Act::Kind::post && i + 1 < acts.size() &&
                                    acts[i + 1].kind == Act::Kind::await &&
                                    acts[i + 1].subject == act.subject;
      if (!goes_on(act.kind, is_blocking_post)) open();
      if (state_ <= State::sending) spend();
      place(act);
    }
    if (state_ != State::working && carried_flops_ > 0) open();
    spend();
  }

 private:
  enum class State { working, sending, receiving, flushing, together };

  void open() {
    stretches_.push_back({rank_});
    state_ = State::working;
    slack_flops_ = 0;
  }

  void spend() {
    if (state_ == State::sending) slack_flops_ += carried_flops_;
    stretches_.back().flops += std::exchange(carried_flops_, 0);
  }

  [[nodiscard]] bool goes_on(Act::Kind kind, bool is_blocking_post) const {
    if (state_ == State::working) return true;
    if (state_ == State::together || slack_flops_ + carried_flops_ > slight_flops_) return false;
    if (state_ == State::sending || kind == Act::Kind::await || kind == Act::Kind::flush) return true;
    // A large send ends only once its receive is posted, so a receive after it must not be posted sooner.
    return is_blocking_post && state_ == State::receiving;
  }

  void place(const Act& act) {
    const auto here = static_cast<std::uint32_t>(stretches_.size() - 1);
    if (act.kind == Act::Kind::collective) {
      stretches_.back().collective = act.subject;
      state_ = State::together;
      return;
    }
    TransferPlaces& transfer = places_[act.subject];
    if (act.kind == Act::Kind::send) {
      transfer.sent = here;
      state_ = State::sending;
    } else if (act.kind == Act::Kind::post) {
      transfer.posted = here;
      transfer.flops_before_post = stretches_.back().flops;
    } else {
      (act.kind == Act::Kind::await ? transfer.awaited : transfer.flushed) = here;
      state_ = std::max(state_, act.kind == Act::Kind::await ? State::receiving : State::flushing);
    }
  }

  std::uint32_t rank_;
  double slight_flops_;
  std::vector<Stretch>& stretches_;
  std::vector<TransferPlaces>& places_;
  State state_ = State::working;
  double carried_flops_ = 0;
  double slack_flops_ = 0;
};

/// Events that must come so many rounds after others.
class Precedence {
 public:
  explicit Precedence(std::size_t events) : first_(events + 1) {}

  void add(std::uint32_t earlier, std::uint32_t later, std::uint32_t rounds) {
    edges_.push_back({earlier, later, rounds});
  }

  /// Puts the events in an order that keeps the rules. Calls that were matched wrongly can form a circle,
  /// which is broken at the event that has waited longest.
  void sort() {
    std::ranges::sort(edges_, {}, &Edge::earlier);
    std::vector<std::int64_t> waits_for(first_.size() - 1);
    for (const Edge& edge : edges_) {
      ++first_[edge.earlier + 1];
      ++waits_for[edge.later];
    }
    std::partial_sum(first_.begin(), first_.end(), first_.begin());
    for (std::uint32_t event = 0; event < waits_for.size(); ++event) {
      if (waits_for[event] == 0) order_.push_back(event);
    }
    std::vector<std::uint32_t> waiting;
    for (std::size_t done = 0, oldest = 0; done < waits_for.size(); ++done) {
      for (; done == order_.size(); ++oldest) {
        if (waits_for[waiting.at(oldest)] <= 0) continue;
        waits_for[waiting[oldest]] = 0;
        order_.push_back(waiting[oldest]);
      }
      for (const Edge& edge : edges_from(order_[done]))
        (--waits_for[edge.later] == 0 ? order_ : waiting).push_back(edge.later);
    }
  }

  /// `choose` is told an event's earliest round, and may take a later one.
  template <class Choose>
  [[nodiscard]] std::vector<std::uint32_t> earliest(Choose choose) const {
    std::vector<std::uint32_t> least(order_.size());
    std::vector<std::uint32_t> rounds(order_.size());
    for (const std::uint32_t event : order_) {
      rounds[event] = choose(event, least[event]);
      for (const Edge& edge : edges_from(event))
        least[edge.later] = std::max(least[edge.later], rounds[event] + edge.rounds);
    }
    return rounds;
  }

  [[nodiscard]] std::vector<std::uint32_t> latest(std::uint32_t last_round) const {
    std::vector<std::uint32_t> rounds(order_.size(), last_round);
    // NOLINTNEXTLINE(modernize-loop-convert): clang 14 cannot compile views::reverse.
    for (auto event = order_.rbegin(); event != order_.rend(); ++event) {
      for (const Edge& edge : edges_from(*event))
        rounds[*event] =
            std::min(rounds[*event], rounds[edge.later] - std::min(rounds[edge.later], edge.rounds));
    }
    return rounds;
  }

 private:
  struct Edge {
    std::uint32_t earlier;
    std::uint32_t later;
    std::uint32_t rounds;
  };

  [[nodiscard]] std::span<const Edge> edges_from(std::uint32_t event) const {
    return std::span(edges_).subspan(first_[event], first_[event + 1] - first_[event]);
  }

  std::vector<Edge> edges_;
  std::vector<std::size_t> first_;
  std::vector<std::uint32_t> order_;
};

/// The events are the stretches' beginnings, then their ends, and then the collectives.
class Schedule {
 public:
  explicit Schedule(const MatchedStep& step) : places_(step.transfers.size()) {
    for (const std::vector<Act>& acts : step.acts_of_rank) {
      for (const Act& act : acts) mean_flops_ += act.flops / static_cast<double>(step.acts_of_rank.size());
    }
    for (std::uint32_t rank = 0; rank < step.acts_of_rank.size(); ++rank)
      Cutter(rank, slight_fraction * mean_flops_, stretches_, places_).cut(step.acts_of_rank[rank]);
    line_up(precedence(step.collectives.size()));
  }

  [[nodiscard]] std::vector<CallOrder::Work> work(std::span<const std::uint32_t> cell_of_rank) const {
    std::vector<CallOrder::Work> all;
    for (std::uint32_t i = 0; i < stretches_.size(); ++i) {
      const double flops = std::round(stretches_[i].flops);
      if (flops > 0) all.push_back({rounds_[i], cell_of_rank[stretches_[i].rank], flops});
    }
    return all;
  }

  /// False if the transfer is not of this step.
  bool time(std::uint32_t index, CallOrder::Transfer& transfer) const {
    const TransferPlaces& place = places_[index];
    if (place.awaited == no_stretch) return false;
    transfer.sent_moment = place.sent == no_stretch ? 0 : CallOrder::after_work(rounds_[place.sent]);
    transfer.round = std::max(rounds_[end_of(place.awaited)], transfer.sent_moment / 2);
    if (place.posted == no_stretch) return true;
    const std::uint32_t round = std::min(rounds_[place.posted], transfer.round);
    if (stretches_[place.posted].flops - place.flops_before_post > slight_fraction * mean_flops_) {
      transfer.posted_moment = CallOrder::before_work(round);
    } else {
      transfer.posted_moment = CallOrder::after_work(place.posted == place.awaited ? transfer.round : round);
    }
    return true;
  }

  [[nodiscard]] std::uint32_t round_of_collective(std::size_t index) const {
    return rounds_[2 * stretches_.size() + index];
  }

 private:
  [[nodiscard]] std::uint32_t end_of(std::uint32_t stretch) const {
    const auto count = static_cast<std::uint32_t>(stretches_.size());
    return stretches_[stretch].collective == no_stretch ? count + stretch
                                                        : 2 * count + stretches_[stretch].collective;
  }

  [[nodiscard]] Precedence precedence(std::size_t collectives) const {
    Precedence rules(2 * stretches_.size() + collectives);
    for (std::uint32_t i = 0; i < stretches_.size(); ++i) {
      rules.add(i, end_of(i), 0);
      if (i + 1 < stretches_.size() && stretches_[i + 1].rank == stretches_[i].rank)
        rules.add(end_of(i), i + 1, 1);
    }
    for (const TransferPlaces& place : places_) {
      if (place.sent != no_stretch && place.awaited != no_stretch)
        rules.add(place.sent, end_of(place.awaited), 0);
      if (place.flushed != no_stretch && place.posted != no_stretch)
        rules.add(place.posted, end_of(place.flushed), 0);
    }
    rules.sort();
    return rules;
  }

  /// Main work that could be done in several rounds goes into the one that is likely to have the most.
  void line_up(const Precedence& rules) {
    const std::vector<std::uint32_t> earliest =
        rules.earliest([](std::uint32_t, std::uint32_t round) { return round; });
    const std::uint32_t last_round = std::ranges::max(earliest);
    if (last_round >= most_rounds)
      throw InputError({},
                       fmt::format("a step has more than the limit of {} rounds of messages", most_rounds),
                       "make the steps shorter with --step-call or MPI_Pcontrol");
    const std::vector<std::uint32_t> latest = rules.latest(last_round);
    const auto is_main = [&](std::uint32_t event) {
      return event < stretches_.size() && stretches_[event].flops > main_fraction * mean_flops_ &&
             earliest[event] <= latest[event];
    };
    std::vector<double> likely_flops(last_round + 2);
    for (std::uint32_t i = 0; i < stretches_.size(); ++i) {
      if (!is_main(i)) continue;
      const double flops = std::round(stretches_[i].flops / (latest[i] - earliest[i] + 1));
      likely_flops[earliest[i]] += flops;
      likely_flops[latest[i] + 1] -= flops;
    }
    std::partial_sum(likely_flops.begin(), likely_flops.end(), likely_flops.begin());
    rounds_ = rules.earliest([&](std::uint32_t event, std::uint32_t round) {
      if (!is_main(event) || round >= latest[event]) return round;
      const auto first = likely_flops.begin();
      return static_cast<std::uint32_t>(std::max_element(first + round, first + latest[event] + 1) - first);
    });
  }

  double mean_flops_ = 0;
  std::vector<Stretch> stretches_;
  std::vector<TransferPlaces> places_;
  std::vector<std::uint32_t> rounds_;
};

}  // namespace

CallOrder order_in_rounds(MatchedStep step, std::span<const std::uint32_t> cell_of_rank) {
  const Schedule schedule(step);
  CallOrder order{.work = schedule.work(cell_of_rank)};
  for (std::uint32_t i = 0; i < step.transfers.size(); ++i) {
    CallOrder::Transfer transfer = step.transfers[i];
    transfer.from = cell_of_rank[transfer.from];
    transfer.to = cell_of_rank[transfer.to];
    if (transfer.from != transfer.to && schedule.time(i, transfer)) order.transfers.push_back(transfer);
  }
  order.collectives = std::move(step.collectives);
  for (std::size_t i = 0; i < order.collectives.size(); ++i) {
    CallOrder::Collective& collective = order.collectives[i];
    collective.round = schedule.round_of_collective(i);
    collective.root = cell_of_rank[collective.root];
    for (CallOrder::Member& member : collective.members) member.cell = cell_of_rank[member.cell];
  }
  std::ranges::stable_sort(order.work, {}, &CallOrder::Work::round);
  std::ranges::stable_sort(order.transfers, {}, [](const CallOrder::Transfer& transfer) {
    return std::tuple{transfer.round, transfer.sent_moment, transfer.posted_moment};
  });
  std::ranges::stable_sort(order.collectives, {}, &CallOrder::Collective::round);
  return order;
}

}  // namespace ballast
