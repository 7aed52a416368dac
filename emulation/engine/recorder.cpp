#include "emulation/engine/recorder.hpp"

#include <bit>
#include <cerrno>
#include <cmath>

namespace ballast {
namespace {

/// Enough for the clock's own cost not to matter, and little beside a step.
constexpr std::size_t timed_looks = 100'000;
constexpr std::size_t timed_readers = 64;
/// A loop that has not run yet is tried in so many steps, which see a month of days through.
constexpr std::size_t eager_trial_steps = 32;
/// With counted costs: three basic blocks to look at a message and pass it by.
constexpr double counted_loop_flops = 120;

Header header_of(const Job& job, const Model& model) {
  Header header = model.header();
  header.costs = job.costs;
  if (job.costs == CostKind::measured) header.effort_per_look = counted_scan_flops;
  header.reference_speed_flops_per_s = job.reference_speed_flops_per_s;
  return header;
}

std::vector<double> message_sizes(const Model& model) {
  std::vector<double> bytes(model.boards.size());
  for (std::size_t board = 0; board < bytes.size(); ++board) bytes[board] = model.message_record_bytes(board);
  return bytes;
}

template <class Value>
void append_all(std::vector<Value>& all, const std::vector<Value>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

}  // namespace

std::string Recorder::Notes::packed() const {
  std::string bytes;
  append_list(bytes, agents);
  append_list(bytes, work);
  append_list(bytes, posts);
  append_list(bytes, scans);
  append_list(bytes, link_messages);
  append_list(bytes, places);
  append_list(bytes, loops);
  mail.append_to(bytes);
  return bytes;
}

void Recorder::Notes::add(std::string_view packed_notes) {
  ByteReader reader(packed_notes);
  append_all(agents, reader.list<AgentSample>());
  append_all(work, reader.list<PhaseSample>());
  append_all(posts, reader.list<std::uint32_t>());
  const std::vector<ScanTiming> timed = reader.list<ScanTiming>();
  for (std::size_t board = 0; board < scans.size(); ++board)
    scans[board] = {scans[board].cpu_s + timed[board].cpu_s, scans[board].looks + timed[board].looks};
  std::ranges::transform(link_messages, reader.list<double>(), link_messages.begin(), std::plus{});
  append_all(places, reader.list<std::array<float, 2>>());
  const std::vector<LoopTiming> tried = reader.list<LoopTiming>();
  for (std::size_t board = 0; board < loops.size(); ++board) loops[board].add(tried[board]);
  mail.add(reader);
}

Recorder::Recorder(const Job& job, const Model& model, Ledger& ledger)
    : model_(model),
      ledger_(ledger),
      header_(header_of(job, model)),
      mail_(header_),
      scans_(model.boards.size()),
      look_up_s_(model.boards.size()),
      loops_(model.boards.size()),
      builder_(header_, message_sizes(model)),
      notes_{mail_} {
  if (World().rank != 0) return;
  file_.reset(std::fopen(job.trace.c_str(), "wbe"));
  writer_.emplace([this](std::string_view bytes) { write(bytes); }, header_);
}

void Recorder::write(std::string_view bytes) {
  if (file_ && std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size() &&
      std::fflush(file_.get()) == 0) {
    return;
  }
  throw InputError({}, fmt::format("cannot write the trace: {}", std::strerror(errno)),
                   "check that the disk has room");
}

void Recorder::begin_step(const Population& population) {
  agents_.clear();

  for (std::size_t cell = 0; cell < population.cells().size(); ++cell) {
    for (std::size_t i = population.first_agent(cell); i < population.first_agent(cell + 1); ++i) {
      const AgentHead& head = population.agents().head(i);
      agents_.push_back({head.id, head.parent_id, population.cells()[cell], 0, 0,
                         static_cast<std::uint32_t>(population.bytes_of(i))});
      if (!is_first_step_) continue;
      const bool is_placed = !model_.foreign || model_.foreign->has_position(population.agents().body(i));
      places_.push_back(founder_place(is_placed ? head.position : Point{}));
    }
  }
  is_first_step_ = false;
  if (header_.mail) mail_.clear(agents_.size());
  work_.assign(agents_.size() * model_.phases.size(), {});
  if (header_.costs != CostKind::measured) return;
  const double upkeep_flops = ledger_.take_upkeep_s() * header_.reference_speed_flops_per_s;
  for (std::size_t i = 0; i < agents_.size(); ++i) {
    work_[i * model_.phases.size()].flops = upkeep_flops / static_cast<double>(agents_.size());
  }
}

bool Recorder::wants_trial(std::size_t step, std::size_t phase) const {
  if (!header_.times_loops || header_.costs != CostKind::measured || agents_.empty()) return false;
  return std::ranges::any_of(header_.boards, [&](const BoardInfo& board) {
    const bool is_untried = loops_[&board - header_.boards.data()].trials == 0;
    return board.reading_phase == phase && has_unseen_loop(board) &&
           (std::has_single_bit(step) || (is_untried && step < eager_trial_steps));
  });
}

void Recorder::add_trial(std::span<const LoopTiming> timings) {
  for (std::size_t board = 0; board < loops_.size(); ++board) loops_[board].add(timings[board]);
}

LoopCost Recorder::loop_cost(const LoopTiming& timing) const {
  if (header_.costs != CostKind::measured) return {counted_loop_flops * model_.work_factor};
  if (timing.offered == 0) return {};
  return {std::max(0.0, timing.cpu_s) * header_.reference_speed_flops_per_s / timing.offered,
          std::clamp(timing.handed / timing.offered, 0.0, 1.0)};
}

void Recorder::begin_phase(std::size_t phase, const Population& population,
                           const std::vector<MessageBoard>& boards) {
  phase_ = phase;
  if (header_.costs != CostKind::measured) return;
  for (std::size_t board = 0; board < boards.size(); ++board) {
    if (model_.boards[board].reading_phase == phase && !model_.boards[board].global)
      time_board(board, boards[board], population);
  }
  meter_.restart();
}

void Recorder::time_board(std::size_t board, const MessageBoard& messages, const Population& population) {
  if (population.size() == 0) return;
  std::vector<std::uint32_t> found;
  const auto time_readers = [&](std::size_t readers, auto find) {
    const std::size_t first = population.size() / 2;
    const double start_s = thread_cpu_s();
    for (std::size_t i = 0; i < readers; ++i) {
      (messages.*find)(population.agents().head((first + i) % population.size()).position, found);
    }
    return thread_cpu_s() - start_s;
  };
  look_up_s_[board] = time_readers(timed_readers, &MessageBoard::look_up) / timed_readers;
  const std::size_t visible = messages.messages().size();
  if (visible == 0) return;
  const std::size_t readers = std::clamp<std::size_t>(timed_looks / visible, 4, population.size() + 4);
  scans_[board].cpu_s += time_readers(readers, &MessageBoard::scan);
  scans_[board].looks += static_cast<double>(readers * visible);
}

void Recorder::agent_done(std::size_t agent, double effort, const Deeds& deeds) {
  PhaseSample& sample = work_[agent * model_.phases.size() + phase_];
  sample.effort = static_cast<std::uint64_t>(effort);
  if (header_.costs == CostKind::counted) sample.flops = model_.work_factor * effort;
  agents_[agent].posted = deeds.posted;
  agents_[agent].read = deeds.read;
}

void Recorder::cell_done(std::size_t first, std::size_t end) {
  if (header_.costs != CostKind::measured) return;
  double cpu_s = meter_.lap_s();
  for (std::size_t board = 0; board < model_.boards.size(); ++board) {
    if (model_.boards[board].reading_phase != phase_ || model_.boards[board].global) continue;
    for (std::size_t agent = first; agent < end; ++agent)
      cpu_s -= (agents_[agent].read >> board & 1U) * look_up_s_[board];
  }
  work_[first * model_.phases.size() + phase_].flops +=
      std::max(0.0, cpu_s) * header_.reference_speed_flops_per_s;
}

void Recorder::end_step(const CellLinks& links, const std::vector<double>& link_messages,
                        const std::vector<MessageBoard>& boards) {
  if (written_.valid()) written_.get();
  // Swapping keeps both pairs of lists, and so their memory.
  notes_.agents.swap(agents_);
  notes_.work.swap(work_);
  std::swap(notes_.mail, mail_);
  notes_.places = std::exchange(places_, {});
  notes_.loops = loops_;
  notes_.scans = scans_;
  notes_.link_messages = link_messages;
  notes_.posts.assign(header_.counts_posts ? notes_.agents.size() * boards.size() : 0, 0);
  for (std::size_t board = 0; board < boards.size() && header_.counts_posts; ++board) {
    for (const std::uint32_t agent : boards[board].posters()) ++notes_.posts[agent * boards.size() + board];
  }
  std::vector<std::string> parts = collect_at_root(ledger_, writer_ ? "" : notes_.packed());
  if (!writer_) return;
  // Another thread would disturb costs that are being measured, and lose a step if a user's code crashes.
  if (header_.costs == CostKind::measured || model_.foreign) return write_step(links, parts);
  written_ =
      std::async(std::launch::async, [this, &links, all = std::move(parts)] { write_step(links, all); });
}

void Recorder::write_step(const CellLinks& links, const std::vector<std::string>& parts) {
  for (std::size_t rank = 1; rank < parts.size(); ++rank) notes_.add(parts[rank]);
  // Whole numbers add up to the same in any order.
  for (PhaseSample& sample : notes_.work) sample.flops = std::round(sample.flops);
  Step step = builder_.build(notes_.agents, notes_.work, notes_.posts);
  step.links = links.among(step.cells, notes_.link_messages);
  for (std::size_t board = 0; board < notes_.scans.size(); ++board) {
    const double look_s = notes_.scans[board].cpu_s / std::max(1.0, notes_.scans[board].looks);
    step.scan_flops[board] = header_.costs == CostKind::measured
                                 ? look_s * header_.reference_speed_flops_per_s
                                 : counted_scan_flops * model_.work_factor;
  }
  const std::vector<std::uint32_t>& rows = builder_.row_of_sample();
  step.agents.place.resize(notes_.places.size());
  for (std::size_t agent = 0; agent < notes_.places.size(); ++agent)
    step.agents.place[rows[agent]] = notes_.places[agent];
  for (std::size_t board = 0; board < step.loops.size(); ++board)
    step.loops[board] = loop_cost(notes_.loops[board]);
  if (header_.mail) step.mail = notes_.mail.by_row(rows);
  if (writer_) writer_->write(step);
}

void Recorder::finish() {
  if (written_.valid()) written_.get();
  if (writer_) writer_->finish();
}

}  // namespace ballast
