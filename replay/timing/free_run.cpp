#include "replay/timing/free_run.hpp"

#include <numeric>

namespace ballast {

namespace {

/// Waiting spreads by one neighbour in a round, so twice this many rounds settle any but the longest chains.
constexpr std::uint64_t settling_rounds = 256;

double total_s(const TimeSplit& time) {
  return std::accumulate(time.seconds.begin(), time.seconds.end(), 0.0);
}

/// When each rank ends so many more rounds of a row that has no collective. It needs `own_s` for each, and
/// the messages of the same round from those that send to it.
std::vector<double> ends_after(std::span<const Stage> row, std::uint64_t rounds,
                               std::span<const double> own_s, std::vector<double> end_s) {
  std::vector<double> start_s;
  const auto go_round = [&] {
    start_s = end_s;
    for (Rank rank = 0; rank < end_s.size(); ++rank) end_s[rank] += own_s[rank];
    for (const Stage& stage : row) {
      const bool leaves_early = stage.sent_stages_before > 0;
      for (const Message& message : stage.messages)
        end_s[message.to] =
            std::max(end_s[message.to], start_s[message.from] + (leaves_early ? 0 : own_s[message.from]));
    }
  };
  // The longest way through the rounds leads to the slowest rank, stays there, and leads on.
  const std::uint64_t followed = std::min(rounds, 2 * settling_rounds);
  for (std::uint64_t round = 0; round < followed; ++round) {
    for (Rank rank = 0; round == settling_rounds && rank < end_s.size(); ++rank)
      end_s[rank] += static_cast<double>(rounds - followed) * own_s[rank];
    go_round();
  }
  return end_s;
}

}  // namespace

void FreeRun::feed(std::vector<Stage> stages, bool ends_step) {
  const auto is_repeated = [](const Stage& stage) { return stage.repeats > 1; };
  const auto first = std::ranges::find_if(stages, is_repeated);
  const auto end = std::find_if_not(first, stages.end(), is_repeated);
  if (first != end) {
    std::vector<Stage> row(first, end);
    for (Stage& stage : row) stage.repeats = 1;
    feed_lap({stages.begin(), first}, false);
    feed_lap(row, false);
    drain();
    repeat(row, first->repeats - 1);
    stages.erase(stages.begin(), end);
  }
  feed_lap(std::move(stages), ends_step);
}

void FreeRun::feed_lap(std::vector<Stage> stages, bool ends_step) {
  Stage release{.kind = Stage::Kind::pause};
  if (!origin_s_) {
    timeline_->restart();
    const double origin_s = origin_s_.emplace(std::ranges::min(end_s_));
    for (const double end_s : end_s_) release.pause_s.push_back(end_s - origin_s);
  }
  stages.insert(stages.begin(), std::move(release));
  ends_step_.push_back(ends_step);
  timeline_->feed(std::move(stages));
  collect();
}

void FreeRun::drain() {
  timeline_->drain();
  collect();
  origin_s_.reset();
}

void FreeRun::book(Rank rank, Activity activity, double seconds) {
  if (seconds <= 0) return;
  step_.times[rank][activity] += seconds;
  if (keeps_intervals_) step_.intervals.push_back({rank, activity, seconds});
}

void FreeRun::collect() {
  const double origin_s = origin_s_.value_or(0);
  while (std::optional<Lap> lap = timeline_->take()) {
    keeps_intervals_ = keeps_intervals_ || !lap->intervals.empty();
    step_.times.resize(end_s_.size());
    for (Rank rank = 0; rank < end_s_.size(); ++rank) {
      // It waits only if it has run too far ahead.
      book(rank, Activity::idle, origin_s + lap->released_s[rank] - end_s_[rank]);
      step_.times[rank].add(lap->times[rank]);
      end_s_[rank] = origin_s + lap->end_s[rank];
    }
    step_.folded |= lap->folded;
    step_.intervals.insert(step_.intervals.end(), lap->intervals.begin(), lap->intervals.end());
    last_times_ = std::move(lap->times);
    if (ends_step_.front()) {
      step_.end_s = end_s_;
      finished_.push_back(std::exchange(step_, {}));
    }
    ends_step_.pop_front();
  }
}

void FreeRun::repeat(std::span<const Stage> row, std::uint64_t rounds) {
  const auto count = static_cast<double>(rounds);
  std::vector<double> own_s;
  double pace_s = 0;
  for (TimeSplit& time : last_times_) {
    pace_s = std::max(pace_s, total_s(time));
    time[Activity::idle] = 0;
    own_s.push_back(total_s(time));
  }
  std::vector<double> end_s = end_s_;
  if (std::ranges::any_of(row, &Stage::joins_all)) {
    for (double& end : end_s) end += count * pace_s;
  } else {
    end_s = ends_after(row, rounds, own_s, end_s_);
  }
  for (Rank rank = 0; rank < end_s.size(); ++rank) {
    for (const Activity activity : {Activity::compute, Activity::communication})
      book(rank, activity, count * last_times_[rank][activity]);
    book(rank, Activity::idle, end_s[rank] - end_s_[rank] - count * own_s[rank]);
  }
  end_s_ = std::move(end_s);
}

std::optional<Lap> FreeRun::take() {
  if (finished_.empty()) return std::nullopt;
  Lap step = std::move(finished_.front());
  finished_.pop_front();
  return step;
}

}  // namespace ballast
