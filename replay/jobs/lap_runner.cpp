#include "replay/jobs/lap_runner.hpp"

#include <unistd.h>

#include "support/bytes.hpp"

namespace ballast {
namespace {

/// Enough work to pay for a process. SimGrid's rounding depends on its clock, so the batches must not depend
/// on the number of cores, or the last digits of a result would.
constexpr std::size_t least_batch_messages = 16'000;
/// A message takes about 150 bytes while it is simulated.
constexpr std::size_t most_running_messages = 4'000'000;

void append_lap(std::string& bytes, const Lap& lap) {
  append_list(bytes, lap.released_s);
  append_list(bytes, lap.times);
  append_list(bytes, lap.end_s);
  append_bytes(bytes, lap.last_work_s);
  append_bytes(bytes, lap.folded);
  append_list(bytes, lap.intervals);
}

Lap take_lap(ByteReader& bytes) {
  Lap lap;
  lap.released_s = bytes.list<double>();
  lap.times = bytes.list<TimeSplit>();
  lap.end_s = bytes.list<double>();
  lap.last_work_s = bytes.value<double>();
  lap.folded = bytes.value<bool>();
  lap.intervals = bytes.list<Lap::Interval>();
  return lap;
}

}  // namespace

LapRunner::LapRunner(Timeline& timeline, std::size_t cores, Done done)
    : timeline_(timeline), cores_(cores), done_(std::move(done)) {}

void LapRunner::submit(std::vector<Stage> stages) {
  if (cores_ == 0) return done_(timeline_.run(std::move(stages)));
  for (const Stage& stage : stages) waiting_messages_ += stage.messages.size();
  waiting_.push_back(std::move(stages));
  if (waiting_messages_ >= least_batch_messages) start_batch();
}

void LapRunner::start_batch() {
  std::size_t messages = waiting_messages_;
  for (const Batch& batch : batches_) messages += batch.messages;
  wait_until_running(messages > most_running_messages ? 0 : cores_ - 1);
  batches_.emplace_back(std::exchange(waiting_messages_, 0), [&] {
    std::string bytes;
    for (std::vector<Stage>& stages : waiting_) append_lap(bytes, timeline_.run(std::move(stages)));
    return bytes;
  });
  waiting_.clear();
  // The planning of further steps needs a core too, though not for long.
  if (cores_ == 1) wait_until_running(0);
}

void LapRunner::wait_until_running(std::size_t most) {
  for (;; usleep(500)) {
    const auto running = std::ranges::count_if(batches_, [](Batch& one) { return !one.child.has_ended(); });
    for (; !batches_.empty() && batches_.front().child.has_ended(); batches_.pop_front()) {
      const std::string laps = result_or_same_end(batches_.front().child);
      for (ByteReader reader(laps); reader.bytes_left() > 0;) done_(take_lap(reader));
    }
    if (static_cast<std::size_t>(running) <= most) return;
  }
}

void LapRunner::finish() {
  std::vector<Lap> rest;
  rest.reserve(waiting_.size());
  for (std::vector<Stage>& stages : waiting_) rest.push_back(timeline_.run(std::move(stages)));
  wait_until_running(0);
  for (Lap& lap : rest) done_(std::move(lap));
}

}  // namespace ballast
